package commands

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/private"
)

// assemble turns the intake's rows, apart from daily data, into whole events in their canonical form,
// and puts them in an order that does not depend on that of the files. Symbols says which security each means.
func (c Import) assemble(p *plan) (facts []fact, symbols *aggregate.Market, faults []Fault) {
	rows := slices.Clone(c.Rows.facts)
	slices.SortStableFunc(rows, func(a, b fact) int {
		return cmp.Or(slices.Index(importable, a.event.Type())-slices.Index(importable, b.event.Type()),
			cmp.Compare(a.source.name, b.source.name), cmp.Compare(a.row, b.row))
	})
	symbols, merged := c.symbolsWith(p, rows), map[string]*merger{}
	for _, f := range rows {
		if err := checkImportable(f.event); err != nil {
			faults = append(faults, f.faultOf(err))
			continue
		}
		symbols.Respell(f.event)
		var err error
		switch e := f.event.(type) {
		case *events.Market:
			f.event = p.withEdition(e)
		case *events.Index:
			f.event, err = aggregate.Resolve(e)
		case *events.Basket, *events.Register:
			key := symbols.Key(e)
			if whole := merged[key]; whole != nil {
				if err = whole.merge(f); err == nil {
					continue
				}
			}
			merged[key] = newMerger(f)
			f = merged[key].fact
		}
		if err != nil {
			faults = append(faults, f.faultOf(err))
		}
		facts = append(facts, f)
	}
	for _, f := range facts {
		switch e := f.event.(type) {
		case *events.Basket:
			slices.SortFunc(e.Members, func(a, b events.Member) int { return cmp.Compare(a.Symbol, b.Symbol) })
		case *events.Register:
			slices.SortFunc(e.Holders, func(a, b events.Holder) int { return cmp.Compare(a.Name, b.Name) })
		}
	}
	return facts, symbols, faults
}

func checkImportable(e events.Event) error {
	if published, ok := e.(*events.Publication); ok && published.Basis != 0 || !slices.Contains(importable, e.Type()) {
		return fmt.Errorf("a %s cannot be imported; it has a command of its own", e.Type())
	}
	return events.Validate(e)
}

// symbolsWith returns a market that knows the import's securities, for reading its other rows.
func (c Import) symbolsWith(p *plan, rows []fact) *aggregate.Market {
	var naming []events.Event
	for _, f := range rows {
		if market, ok := f.event.(*events.Market); ok && p.view.Position() == 0 {
			naming = append(naming, p.withEdition(market)) // the rules for symbols depend on it
		} else if private.Of(p.view.ReferenceData()).MovesSymbols(f.event) && events.Validate(f.event) == nil {
			naming = append(naming, f.event)
		}
	}
	var records []events.Record
	for i, twin := range p.view.ReferenceData().Twins(naming) {
		if twin == 0 || c.Correction != "" && p.view.ReferenceData().VoidedBy(twin) != 0 {
			records = append(records, events.Record{Position: p.view.Position() + int64(len(records)) + 1, Event: naming[i]})
		}
	}
	if len(records) == 0 {
		return p.view.ReferenceData()
	}
	market, _ := p.view.ReferenceData().With(records) // the faults are found again, with all the rest
	return market
}

// A merger builds one basket or register from its rows. Its sets keep that linear in their number.
type merger struct {
	fact
	members map[events.Member]bool
	holders map[events.Holder]bool
}

// newMerger starts from a copy of the first row, so that the intake's own event is never changed.
func newMerger(f fact) *merger {
	m := &merger{fact: f}
	m.rows = map[string]int{}
	switch e := f.event.(type) {
	case *events.Basket:
		whole := *e
		whole.Members, m.members, m.event = slices.Clone(e.Members), setOf(e.Members), &whole
	case *events.Register:
		whole := *e
		whole.Holders, m.holders, m.event = slices.Clone(e.Holders), setOf(e.Holders), &whole
	}
	return m
}

func setOf[T comparable](items []T) map[T]bool {
	set := make(map[T]bool, len(items))
	for _, item := range items {
		set[item] = true
	}
	return set
}

// merge adds a row to a basket or a register. One that it already has, word for word, adds nothing.
func (f *merger) merge(row fact) error {
	note := func(item string) {
		if row.source == f.source {
			f.rows[item] = row.row
		}
	}
	switch whole := f.event.(type) {
	case *events.Register:
		for _, h := range row.event.(*events.Register).Holders {
			if note(h.Name); !f.holders[h] {
				whole.Holders, f.holders[h] = append(whole.Holders, h), true
			}
		}
	case *events.Basket:
		part := row.event.(*events.Basket)
		for _, m := range part.Members {
			if note(m.Symbol); !f.members[m] {
				whole.Members, f.members[m] = append(whole.Members, m), true
			}
		}
		// Rows may each have their own reason. Sorted, they read the same whatever the order of the rows.
		reasons := slices.Concat(strings.Split(whole.Reason, "; "), strings.Split(part.Reason, "; "))
		if part.Reason != "" && part.Reason != whole.Reason && whole.Reason != "" {
			whole.Reason = strings.Join(slices.Compact(slices.Sorted(slices.Values(reasons))), "; ")
		}
		whole.Reason = cmp.Or(whole.Reason, part.Reason)
		return cmp.Or(agree("reference_date", &whole.Reference, part.Reference), agree("minutes", &whole.Minutes, part.Minutes))
	}
	return nil
}

// agree lets what belongs to a whole basket be written on any of its rows, but not differently on two.
func agree[T comparable](column string, whole *T, part T) error {
	var none T
	if *whole != none && part != none && *whole != part {
		return &events.FieldError{Field: column, Cause: fmt.Sprintf("%v here, but %v on another row of the same basket", part, *whole)}
	}
	*whole = cmp.Or(*whole, part)
	return nil
}
