package projections

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/shopspring/decimal"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/num"
)

// doubts collects recent data that looks wrong. The data is the market's, so a doubt is raised once
// however many indices rest on it.
type doubts struct {
	view        *View
	from, today events.Date
	found       map[string]map[doubtKey]string // by kind
	staleIn     []string                       // the indices that hold a stale price
	jumps       map[landing]jump
}

type doubtKey struct {
	date    events.Date
	subject string
}

// A landing is the price that a symbol jumped to.
type landing struct{ symbol, price string }

type jump struct {
	date events.Date
	from decimal.Decimal
}

const staleRateDays = 7 // calendar days

var (
	jumpLimit     = decimal.RequireFromString("1.8") // a price that is multiplied or divided by this overnight
	mismatchLimit = decimal.RequireFromString("1.1")
)

var doubtTexts = map[string]string{
	"no-data":         "trading days without data, to be imported or marked closed in the calendar",
	"jump":            "a jump in price",
	"mismatch":        "a stated close at odds with the day's trades",
	"ex-date":         "an ex-date without a price, so the level rests on an older one",
	"count":           "a share count or a free float that is out of all proportion to the last",
	"large-dividend":  "a dividend of half the price or more",
	"repeated-action": "the same action twice within a few days; if its date was moved, void the first with correct",
	"exit-price":      "an exit price that did not count, as the member was delisted at that day's open; date the delisting a day later",
	"terms":           "a bond's face or coupon changed, and the index moves with it: repaid principal is not credited, and a new coupon reprices the running period",
	"stale-price":     fmt.Sprintf("no price for %d trading days or more", staleDays),
	"stale-rate":      "the latest rate is more than a week old",
}

func (v *View) newDoubts(day events.Date) *doubts {
	d := &doubts{view: v, from: v.TradingDay(day, 1-recentDays), today: day, found: map[string]map[doubtKey]string{}, jumps: map[landing]jump{}}
	for date := d.from; len(v.days) > 0 && date <= min(day, v.lastDay); date++ {
		if date > v.days[0].date && v.Trading(date) && !v.HasData(date) {
			d.note("no-data", doubtKey{date: date}, date.String())
		}
	}
	// Today's data may simply not have come yet.
	if v.lastDay != 0 && v.TradingDay(v.lastDay, 1) < day {
		d.note("no-data", doubtKey{date: day}, "all since the close of "+v.lastDay.String())
	}
	return d
}

func (d *doubts) noteStale(index, symbol string, last events.Date) {
	if !slices.Contains(d.staleIn, index) {
		d.staleIn = append(d.staleIn, index)
	}
	d.note("stale-price", doubtKey{subject: symbol}, fmt.Sprintf("%s (%s)", symbol, last))
}

func (d *doubts) note(kind string, key doubtKey, text string) {
	if d.found[kind] == nil {
		d.found[kind] = map[doubtKey]string{}
	}
	if _, known := d.found[kind][key]; !known {
		d.found[kind][key] = text
	}
}

// observe looks at an index's members after a close. Before has them as they were at the close before.
func (d *doubts) observe(r *run, s *session, before map[int]holding) {
	if r.day < d.from {
		return
	}
	d.checkChanges(r, before)
	for _, number := range r.members {
		h := &r.holdings[number]
		key := doubtKey{r.day, h.security.Symbol(r.day)}
		if then := before[number]; then.price.value.IsPositive() && h.price.date == r.day && h.price.source != removedSource && !r.acted(h) {
			d.checkJump(key, then.priceAs(h).Sub(h.dividend.amount), h.price.value)
		}
		if h.price.source == aggregate.Stated && h.price.date == r.day {
			d.checkStated(key, s.of(h.security), r.rules.Methods)
		}
		if r.day == d.view.onOrBefore(min(d.today, d.view.lastDay)) {
			d.checkRates(r, h)
		}
	}
}

