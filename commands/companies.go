package commands

import (
	"fmt"
	"slices"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/private"
)

// redirectedBaskets finds the committee's baskets in which the write would make a symbol mean another company
// than the one that was chosen. An imported basket is meant by the symbols of its own date.
func (p *plan) redirectedBaskets(after *aggregate.Market) (faults []Fault) {
	suspects := slices.DeleteFunc(slices.Clone(p.facts), func(f fact) bool {
		voiding, _ := f.event.(*events.Correction)
		return !private.Of(after).MovesSymbols(f.event) && (voiding == nil || voiding.Of != events.TypeSecurity && voiding.Of != events.TypeAction)
	})
	if len(suspects) == 0 {
		return nil
	}
	for _, x := range p.view.ReferenceData().Indices() {
		for _, b := range x.Baskets {
			if b.Event.Decided == 0 || after.VoidedBy(b.Position) != 0 {
				continue
			}
			for i, chosen := range b.Members {
				symbol := b.Event.Members[i].Symbol
				if now, err := after.SecurityOn(symbol, b.Event.Date); err == nil && !sameCompany(now, chosen, b.Event.Date) && !p.replacesFirstRow(chosen) {
					faults = append(faults, rowNaming(symbol, suspects).fault("", fmt.Sprintf("%s in the basket of %s from %s would then mean another company than the committee chose; "+
						"void the basket with `correct %d`, record this, and decide the basket again by the new symbols", symbol, x.ID, b.Event.Date, b.Position)))
					break
				}
			}
		}
	}
	return faults
}

// sameCompany compares securities of two markets. The ISIN vouches for one whose beginning was corrected.
func sameCompany(a, b *aggregate.Security, day events.Date) bool {
	isin := a.Listing(day).ISIN
	return private.Of(a).ID() == private.Of(b).ID() || isin != "" && isin == b.Listing(day).ISIN
}

// replacesFirstRow reports whether the write corrects the row with which a newcomer began, as for a mistyped ISIN.
func (p *plan) replacesFirstRow(s *aggregate.Security) bool {
	first := s.Listing(0)
	return first.Date != 0 && slices.ContainsFunc(p.facts, func(f fact) bool {
		row, ok := f.event.(*events.Security)
		return ok && row.Symbol == first.Symbol && row.Date == first.Date
	})
}

// noteNewISINs points out a rename that also changes the ISIN, since a slip in its symbol makes two companies one.
func (p *plan) noteNewISINs(after *aggregate.Market) {
	for _, f := range p.facts {
		e, ok := f.event.(*events.Action)
		if !ok || e.Kind != events.Rename {
			continue
		}
		s, err := after.SecurityOn(e.NewSymbol, e.Date)
		if err != nil {
			continue
		}
		if was, now := s.Listing(e.Date-1).ISIN, s.Listing(e.Date).ISIN; was != "" && was != now {
			p.note("From %s, %s (%s) goes on as %s (%s). If those are two companies, undo this.", e.Date, e.Symbol, was, e.NewSymbol, now)
		}
	}
}

// rowNaming returns the place of the first fact that gives a security the symbol, or none.
func rowNaming(symbol string, facts []fact) place {
	for _, f := range facts {
		row, _ := f.event.(*events.Security)
		action, _ := f.event.(*events.Action)
		if row != nil && row.Symbol == symbol || action != nil && action.NewSymbol == symbol {
			return f.place
		}
	}
	return place{}
}
