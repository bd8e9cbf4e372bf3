// Package importer records files of market data in a ledger, exactly as `indexledger import` does: it reads
// market.toml, CSV, workbooks and JSON in the layouts that exchanges and vendors send.
//
// A program that has its events in memory needs only [commands.Record].
package importer

import (
	"context"
	"strings"

	"github.com/indexledger/indexledger/commands"
	"github.com/indexledger/indexledger/internal/reading/intake"
)

// Options are the flags of `indexledger import`, under their names. Most files need none, and a refusal names
// the one that would settle it.
type Options struct {
	As         string              // the kind of every table, such as trades
	Map        map[string]string   // our column's name to theirs
	Set        map[string]string   // our column's name to its value, for a table that lacks it
	Where      map[string][]string // a column's name to the values of the rows to keep
	Ignore     []string            // the columns to set aside
	Settlement string              // in trading days, such as "2"
	Decimal    string              // comma or point
	DateOrder  string              // dmy, mdy or ymd
	Encoding   string              // such as windows-1251
	Layout     string              // a saved layout's name, or none; by default, the one saved for a file's columns
	SaveLayout string              // a name under which to save these options

	// Correction is the reason, if rows are to replace the recorded ones that they differ from.
	Correction string
}

// Files records files, and the tables directly in folders, all or none. Faults in them come back as an error
// in which [errors.As] finds a [*commands.Refusal]. The receipt's notes say what was skipped or assumed.
func Files(ctx context.Context, ledger *commands.Ledger, r commands.Request, o Options, paths ...string) (commands.Receipt, error) {
	inputs, cleanup, err := intake.Find(paths, strings.NewReader("")) // a library leaves standard input alone
	if err != nil {
		return commands.Receipt{}, err
	}
	defer cleanup()
	return record(ctx, ledger, r, o, inputs)
}

// Bytes is [Files] for one file that is in memory. Its name is recorded, and may tell its kind or its symbol.
func Bytes(ctx context.Context, ledger *commands.Ledger, r commands.Request, o Options, name string, data []byte) (commands.Receipt, error) {
	return record(ctx, ledger, r, o, []intake.Input{intake.FromBytes(name, data)})
}

func record(ctx context.Context, ledger *commands.Ledger, r commands.Request, o Options, inputs []intake.Input) (commands.Receipt, error) {
	view, err := ledger.View(ctx)
	if err != nil {
		return commands.Receipt{}, err
	}
	var rows commands.Intake
	defer rows.Close()
	readings, err := intake.Read(ctx, inputs, intake.Options{
		As: o.As, Map: o.Map, Set: o.Set, Where: o.Where, Ignore: o.Ignore, Settlement: o.Settlement, Decimal: o.Decimal,
		DateOrder: o.DateOrder, Encoding: o.Encoding, Layout: o.Layout, SaveLayout: o.SaveLayout, Ledger: view.ReferenceData(),
	}, &rows)
	if err != nil {
		return commands.Receipt{}, err
	}
	receipt, err := ledger.Do(ctx, r, commands.Import{Rows: &rows, Correction: o.Correction})
	if err != nil {
		return receipt, err
	}
	for _, reading := range readings {
		if reading.Kind == "" {
			receipt.Notes = append(receipt.Notes, reading.Source+": "+reading.How)
		}
		for _, note := range reading.Notes {
			receipt.Notes = append(receipt.Notes, reading.Source+": "+note)
		}
	}
	return receipt, nil
}
