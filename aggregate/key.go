package aggregate

import (
	"fmt"
	"slices"

	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/edition"
	"github.com/indexledger/indexledger/internal/base/private"
)

// A key is what a fact is about. The ledger holds one fact for each key, unless it is [privateMarket.Repeatable].
type key struct {
	of      events.Type
	date    events.Date
	subject string
	since   events.Date // tells apart securities whose first symbols are the same
	detail  string
}

// keyOf returns no key for events of which there may be many alike: most decisions, and the ledger's
// own publications.
func (m *Market) keyOf(event events.Event) (key, bool) {
	k := key{of: event.Type(), date: event.Day()}
	if symbol := symbolOf(event); symbol != nil {
		k.subject = *symbol
		if s := m.holder(*symbol, m.namingDay(event)); s != nil && event.Type() != events.TypeSecurity {
			k.subject, k.since = s.symbols[0].value, s.symbols[0].from // a renamed security is still the same one
		}
	}
	switch e := event.(type) {
	case *events.Market, *events.Calendar, *events.Security, *events.Shares, *events.Register, *events.Bond, *events.Lot:
	case *events.Revision:
		k.detail = fmt.Sprintf("%s %s %d", e.TradeID, e.Status, e.Version)
	case *events.Rulebook:
		k.subject = e.ID
	case *events.Layout:
		k.subject = e.Name
	case *events.Action:
		k.detail = string(e.Kind)
	case *events.Fact:
		k.detail = string(e.Name)
	case *events.Rate:
		k.subject = e.Currency
	case *events.Index:
		k.subject = e.ID
	case *events.Name:
		k.subject, k.detail = e.Index, e.Language
	case *events.Basket:
		k.subject = e.Index
	case *events.Publication:
		k.subject = e.Index
		return k, e.Basis == 0
	default:
		return k, false
	}
	return k, true
}

// Repeatable reports whether several events with e's key may stand, if their terms differ: a final and an
// interim dividend can share an ex-date. A security is renamed, merged or removed only once in a day.
func (m privateMarket) Repeatable(e events.Event) bool {
	return e.Type() == events.TypeAction && !m.MovesSymbols(e) && !edition.OneActionOfAKind.In(m.edition)
}

// byKey returns the standing facts of each key, in the order of the log.
func (m *Market) byKey() map[key][]events.Record {
	facts := map[key][]events.Record{}
	for _, r := range m.records {
		if k, keyed := m.keyOf(r.Event); keyed && m.voided[r.Position] == 0 {
			facts[k] = append(facts[k], r)
		}
	}
	return facts
}

func (m *Market) checkKeys() {
	for k, records := range m.facts() {
		for i, r := range records[1:] {
			if !private.Of(m).Repeatable(r.Event) || slices.ContainsFunc(records[:i+1], func(earlier events.Record) bool { return sameTerms(earlier.Event, r.Event) }) {
				m.fault(r.Position, "", "there is another %s event for the same %s", k.of, k.about())
			}
		}
	}
}

// sameTerms reports whether two actions of one key differ at most in which of the security's symbols they use.
func sameTerms(a, b events.Event) bool {
	first, second := *a.(*events.Action), *b.(*events.Action)
	first.Symbol = second.Symbol
	return first == second
}

func (k key) about() string {
	switch {
	case k.subject == "" && k.date == 0:
		return "ledger"
	case k.subject == "":
		return "date, " + k.date.String()
	case k.date == 0:
		return "subject, " + k.subject
	}
	return "subject and date, " + k.subject + " on " + k.date.String()
}

// Key returns a text that two events share if they speak of the same thing. For a decision, of which
// there may be many about one thing, that is only so if they are equal.
func (m *Market) Key(e events.Event) string {
	if k, keyed := m.keyOf(e); keyed {
		return fmt.Sprintf("%s\t%d\t%s\t%d\t%s", k.of, k.date, k.subject, k.since, k.detail)
	}
	return textOf(e)
}

func textOf(e events.Event) string {
	line, _ := events.Encode([]byte(e.Type()+"\t"), e) // an invalid event then equals no recorded one
	return string(line)
}

// Rival returns the standing event that speaks of the same thing as e: the same security and date,
// say. Recording e means voiding it.
func (m *Market) Rival(e events.Event) (events.Record, bool) {
	if rivals := private.Of(m).Rivals(e); len(rivals) > 0 {
		return rivals[len(rivals)-1], true
	}
	return events.Record{}, false
}

// Rivals is like [Market.Rival] for an event that is [privateMarket.Repeatable]: it returns all that stand, in the
// order of the log. The caller must not change the result.
func (m privateMarket) Rivals(e events.Event) []events.Record {
	if k, keyed := m.keyOf(e); keyed {
		return m.facts()[k]
	}
	return nil
}

// Twins returns, for each of the events, the position of the latest recorded event that equals it,
// voided or not, and zero if there is none.
func (m *Market) Twins(offered []events.Event) []int64 {
	type likeness struct {
		of  events.Type
		day events.Date
	}
	wanted := map[likeness]bool{}
	for _, e := range offered {
		wanted[likeness{e.Type(), e.Day()}] = true
	}
	recorded := map[string]int64{}
	for _, r := range m.records {
		if wanted[likeness{r.Event.Type(), r.Event.Day()}] {
			recorded[textOf(r.Event)] = r.Position
		}
	}
	twins := make([]int64, len(offered))
	for i, e := range offered {
		twins[i] = recorded[textOf(e)]
	}
	return twins
}
