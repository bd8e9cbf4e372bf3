package marketdata

import (
	"cmp"
	"slices"

	"github.com/shopspring/decimal"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/digest"
	"github.com/indexledger/indexledger/internal/base/num"
)

// A Quote is one listing's day: all that a price or a turnover can be made from.
type Quote struct {
	Tallies  []digest.Tally // one for each method; Last.Offset is the trade's position in the log
	Stated   StatedPrice
	Bid, Ask *order // the best; nil if there is none
	Omitted  []Omission
}

// A StatedPrice is a row of the prices table.
type StatedPrice struct {
	Position                   int64           // zero if there is none
	Close                      decimal.Decimal // zero if the row has only a valuation
	Valuation, Turnover, Yield events.Number
}

type order struct {
	Position int64
	Price    decimal.Decimal
	Rank     digest.Last // settles ties, so that the order of imports does not
}

// An Omission is an event that a decision excludes or a correction voids.
type Omission struct {
	events.Record
	By       int64 // the position of the decision or correction
	excluded bool
	decision int64 // the position of an exclusion that names it, even if it is void as well
}

// add takes the tallies of one more batch, and may keep their memory.
func (q *Quote) add(tallies []digest.Tally) {
	if q.Tallies == nil {
		q.Tallies = tallies
		return
	}
	for i, t := range tallies {
		if same := slices.IndexFunc(q.Tallies, func(other digest.Tally) bool { return other.Method == t.Method }); same >= 0 {
			q.Tallies[same].Merge(&tallies[i])
		} else {
			// The order must not depend on how the trades were batched, nor on which digests there are.
			at, _ := slices.BinarySearchFunc(q.Tallies, t.Method, func(other digest.Tally, m events.Method) int { return cmp.Compare(other.Method, m) })
			q.Tallies = slices.Insert(q.Tallies, at, t)
		}
	}
}

// A SourcePrice is the price that a source gives, in the listing's own money.
type SourcePrice struct {
	Source   aggregate.Source
	Price    decimal.Decimal
	Position int64 // of the event behind it: for a mean its last trade, and for a mid its bid
}

// OpenMethods make a day's turnover (KASE Art. 2.5).
var OpenMethods = []events.Method{events.Continuous, events.OpeningAuction, events.ClosingAuction}

// Find returns the price from the first source that has one. Foreign is for the caller to try.
func (q *Quote) Find(methods []events.Method, sources ...aggregate.Source) (SourcePrice, bool) {
	for _, source := range sources {
		f := SourcePrice{Source: source}
		switch source {
		case aggregate.Stated:
			if !q.Stated.Close.IsZero() && q.PassedOver(methods) == 0 {
				f.Price, f.Position = q.Stated.Close, q.Stated.Position
			} else if q.Stated.Valuation != "" {
				f.Price, f.Position = q.Stated.Valuation.Decimal(), q.Stated.Position
			}
		case aggregate.ClosingAuction:
			if slices.Contains(methods, events.ClosingAuction) {
				f.Price, f.Position = priceOf(q.Last(events.ClosingAuction))
			}
		case aggregate.Last:
			f.Price, f.Position = priceOf(q.Last(methods...))
		case aggregate.VWAP:
			if last := q.Last(methods...); last != nil {
				t := q.Total(methods)
				f.Price, f.Position = num.Div(t.Value, t.Quantity), last.Offset
			}
		case aggregate.Mid:
			if q.Bid != nil && q.Ask != nil {
				f.Price, f.Position = q.Bid.Price.Add(q.Ask.Price).Mul(num.Half), q.Bid.Position
			}
		case aggregate.Foreign:
		}
		if f.Position != 0 {
			return f, true
		}
	}
	return SourcePrice{}, false
}

// WithoutValuation returns the quote as a closing price sees it: a valuation is no close (KASE Art. 9.3).
func (q *Quote) WithoutValuation() *Quote {
	if q.Stated.Valuation == "" {
		return q
	}
	traded := *q
	traded.Stated.Valuation = ""
	return &traded
}

func priceOf(last *digest.Last) (price decimal.Decimal, position int64) {
	if last == nil {
		return price, 0
	}
	return last.Price.Decimal(), last.Offset
}

// PassedOver returns the position of a decision that casts doubt on the stated close, or zero. The
// close may rest on an excluded trade, unless it was recorded after the decision (KASE Art. 9.4).
func (q *Quote) PassedOver(methods []events.Method) int64 {
	for _, o := range q.Omitted {
		if t, ok := o.Event.(*events.Trade); ok && o.decision > q.Stated.Position && slices.Contains(methods, t.Method) {
			return o.decision
		}
	}
	return 0
}

// Last returns the day's last trade by any of the methods, or nil.
func (q *Quote) Last(methods ...events.Method) *digest.Last {
	var last *digest.Last
	for i := range q.Tallies {
		if t := &q.Tallies[i]; slices.Contains(methods, t.Method) && (last == nil || t.Last.After(last)) {
			last = &t.Last
		}
	}
	return last
}

// A Volume sums some trades.
type Volume struct {
	Trades          int64
	Quantity, Value decimal.Decimal
}

// Total sums the day's trades by any of the methods.
func (q *Quote) Total(methods []events.Method) Volume {
	var v Volume
	for i := range q.Tallies {
		switch t := &q.Tallies[i]; {
		case !slices.Contains(methods, t.Method):
		case v.Trades == 0:
			v = Volume{t.Count, t.Quantity.Decimal(), t.Value.Decimal()}
		default:
			v = Volume{v.Trades + t.Count, v.Quantity.Add(t.Quantity.Decimal()), v.Value.Add(t.Value.Decimal())}
		}
	}
	return v
}

// Traded reports whether the listing had trades of any method, excluded ones too.
func (q *Quote) Traded() bool {
	return len(q.Tallies) > 0 || slices.ContainsFunc(q.Omitted, func(o Omission) bool {
		return o.excluded && o.Event.Type() == events.TypeTrade
	})
}

// Turnover is in the listing's currency.
func (q *Quote) Turnover() decimal.Decimal {
	if q.Traded() {
		return q.Total(OpenMethods).Value
	}
	return q.Stated.Turnover.Decimal()
}
