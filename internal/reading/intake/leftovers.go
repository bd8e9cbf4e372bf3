package intake

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/indexledger/indexledger/commands"
	"github.com/indexledger/indexledger/events"
)

// leftovers finds the template's example rows in a workbook whose securities are no longer the example's.
// Left to the ledger, they would be refused as unknown symbols, with the wrong advice: to add those symbols.
type leftovers struct {
	mu       sync.Mutex
	listed   []string
	suspects map[string][]commands.Fault // by symbol
}

func (l *leftovers) observe(source string, rows []commands.Row) {
	l.mu.Lock()
	defer l.mu.Unlock()
	for _, row := range rows {
		if s, ok := row.Event.(*events.Security); ok {
			l.listed = append(l.listed, strings.Clone(s.Symbol))
			continue
		}
		if day := row.Event.Day().String(); day != "" && (day < exampleMonday || day > exampleFriday) {
			continue
		}
		for _, f := range events.Describe(row.Event) {
			if f.Name == "symbol" && strings.Contains(examples("securities"), "\t"+f.Value+",") {
				cause := fmt.Sprintf("%s is one of the template's examples, and is not in the securities sheet; delete this row", f.Value)
				l.suspects[f.Value] = append(l.suspects[f.Value], commands.Fault{Source: source, Row: row.Number, Column: "symbol", Cause: cause})
			}
		}
	}
}

func (l *leftovers) faults() []commands.Fault {
	var faults []commands.Fault
	for symbol, rows := range l.suspects {
		if len(l.listed) > 0 && !slices.Contains(l.listed, symbol) {
			faults = append(faults, rows...)
		}
	}
	slices.SortFunc(faults, func(a, b commands.Fault) int { return cmp.Or(cmp.Compare(a.Source, b.Source), a.Row-b.Row) })
	return faults
}
