package projections

import (
	"context"
	"math"
	"slices"
	"time"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/events/store"
)

const endOfTime events.Date = math.MaxInt32

// Trading reports whether the market trades on a day. The calendar has the last word. Where it is silent,
// weekdays trade, and so does a weekend day with a home trade or stated price.
func (v *View) Trading(day events.Date) bool {
	if trading, settled := v.scheduled(day); settled {
		return trading
	}
	i, found := v.findDay(day)
	return found && v.days[i].trading
}

// scheduled says what can be said of a day without its data.
func (v *View) scheduled(day events.Date) (trading, settled bool) {
	if status := v.market.Calendar(day); status != "" {
		return status == events.Open, true
	}
	weekday := day.Weekday() != time.Saturday && day.Weekday() != time.Sunday
	return weekday, weekday
}

// LastDay returns the latest trading day that has daily data, or zero.
func (v *View) LastDay() events.Date { return v.lastDay }

// HasData reports whether a day has any trade, order or stated price that stands.
func (v *View) HasData(day events.Date) bool { return slices.ContainsFunc(v.batches(day), v.stands) }

// stands reports whether a batch has an event that is not voided.
func (v *View) stands(h *store.Header) bool {
	for position := h.First; position <= h.Last(); position++ {
		if v.market.VoidedBy(position) == 0 {
			return true
		}
	}
	return false
}

// TradingDay returns the nth trading day after the day, or before it if n is negative.
func (v *View) TradingDay(day events.Date, n int) events.Date {
	step := events.Date(1)
	if n < 0 {
		step, n = -1, -n
	}
	for n > 0 {
		if day += step; v.Trading(day) {
			n--
		}
	}
	return day
}

// onOrAfter returns the trading day on which a change of that date takes effect.
func (v *View) onOrAfter(day events.Date) events.Date { return v.TradingDay(day-1, 1) }

func (v *View) onOrBefore(day events.Date) events.Date { return v.TradingDay(day+1, -1) }

// tradingDays counts those after one date, through another.
func (v *View) tradingDays(after, through events.Date) int {
	count := 0
	for day := after + 1; day <= through; day++ {
		if v.Trading(day) {
			count++
		}
	}
	return count
}

// findTradingDays settles the days with data from a date on, and then the last day.
func (v *View) findTradingDays(ctx context.Context, from events.Date) error {
	for i, _ := v.findDay(from); i < len(v.days); i++ {
		d := &v.days[i]
		var settled bool
		if d.trading, settled = v.scheduled(d.date); settled {
			continue
		}
		s, err := v.session(ctx, d.date, "")
		if err != nil {
			return err
		}
		d.trading = s.home
	}
	// A pack's series reaches its horizon if the log goes on beyond it, even when that day has no data.
	if v.today = v.latestBeyondHorizon(); v.today != 0 {
		v.lastDay = v.onOrBefore(v.horizon)
	}
	for i := len(v.days) - 1; i >= 0 && v.lastDay == 0; i-- {
		if d := v.days[i]; d.trading && v.HasData(d.date) {
			v.lastDay = d.date
		}
	}
	v.today = max(v.today, v.lastDay)
	return nil
}

// latestBeyondHorizon returns the last day of the data that a pack leaves out, or zero. Its headers and
// corrections tell that much.
func (v *View) latestBeyondHorizon() (latest events.Date) {
	if v.horizon == 0 {
		return 0
	}
	for _, h := range v.headers {
		if h.Type.Daily() && h.Date > max(v.horizon, latest) && v.market.Calendar(h.Date) != events.Closed && v.stands(h) {
			latest = h.Date
		}
	}
	return latest
}

// span returns the first and last days on which an index has a level. The last is before the first if it has none.
func (v *View) span(x *aggregate.Index) (first, last events.Date) {
	last = v.lastDay
	if end := x.Terminated(); end != 0 {
		last = min(last, v.TradingDay(end, -1))
	}
	return v.onOrAfter(x.BaseDate()), last
}

// shownDay checks that an index has a level to show on a day, and suggests the nearest if not.
// The zero day stands for the latest.
func (v *View) shownDay(x *aggregate.Index, day events.Date) (events.Date, error) {
	first, last := v.span(x)
	if day == 0 {
		for day = last; day > first && (x.Suspended(day) || !v.Trading(day)); {
			day--
		}
	}
	switch {
	case last < first:
		return 0, notFound("%s starts on %s, and the ledger has no trades or prices from then yet", x.ID, first)
	case day < first:
		return 0, notFound("%s has no level on %s: it starts on %s", x.ID, day, first)
	case day > last && x.Terminated() != 0 && day >= x.Terminated():
		return 0, notFound("%s has no level on %s: it was terminated, and its last day is %s", x.ID, day, last)
	case day > last:
		return 0, notFound("%s has no level on %s: the latest day with data is %s", x.ID, day, last)
	case !v.Trading(day):
		return 0, v.notTrading(day)
	case x.Suspended(day):
		return 0, notFound("%s has no level on %s: the committee had suspended it", x.ID, day)
	}
	return day, nil
}

func (v *View) notTrading(day events.Date) error {
	why := "a " + day.Weekday().String()
	if v.market.Calendar(day) == events.Closed {
		why = "a holiday"
	}
	return notFound("%s is %s, not a trading day; the nearest are %s and %s", day, why, v.TradingDay(day, -1), v.TradingDay(day, 1))
}

func (v *View) tradeBatches(day events.Date) []*store.Header {
	var batches []*store.Header
	for _, h := range v.batches(day) {
		if h.Type == events.TypeTrade {
			batches = append(batches, h)
		}
	}
	return batches
}
