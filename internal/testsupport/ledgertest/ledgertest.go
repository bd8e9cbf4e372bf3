// Package ledgertest gives tests a real ledger, filled from files that are written in the test.
package ledgertest

import (
	"maps"
	"path/filepath"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/indexledger/indexledger/commands"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/events/store"
	"github.com/indexledger/indexledger/internal/reading/intake"
	"github.com/indexledger/indexledger/projections"
)

// Files are input files' texts, by name.
type Files map[string]string

// Resolution is a committee's, for tests to which it does not matter.
var Resolution = events.Resolution{Reason: "For the test", Minutes: "No. 1"}

// A Ledger is closed when its test ends.
type Ledger struct {
	*commands.Ledger
	Location string
	tb       testing.TB
	edition  int // to start at; zero for the latest
}

// New returns a new SQLite ledger, after an import of each set of files in turn.
func New(tb testing.TB, imports ...Files) *Ledger {
	tb.Helper()
	l := At(tb, filepath.Join(tb.TempDir(), "ledger.db"))
	for _, files := range imports {
		l.Import(files)
	}
	return l
}

// FirstEdition is like [New], but the ledger is at edition 1, as the first release would have written it.
func FirstEdition(tb testing.TB, imports ...Files) *Ledger {
	tb.Helper()
	l := New(tb)
	l.edition = 1
	for _, files := range imports {
		l.Import(files)
	}
	return l
}

// An editionIntake has the market name an edition.
type editionIntake struct {
	*commands.Intake
	edition int
}

func (in editionIntake) Add(source string, rows []commands.Row) error {
	for _, row := range rows {
		if market, ok := row.Event.(*events.Market); ok {
			market.Edition = in.edition
		}
	}
	return in.Intake.Add(source, rows)
}

// At returns the ledger at a location, which need not exist yet.
func At(tb testing.TB, location string) *Ledger {
	tb.Helper()
	ledger, err := commands.Open(tb.Context(), location, store.Create)
	require.NoError(tb, err)
	tb.Cleanup(func() { require.NoError(tb, ledger.Close()) })
	return &Ledger{Ledger: ledger, Location: location, tb: tb}
}

// Import imports files that must be accepted.
func (l *Ledger) Import(files Files) commands.Receipt {
	l.tb.Helper()
	receipt, err := l.TryImport(files, "")
	require.NoError(l.tb, err)
	return receipt
}

// TryImport imports files, as a correction if there is a reason.
func (l *Ledger) TryImport(files Files, correction string) (commands.Receipt, error) {
	l.tb.Helper()
	var inputs []intake.Input
	for _, name := range slices.Sorted(maps.Keys(files)) {
		inputs = append(inputs, intake.FromBytes(name, []byte(files[name])))
	}
	return l.read(inputs, correction)
}

// ImportPaths imports files and folders that must be accepted.
func (l *Ledger) ImportPaths(paths ...string) commands.Receipt {
	l.tb.Helper()
	inputs, cleanup, err := intake.Find(paths, nil)
	require.NoError(l.tb, err)
	defer cleanup()
	receipt, err := l.read(inputs, "")
	require.NoError(l.tb, err)
	return receipt
}

func (l *Ledger) read(inputs []intake.Input, correction string) (commands.Receipt, error) {
	var rows commands.Intake
	defer rows.Close()
	if _, err := intake.Read(l.tb.Context(), inputs, intake.Options{Ledger: l.Now().ReferenceData()}, editionIntake{&rows, l.edition}); err != nil {
		return commands.Receipt{}, err
	}
	return l.Try(commands.Import{Rows: &rows, Correction: correction})
}

// Must carries out a command that must be accepted.
func (l *Ledger) Must(c commands.Command) commands.Receipt {
	l.tb.Helper()
	receipt, err := l.Try(c)
	require.NoError(l.tb, err)
	return receipt
}

// Try carries out a command.
func (l *Ledger) Try(c commands.Command) (commands.Receipt, error) {
	return l.Do(l.tb.Context(), commands.Request{Actor: "tester"}, c)
}

// Now returns the latest view.
func (l *Ledger) Now() *projections.View {
	l.tb.Helper()
	view, err := l.View(l.tb.Context())
	require.NoError(l.tb, err)
	return view
}

// Date returns a date that is written as 2024-12-31.
func Date(text string) events.Date {
	date, err := events.ParseDate(text)
	if err != nil {
		panic(err)
	}
	return date
}
