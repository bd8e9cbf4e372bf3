package marketdata

import (
	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/projections/internal/question"
)

// Span returns the first and last days on which an index has a level. The last is before the first if it has none.
func (v *Snapshot) Span(x *aggregate.Index) (first, last events.Date) {
	last = v.lastDay
	if end := x.Terminated(); end != 0 {
		last = min(last, v.TradingDay(end, -1))
	}
	return v.OnOrAfter(x.BaseDate()), last
}

// ShownDay checks that an index has a level to show on a day, and suggests the nearest if not.
// The zero day stands for the latest.
func (v *Snapshot) ShownDay(x *aggregate.Index, day events.Date) (events.Date, error) {
	first, last := v.Span(x)
	if day == 0 {
		for day = last; day > first && (x.Suspended(day) || !v.Trading(day)); {
			day--
		}
	}
	switch {
	case last < first:
		return 0, question.NotFound("%s starts on %s, and the ledger has no trades or prices from then yet", x.ID, first)
	case day < first:
		return 0, question.NotFound("%s has no level on %s: it starts on %s", x.ID, day, first)
	case day > last && x.Terminated() != 0 && day >= x.Terminated():
		return 0, question.NotFound("%s has no level on %s: it was terminated, and its last day is %s", x.ID, day, last)
	case day > last:
		return 0, question.NotFound("%s has no level on %s: the latest day with data is %s", x.ID, day, last)
	case !v.Trading(day):
		return 0, v.notTrading(day)
	case x.Suspended(day):
		return 0, question.NotFound("%s has no level on %s: the committee had suspended it", x.ID, day)
	}
	return day, nil
}

// Index returns the index with that id, or an [ErrNotFound] that suggests the nearest.
func (v *Snapshot) Index(id string) (*aggregate.Index, error) {
	x, err := v.market.Index(id)
	if err != nil {
		return nil, question.NotFound("%v", err)
	}
	return x, nil
}

// Indices returns the indices with those ids, or all of them if none is named.
func (v *Snapshot) Indices(ids []string) ([]*aggregate.Index, error) {
	if len(ids) == 0 {
		return v.market.Indices(), nil
	}
	found := make([]*aggregate.Index, len(ids))
	for i, id := range ids {
		var err error
		if found[i], err = v.Index(id); err != nil {
			return nil, err
		}
	}
	return found, nil
}
