package projections

import (
	"slices"

	"github.com/shopspring/decimal"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/digest"
	"github.com/indexledger/indexledger/internal/base/num"
)

// A quote is one listing's day: all that a price or a turnover can be made from.
type quote struct {
	tallies  []digest.Tally // one for each method; Last.Offset is the trade's position in the log
	stated   statedPrice
	bid, ask *order // the best; nil if there is none
	omitted  []omission
}

type statedPrice struct {
	position        int64 // zero if there is none
	close           decimal.Decimal
	turnover, yield events.Number
}

type order struct {
	position int64
	price    decimal.Decimal
	rank     digest.Last // settles ties, so that the order of imports does not
}

// An omission is an event that a decision excludes or a correction voids.
type omission struct {
	events.Record
	by       int64 // the position of the decision or correction
	excluded bool
}

// add takes the tallies of one more batch, and may keep their memory.
func (q *quote) add(tallies []digest.Tally) {
	if q.tallies == nil {
		q.tallies = tallies
		return
	}
	for i, t := range tallies {
		if same := slices.IndexFunc(q.tallies, func(other digest.Tally) bool { return other.Method == t.Method }); same >= 0 {
			q.tallies[same].Merge(&tallies[i])
		} else {
			q.tallies = append(q.tallies, t)
		}
	}
}

// A finding is the price that a source gives, in the listing's own money.
type finding struct {
	source   aggregate.Source
	price    decimal.Decimal
	position int64 // of the event behind it: for a mean its last trade, and for a mid its bid
}

// openMethods make a day's turnover (KASE Art. 2.5).
var openMethods = []events.Method{events.Continuous, events.OpeningAuction, events.ClosingAuction}

// find returns the price from the first source that has one. Foreign is for the caller to try.
func (q *quote) find(methods []events.Method, sources ...aggregate.Source) (finding, bool) {
	for _, source := range sources {
		f := finding{source: source}
		switch source {
		case aggregate.Stated:
			if q.passedOver(methods) == 0 {
				f.price, f.position = q.stated.close, q.stated.position
			}
		case aggregate.ClosingAuction:
			if slices.Contains(methods, events.ClosingAuction) {
				f.price, f.position = priceOf(q.last(events.ClosingAuction))
			}
		case aggregate.Last:
			f.price, f.position = priceOf(q.last(methods...))
		case aggregate.VWAP:
			if last := q.last(methods...); last != nil {
				t := q.total(methods)
				f.price, f.position = num.Div(t.value, t.quantity), last.Offset
			}
		case aggregate.Mid:
			if q.bid != nil && q.ask != nil {
				f.price, f.position = q.bid.price.Add(q.ask.price).Mul(half), q.bid.position
			}
		case aggregate.Foreign:
		}
		if f.position != 0 {
			return f, true
		}
	}
	return finding{}, false
}

var half = decimal.New(5, -1)

func priceOf(last *digest.Last) (price decimal.Decimal, position int64) {
	if last == nil {
		return price, 0
	}
	return last.Price.Decimal(), last.Offset
}

// passedOver returns the position of a decision that casts doubt on the stated close, or zero. The
// close may rest on an excluded trade, unless it was recorded after the decision (KASE Art. 9.4).
func (q *quote) passedOver(methods []events.Method) int64 {
	for _, o := range q.omitted {
		if t, ok := o.Event.(*events.Trade); ok && o.excluded && o.by > q.stated.position && slices.Contains(methods, t.Method) {
			return o.by
		}
	}
	return 0
}

func (q *quote) last(methods ...events.Method) *digest.Last {
	var last *digest.Last
	for i := range q.tallies {
		if t := &q.tallies[i]; slices.Contains(methods, t.Method) && (last == nil || t.Last.After(last)) {
			last = &t.Last
		}
	}
	return last
}

// A volume sums some trades.
type volume struct {
	trades          int64
	quantity, value decimal.Decimal
}

func (q *quote) total(methods []events.Method) volume {
	var v volume
	for i := range q.tallies {
		switch t := &q.tallies[i]; {
		case !slices.Contains(methods, t.Method):
		case v.trades == 0:
			v = volume{t.Count, t.Quantity.Decimal(), t.Value.Decimal()}
		default:
			v = volume{v.trades + t.Count, v.quantity.Add(t.Quantity.Decimal()), v.value.Add(t.Value.Decimal())}
		}
	}
	return v
}

// traded reports whether the listing had trades of any method, excluded ones too.
func (q *quote) traded() bool {
	return len(q.tallies) > 0 || slices.ContainsFunc(q.omitted, func(o omission) bool {
		return o.excluded && o.Event.Type() == events.TypeTrade
	})
}

// turnover is in the listing's currency.
func (q *quote) turnover() decimal.Decimal {
	if q.traded() {
		return q.total(openMethods).value
	}
	return q.stated.turnover.Decimal()
}
