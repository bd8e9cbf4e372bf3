package marketdata

import (
	"context"
	"maps"
	"math"
	"slices"
	"time"

	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/projections/internal/question"
)

// EndOfTime is later than any date.
const EndOfTime events.Date = math.MaxInt32

// Trading reports whether the market trades on a day. The calendar has the last word. Where it is silent,
// weekdays trade, and so does a weekend day with a home trade or stated price.
func (v *Snapshot) Trading(day events.Date) bool {
	if trading, settled := v.scheduled(day); settled {
		return trading
	}
	return v.weekends[day]
}

// scheduled says what can be said of a day without its data.
func (v *Snapshot) scheduled(day events.Date) (trading, settled bool) {
	if status := v.market.Calendar(day); status != "" {
		return status == events.Open, true
	}
	weekday := day.Weekday() != time.Saturday && day.Weekday() != time.Sunday
	return weekday, weekday
}

// LastDay returns the latest trading day that has daily data, or zero.
func (v *Snapshot) LastDay() events.Date { return v.lastDay }

// HasData reports whether a day has any trade, order or stated price that stands.
func (v *Snapshot) HasData(day events.Date) bool {
	return slices.ContainsFunc(v.spansOn(day), v.stands)
}

// stands reports whether a span has an event that is not voided.
func (v *Snapshot) stands(s *span) bool {
	for position := s.First; position <= s.Last; position++ {
		if v.market.VoidedBy(position) == 0 {
			return true
		}
	}
	return false
}

// TradingDay returns the nth trading day after the day, or before it if n is negative.
func (v *Snapshot) TradingDay(day events.Date, n int) events.Date {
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

// OnOrAfter returns the trading day on which a change of that date takes effect.
func (v *Snapshot) OnOrAfter(day events.Date) events.Date { return v.TradingDay(day-1, 1) }

// OnOrBefore returns the latest trading day through a date.
func (v *Snapshot) OnOrBefore(day events.Date) events.Date { return v.TradingDay(day+1, -1) }

// TradingDays counts those after one date, through another.
func (v *Snapshot) TradingDays(after, through events.Date) int {
	count := 0
	for day := after + 1; day <= through; day++ {
		if v.Trading(day) {
			count++
		}
	}
	return count
}

// findTradingDays settles the days with data from a date on, and then the last day.
func (v *Snapshot) findTradingDays(ctx context.Context, from events.Date) error {
	shared := true
	for day := v.outline.dayAfter(from - 1); day != 0; day = v.outline.dayAfter(day) {
		if _, settled := v.scheduled(day); settled {
			continue
		}
		s, err := v.Session(ctx, day, "")
		if err != nil {
			return err
		}
		if s.home == v.weekends[day] {
			continue
		}
		if shared { // with an earlier snapshot
			v.weekends, shared = maps.Collect(maps.All(v.weekends)), false
		}
		v.weekends[day] = s.home
	}
	// A pack's series reaches its horizon if the log goes on beyond it, even when that day has no data.
	if v.today = v.latestBeyondHorizon(); v.today != 0 {
		v.lastDay = v.OnOrBefore(v.horizon)
		return nil
	}
	for v.lastDay = v.outline.dayBefore(EndOfTime); v.lastDay != 0 && (!v.Trading(v.lastDay) || !v.HasData(v.lastDay)); {
		v.lastDay = v.outline.dayBefore(v.lastDay)
	}
	v.today = v.lastDay
	return nil
}

// latestBeyondHorizon returns the last day of the data that a pack leaves out, or zero. Its headers and
// corrections tell that much.
func (v *Snapshot) latestBeyondHorizon() events.Date {
	for day := v.outline.dayBefore(EndOfTime); v.horizon != 0 && day > v.horizon; day = v.outline.dayBefore(day) {
		if v.market.Calendar(day) != events.Closed && slices.ContainsFunc(v.outline.on(day), v.stands) {
			return day
		}
	}
	return 0
}

func (v *Snapshot) notTrading(day events.Date) error {
	why := "a " + day.Weekday().String()
	if v.market.Calendar(day) == events.Closed {
		why = "a holiday"
	}
	return question.NotFound("%s is %s, not a trading day; the nearest are %s and %s", day, why, v.TradingDay(day, -1), v.TradingDay(day, 1))
}

// FirstOfMonth returns the first day of a date's month.
func FirstOfMonth(day events.Date) events.Date { return day - events.Date(day.Time().Day()) + 1 }

// Today returns the latest day with data. Unlike [Snapshot.LastDay] it counts the days that a pack leaves out.
func (v *Snapshot) Today() events.Date { return v.today }

// FirstDay returns the earliest date that has daily data, or zero.
func (v *Snapshot) FirstDay() events.Date {
	if day := v.outline.dayAfter(0); v.has(events.TypeTrade, day) {
		return day
	}
	return 0
}

// MayHaveTradedUnseen reports whether a pack leaves out data between two days that could make a weekend
// day a trading day.
func (v *Snapshot) MayHaveTradedUnseen(after, before events.Date) bool {
	for day := v.outline.dayAfter(max(after, v.horizon)); v.horizon != 0 && day != 0 && day < before; day = v.outline.dayAfter(day) {
		if v.market.Calendar(day) == "" {
			return true
		}
	}
	return false
}
