package aggregate

import (
	"fmt"

	"github.com/indexledger/indexledger/events"
)

// Edition returns the edition of the calculation that the ledger follows. One that names none is at 1.
func (m *Market) Edition() int { return m.edition }

// foldEdition takes voided events too: correcting the market's name must not undo its edition.
func (m *Market) foldEdition() {
	m.edition = 1
	for _, r := range m.records {
		switch e := r.Event.(type) {
		case *events.Market:
			m.edition = max(m.edition, e.Edition)
		case *events.Upgrade:
			if e.Edition <= m.edition {
				m.fault(r.Position, "", "the ledger is at edition %d already", m.edition)
			}
			m.edition = max(m.edition, e.Edition)
		}
	}
}

// laterTypes has the edition that brought each type of event that edition 1 cannot calculate with.
var laterTypes = map[events.Type]int{}

// laterParameters has the edition that brought each parameter, or each value of an older one, that
// edition 1 lacks. An entry without a value stands for any value.
var laterParameters = map[events.Parameter]int{
	{Name: "currency"}:                        2,
	{Name: "issuer_cap"}:                      2,
	{Name: "top_count"}:                       2,
	{Name: "top_cap"}:                         2,
	{Name: "weighting", Value: string(Equal)}: 2,
	{Name: "yield_basis"}:                     2,
	{Name: "repayments"}:                      2,
}

// NeedsUpgrade returns what in an event the ledger's edition cannot calculate with, and nil if there is
// nothing. [Market.With] refuses such events, so that a ledger at edition 1 has only figures that the
// first release would give too.
func (m privateMarket) NeedsUpgrade(event events.Event) *events.FieldError {
	if m.edition == events.LatestEdition() {
		return nil
	}
	// So far each format's new fields have come with the edition of the same number.
	needed, what := 1, "this"
	format, field := events.FormatOf(event)
	if field != "" {
		needed = format
	}
	if edition := laterTypes[event.Type()]; edition > needed {
		needed, field, what = edition, "", fmt.Sprintf("a %s", event.Type())
	}
	if index, ok := event.(*events.Index); ok {
		for _, p := range index.Parameters {
			if edition := max(laterParameters[p], laterParameters[events.Parameter{Name: p.Name}]); edition > needed && p.Value != "" {
				needed, field = edition, p.Name
			}
		}
	}
	if needed <= m.edition {
		return nil
	}
	return &events.FieldError{Field: field, Cause: askForUpgrade(what, needed, m.edition)}
}

func askForUpgrade(what string, needed, edition int) string {
	return fmt.Sprintf("%s needs edition %d of the calculation, and the ledger is at edition %d; upgrade it first (`indexledger upgrade --dry-run` shows what that would move)",
		what, needed, edition)
}
