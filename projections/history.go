package projections

import (
	"cmp"
	"context"
	"runtime"
	"slices"

	"github.com/shopspring/decimal"
	"golang.org/x/sync/errgroup"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/num"
)

// A history is an index's whole run.
type history struct {
	days     []Day // suspended ones are left out
	divisors []DivisorChange
	failure  *IncalculableError // why the days end early
	// resume is the run before its last open. More data for that day or a later one can go on from it.
	resume *run
}

// histories returns those of some indices, sharing the pass over the days.
func (v *View) histories(ctx context.Context, indices ...*aggregate.Index) ([]*history, error) {
	v.memo.replaying.Lock()
	defer v.memo.replaying.Unlock()
	histories := make([]*history, len(indices))
	watchers := map[int]*watcher{}
	var all []*watcher
	for i, x := range indices {
		var stem *history
		if histories[i], stem = v.memo.history(x.ID); histories[i] == nil {
			histories[i], watchers[i] = v.chronicle(x, stem)
			all = append(all, watchers[i])
		}
	}
	if len(all) == 0 {
		return histories, nil
	}
	// Each core takes some of the indices. It reads the days for itself, so that pays only with several each.
	const leastEach = 3
	var group errgroup.Group
	for some := range slices.Chunk(all, max(leastEach, (len(all)-1)/runtime.GOMAXPROCS(0)+1)) {
		group.Go(func() error { return v.replay(ctx, some...) })
	}
	if err := group.Wait(); err != nil {
		return nil, err
	}
	for i, w := range watchers {
		histories[i].failure = w.failure
		v.memo.keepHistory(indices[i].ID, histories[i])
	}
	return histories, nil
}

func (v *View) history(ctx context.Context, x *aggregate.Index) (*history, error) {
	histories, err := v.histories(ctx, x)
	if err != nil {
		return nil, err
	}
	return histories[0], nil
}

// chronicle returns a history, and the watcher that will write it.
func (v *View) chronicle(x *aggregate.Index, stem *history) (*history, *watcher) {
	h, w := &history{}, &watcher{}
	if stem == nil {
		w.run = v.newRun(x, false)
	} else {
		w.run = stem.resume.clone(v)
		h.days = slices.Clip(stem.days[:stem.through(w.run.day)])
		h.divisors = slices.DeleteFunc(slices.Clone(stem.divisors), func(c DivisorChange) bool { return c.Date > w.run.day })
	}
	_, w.through = v.span(x)
	w.beforeOpen = func(day events.Date) {
		if day == w.through {
			h.resume = w.run.clone(nil)
		}
	}
	w.afterClose = func(*session) {
		if r := w.run; r.started {
			h.divisors = append(h.divisors, r.opening.steps...)
			if !x.Suspended(r.day) {
				h.days = append(h.days, r.result())
			}
		}
	}
	return h, w
}

// through returns how many of the days are on or before a date.
func (h *history) through(date events.Date) int {
	n, _ := slices.BinarySearchFunc(h.days, date+1, func(d Day, date events.Date) int { return cmp.Compare(d.Date, date) })
	return n
}

func (h *history) on(date events.Date) (Day, bool) {
	if n := h.through(date); n > 0 && h.days[n-1].Date == date {
		return h.days[n-1], true
	}
	return Day{}, false
}

// reaches returns the history's failure if it comes on or before a date.
func (h *history) reaches(date events.Date) error {
	if h.failure != nil && h.failure.Date <= date {
		return h.failure
	}
	return nil
}

// result rounds the day's figures, each once and from its own quotient (KASE Art. 2.4).
func (r *run) result() Day {
	d, places := Day{Date: r.day, Value: some(money(r.value))}, r.rules.LevelPlaces
	switch r.rules.Formula {
	case aggregate.ByDivisor:
		d.Level, d.Divisor = num.Quotient(r.value, r.divisor, places), some(r.shownDivisor(r.divisor))
		d.TotalReturn = some(num.Quotient(r.value.Mul(r.grossMultiple), r.divisor, places))
		if withholds(r.index) {
			d.NetReturn = some(num.Quotient(r.value.Mul(r.netMultiple), r.divisor, places))
		}
	case aggregate.BondChain:
		d.Level, d.Yield = num.Quotient(r.chain.level, num.One, places), r.chain.yield
		if r.rules.CouponReturn {
			d.TotalReturn = some(num.Quotient(r.chain.totalReturn, num.One, places))
		}
	default:
		d.Level, d.exact = num.Quotient(r.value, r.unit(), places), r.value
	}
	return d
}

func (r *run) unit() decimal.Decimal { return cmp.Or(r.rules.Unit, "1").Decimal() }

func withholds(x *aggregate.Index) bool {
	return slices.ContainsFunc(x.Versions, func(version aggregate.Version) bool { return version.Rules.Withholding != "0" })
}

// runTo returns an index's run at the close of a day, or in its session.
func (v *View) runTo(ctx context.Context, x *aggregate.Index, day events.Date, atOpen bool) (*run, error) {
	w := &watcher{through: day, stopAtOpen: atOpen}
	whole, stem := v.memo.history(x.ID)
	if known := cmp.Or(whole, stem); known != nil && known.resume != nil && known.resume.day < day {
		w.run = known.resume.clone(v)
	} else {
		w.run = v.newRun(x, false)
	}
	return w.run, v.follow(ctx, w)
}
