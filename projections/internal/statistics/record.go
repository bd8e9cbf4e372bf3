package statistics

import (
	"github.com/shopspring/decimal"

	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/num"
	"github.com/indexledger/indexledger/projections/internal/engine"
	"github.com/indexledger/indexledger/projections/internal/marketdata"
)

// A Record is what statistics need of a run: its closes, and the turnover of its rebalances.
type Record struct {
	Closes []engine.Close // suspended days are left out

	run        *engine.Run
	rebalances []rebalance
	closed     holdings // at the latest close
}

type rebalance struct {
	date     events.Date
	turnover decimal.Decimal // one way, as a fraction
}

// holdings are the members' numbers and values.
type holdings struct {
	members []int
	values  []decimal.Decimal
	total   decimal.Decimal
}

// NewRecord returns a record that fills as an observer's run is replayed. It keeps any AfterClose that the observer has.
func NewRecord(o *engine.Observer) *Record {
	r, others := &Record{run: o.Run}, o.AfterClose
	o.AfterOpen = r.noteOpen
	o.AfterClose = func(s *marketdata.Session) {
		if r.noteClose(); others != nil {
			others(s)
		}
	}
	return r
}

func (r *Record) noteClose() {
	if !r.run.Started() {
		return
	}
	if !r.run.Index().Suspended(r.run.Day()) {
		r.Closes = append(r.Closes, r.run.Result())
	}
	if !r.run.Traits().InMoney {
		r.closed = r.holdings()
	}
}

// noteOpen compares the weights of the previous close with those after the open, as `constituents` gives
// them without and with --next-open.
func (r *Record) noteOpen() {
	if !r.run.Opening().Rebalanced || !r.closed.total.IsPositive() {
		return
	}
	now := r.holdings()
	if !now.total.IsPositive() { // a list of bonds may empty, and then nothing is bought
		return
	}
	moves := map[int]decimal.Decimal{}
	for i, number := range now.members {
		moves[number] = num.Div(now.values[i], now.total)
	}
	for i, number := range r.closed.members {
		moves[number] = moves[number].Sub(num.Div(r.closed.values[i], r.closed.total))
	}
	var sum decimal.Decimal
	for _, move := range moves {
		sum = sum.Add(move.Abs())
	}
	r.rebalances = append(r.rebalances, rebalance{r.run.Day(), sum.Mul(num.Half)})
}

func (r *Record) holdings() holdings {
	values, total, err := r.run.Values()
	if err != nil {
		return holdings{} // the close will fail for the same cause, and so will the replay
	}
	return holdings{r.run.Members(), values, total}
}

// turnover returns that of the rebalances after one close and through another, in percent.
func (r *Record) turnover(after, through events.Date) decimal.NullDecimal {
	var sum decimal.Decimal
	for _, b := range r.rebalances {
		if b.date > after && b.date <= through {
			sum = sum.Add(b.turnover)
		}
	}
	return decimal.NullDecimal{Decimal: num.Quotient(sum.Shift(2), num.One, 2), Valid: !r.run.Traits().InMoney}
}