// acted reports whether a total, which adjusts no prices, has a reason to see one jump.
func (r *run) acted(h *holding) bool {
	return !r.adjustsPrices() && slices.ContainsFunc(r.view.market.Changes()[:r.changes], func(c aggregate.Change) bool {
		return c.Security == h.security && c.Event.Type() == events.TypeAction && c.Event.Day() > r.view.TradingDay(r.day, -recentDays)
	})
}

func (d *doubts) checkJump(key doubtKey, from, to decimal.Decimal) {
	if !apart(from, to, jumpLimit) {
		return
	}
	// A price that comes straight back was no split, and its return is no second doubt.
	last, jumped := d.jumps[landing{key.subject, plain(brief(from))}]
	if jumped && last.date < key.date && !apart(last.from, to, jumpLimit) {
		d.found["jump"][doubtKey{last.date, key.subject}] = fmt.Sprintf("%s from %s to %s on %s, and back with its next price (a wrong price?)",
			key.subject, plain(brief(last.from)), plain(brief(from)), last.date)
		return
	}
	d.jumps[landing{key.subject, plain(brief(to))}] = jump{key.date, from}
	guess, times := "an unrecorded split, or a wrong price?", num.Div(decimal.Max(from, to), decimal.Min(from, to))
	for _, power := range []int32{1, 2, 3} {
		if near := times.Shift(-power); near.Mul(mismatchLimit).GreaterThan(num.One) && near.LessThan(mismatchLimit) {
			guess = "a slipped digit, or an unrecorded split?"
		}
	}
	d.note("jump", key, fmt.Sprintf("%s from %s to %s on %s (%s)", key.subject, plain(brief(from)), plain(brief(to)), key.date, guess))
}

func brief(d decimal.Decimal) decimal.Decimal { return money(num.Significant(d, 8)) }

func (d *doubts) checkStated(key doubtKey, q *quote, methods []events.Method) {
	far := func(source aggregate.Source) bool {
		traded, ok := q.find(methods, source)
		return ok && decimal.Max(traded.price, q.stated.close).GreaterThan(decimal.Min(traded.price, q.stated.close).Mul(mismatchLimit))
	}
	if far(aggregate.Last) && far(aggregate.VWAP) {
		last, _ := q.find(methods, aggregate.Last)
		d.note("mismatch", key, fmt.Sprintf("%s on %s, stated %s and last traded %s", key.subject, key.date, plain(money(q.stated.close)), plain(money(last.price))))
	}
}

func (d *doubts) checkRates(r *run, h *holding) {
	currencies := []string{h.security.Listing(r.day).Currency}
	if h.price.listing != nil {
		currencies = append(currencies, h.price.listing.Listing(r.day).Currency)
	}
	if terms := h.security.Terms(r.day); terms != nil {
		currencies = append(currencies, terms.IndexedTo)
	}
	for _, currency := range currencies {
		if rate, err := d.view.market.Rate(currency, r.day); err == nil && rate.Date != 0 && r.day-rate.Date > staleRateDays {
			d.note("stale-rate", doubtKey{subject: currency}, fmt.Sprintf("%s (%s)", currency, rate.Date))
		}
	}
}

func (d *doubts) report() []Alert {
	var alerts []Alert
	for _, kind := range slices.Sorted(maps.Keys(d.found)) {
		keys := slices.SortedFunc(maps.Keys(d.found[kind]), func(a, b doubtKey) int {
			return cmp.Or(cmp.Compare(b.date, a.date), cmp.Compare(a.subject, b.subject)) // the newest first
		})
		var items []string
		var days []events.Date
		for _, key := range keys {
			if items = append(items, d.found[kind][key]); key.date != 0 {
				days = append(days, key.date)
			}
		}
		slices.Reverse(days)
		alert := Alert{Urgency: AlertCheck, Kind: kind, Message: doubtTexts[kind] + ": " + listOf(items), Days: slices.Compact(days)}
		if kind == "stale-price" { // whether a price is stale depends on an index's sources
			alert.Indices = d.staleIn
		}
		alerts = append(alerts, alert)
	}
	return alerts
}
