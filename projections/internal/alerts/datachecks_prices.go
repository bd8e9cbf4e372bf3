package alerts

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/shopspring/decimal"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/num"
	"github.com/indexledger/indexledger/internal/base/rulebook"
	"github.com/indexledger/indexledger/projections/internal/display"
	"github.com/indexledger/indexledger/projections/internal/engine"
	"github.com/indexledger/indexledger/projections/internal/history"
	"github.com/indexledger/indexledger/projections/internal/marketdata"
)

// These checks find the faults of vendors' price files: one that was cut short, filled in over a weekend, or
// adjusted for splits already.

// regularDays is on how many trading days in a row a member must have had a price for one to be missed.
const regularDays = 5

var moveLimit = decimal.RequireFromString("0.2")

// recentPrices is what the checks remember of one index's last few closes.
type recentPrices struct {
	session *marketdata.Session
	streaks map[int]int // by member, the trading days in a row that had its price
}

// checkDay looks at a close as a whole, and then remembers it. It sees a few days more than are warned of.
func (d *dataChecks) checkDay(r *engine.Run, s *marketdata.Session, before map[int]*engine.Holding) {
	if r.Day() < d.view.TradingDay(d.from, -regularDays) {
		return
	}
	previous, streaks := d.recent[r.Index().ID], map[int]int{}
	var missed []int // places among the members
	for i, number := range r.Members() {
		if r.Holding(number).Price.Date == r.Day() {
			streaks[number] = previous.streaks[number] + 1
		} else if previous.streaks[number] >= regularDays {
			missed = append(missed, i)
		}
	}
	if d.recent[r.Index().ID] = (recentPrices{s, streaks}); r.Day() >= d.from {
		d.checkMissing(r, missed)
		d.checkWeekend(r, s, previous.session, before)
	}
}

func (d *dataChecks) checkMissing(r *engine.Run, missed []int) {
	if len(missed) == 0 {
		return
	}
	values, total, err := r.Values()
	if err != nil {
		return // the index is incalculable, which has an alert of its own
	}
	var symbols []string
	members, value := r.Members(), decimal.Zero
	for _, i := range missed {
		symbols, value = append(symbols, r.Holding(members[i]).Security.Symbol(r.Day())), value.Add(values[i])
	}
	if names := display.ListOf(symbols); total.IsPositive() && num.Settle(value.Mul(decimal.NewFromInt(3))).GreaterThanOrEqual(num.Settle(total)) {
		d.note(MissingPrices, warningKey{r.Day(), names}, fmt.Sprintf("%s on %s (%s of %s)", names, r.Day(), display.Percent(num.Ratio(value, total)), r.Index().ID))
	}
}

// checkWeekend looks at all the market's own securities, since any of them makes the day a trading day.
func (d *dataChecks) checkWeekend(r *engine.Run, s, previous *marketdata.Session, before map[int]*engine.Holding) {
	day, market := r.Day(), r.Data().Market()
	if day.Weekday() != time.Saturday && day.Weekday() != time.Sunday || market.Calendar(day) != "" || previous == nil {
		return
	}
	var repeated []string
	for _, security := range market.Securities() {
		if !security.Home() {
			continue
		}
		now, stated := s.Of(security).Find(nil, aggregate.Stated)
		was, known := previous.Of(security).Find(marketdata.OpenMethods, aggregate.Stated, aggregate.Last)
		if held := before[security.Number()]; !known && held != nil && held.Priced() {
			was, known = held.Price.SourcePrice, true
		}
		switch {
		case s.Of(security).Traded(), stated && known && !now.Price.Equal(was.Price):
			return
		case stated && known:
			repeated = append(repeated, security.Symbol(day))
		}
	}
	if len(repeated) > 0 {
		d.note(Weekend, warningKey{date: day}, fmt.Sprintf("%s %s (%s)", day.Weekday(), day, display.ListOf(repeated)))
	}
}

// checkMove warns of a change that is large, but less than a jump.
func (d *dataChecks) checkMove(key warningKey, from, to decimal.Decimal) {
	if from.IsPositive() && num.Settle(to.Sub(from).Abs()).GreaterThanOrEqual(num.Settle(from.Mul(moveLimit))) {
		d.note(Move, key, fmt.Sprintf("%s from %s to %s on %s", key.subject, display.Plain(brief(from)), display.Plain(brief(to)), key.date))
	}
}

// checkUnadjusted compares a member's first price after a split or a bonus issue with its last before. A
// foreign listing's ratio may have been changed to keep its price, so only prices at home are compared.
func (d *dataChecks) checkUnadjusted(key warningKey, r *engine.Run, then, h *engine.Holding) {
	if then == nil || !then.Priced() || h.Price.Date != r.Day() || h.Price.Source == engine.RemovedSource || then.Price.Abroad != "" || h.Price.Abroad != "" {
		return
	}
	was, now := then.Price.Price, h.Price.Price
	implied := was
	for _, c := range r.Data().Changes(then.Price.Date, r.Day()) {
		e, ok := c.Event.(*events.Action)
		if !ok || c.Security != h.Security {
			continue
		}
		if offered, held := e.Ratio.New.Decimal(), e.Ratio.Old.Decimal(); e.Kind == events.Split {
			implied = num.Scale(implied, held, offered)
		} else if e.Kind == events.Bonus {
			implied = num.Scale(implied, held, held.Add(offered))
		}
	}
	if now.Sub(was).Abs().LessThan(now.Sub(implied).Abs()) {
		d.note(Unadjusted, key, fmt.Sprintf("%s on %s (%s, after %s, which implies %s)",
			key.subject, key.date, display.Plain(brief(now)), display.Plain(brief(was)), display.Plain(brief(implied))))
	}
}

// OfData returns only the warnings about the data of some days, or of the last year of them, for some indices
// or for all. It replays little more than those days, whatever a rulebook asks to be watched.
func OfData(ctx context.Context, v *history.View, from, through events.Date, indices ...string) ([]Alert, error) {
	found, err := v.Indices(indices)
	if err != nil {
		return nil, err
	}
	checks := newDataChecks(v, max(from, v.TradingDay(through, 1-mostCheckedDays)), through)
	var observers []*engine.Observer
	for _, x := range found {
		m := newMonitor(v, x, through, checks)
		m.watch = &rulebook.Watch{}
		if err := m.resume(ctx); err != nil {
			return nil, err
		}
		if m.Failure == nil {
			observers = append(observers, m.Observer)
		}
	}
	if err := engine.Replay(ctx, v.Snapshot, observers...); err != nil {
		return nil, err
	}
	return slices.DeleteFunc(checks.report(), func(a Alert) bool { return len(a.Days) == 0 || a.Days[len(a.Days)-1] < from }), nil
}
