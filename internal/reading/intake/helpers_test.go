package intake_test

import (
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/commands"
	"github.com/indexledger/indexledger/events"
	zones "github.com/indexledger/indexledger/internal/base/zone"
	"github.com/indexledger/indexledger/internal/reading/intake"
)

// A recorder keeps each event as text, such as "rate date=2024-01-03 currency=USD rate=450".
type recorder struct {
	mu       sync.Mutex
	entries  []entry
	seals    map[string]string
	readings []intake.Reading
}

type entry struct {
	source string
	row    int
	text   string
}

func describe(e events.Event) string {
	text := string(e.Type())
	for _, f := range events.Describe(e) {
		text += " " + f.Name + "=" + f.Value
	}
	return text
}

func (r *recorder) Add(source string, rows []commands.Row) error {
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, row := range rows {
		if err := events.Validate(row.Event); err != nil {
			return &commands.Refusal{Faults: []commands.Fault{{Source: source, Row: row.Number, Cause: err.Error()}}}
		}
		r.entries = append(r.entries, entry{source, row.Number, describe(row.Event)})
	}
	return nil
}

func (r *recorder) Seal(source, sha256 string) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.seals[source] = sha256
}

func (r *recorder) events() (texts []string) {
	slices.SortFunc(r.entries, func(a, b entry) int {
		if a.source != b.source {
			return strings.Compare(a.source, b.source)
		}
		return a.row - b.row
	})
	for _, e := range r.entries {
		texts = append(texts, e.text)
	}
	return texts
}

func zone(tb testing.TB, name string) *time.Location {
	tb.Helper()
	location, err := zones.Load(name)
	require.NoError(tb, err)
	return location
}

func read(t *testing.T, o intake.Options, inputs ...intake.Input) (*recorder, error) {
	t.Helper()
	r := &recorder{seals: map[string]string{}}
	var err error
	r.readings, err = intake.Read(t.Context(), inputs, o, r)
	return r, err
}

func file(name, content string) intake.Input { return intake.FromBytes(name, []byte(content)) }

func inAlmaty(tb testing.TB) intake.Options {
	tb.Helper()
	market, faults := aggregate.New(nil).With([]events.Record{{Position: 1, Event: &events.Market{Name: "Invented", Currency: "KZT", Timezone: "Asia/Almaty"}}})
	require.Empty(tb, faults)
	return intake.Options{Ledger: market}
}
