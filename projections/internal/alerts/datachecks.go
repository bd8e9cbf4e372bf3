package alerts

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/shopspring/decimal"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/num"
	"github.com/indexledger/indexledger/projections/internal/display"
	"github.com/indexledger/indexledger/projections/internal/engine"
	"github.com/indexledger/indexledger/projections/internal/history"
	"github.com/indexledger/indexledger/projections/internal/marketdata"
)

// dataChecks collects recent data that looks wrong. The data is the market's, so a warning is raised once
// however many indices rest on it.
type dataChecks struct {
	view        *history.View
	from, today events.Date
	found       map[Kind]map[warningKey]string
	staleIn     []string // the indices that hold a stale price
	jumps       map[jumpTarget]jump
	recent      map[string]recentPrices // by index
}

type warningKey struct {
	date    events.Date
	subject string
}

// A jumpTarget is the price that a symbol jumped to.
type jumpTarget struct{ symbol, price string }

type jump struct {
	date events.Date
	from decimal.Decimal
}

const staleRateDays = 7 // calendar days

var (
	jumpLimit     = decimal.RequireFromString("1.8") // a price that is multiplied or divided by this overnight
	mismatchLimit = decimal.RequireFromString("1.1")
)

var warningTexts = map[Kind]string{
	NoData:         "trading days without data, to be imported or marked closed in the calendar",
	Jump:           "a jump in price",
	Move:           "a move of a fifth or more in a day",
	MissingPrices:  "no price for members that always have one, and hold a third of the weight or more (a file cut short?)",
	Unadjusted:     "a price that is nearer to the last one than a split or a bonus issue allows (were the earlier closes adjusted already?)",
	Weekend:        "a weekend day that is a trading day only by closes that repeat the previous ones (filled in by a vendor?)",
	Mismatch:       "a stated close at odds with the day's trades",
	ExDate:         "an ex-date without a price, so the level rests on an older one",
	Count:          "a share count or a free float that is out of all proportion to the last",
	LargeDividend:  "a dividend of half the price or more",
	RepeatedAction: "the same action twice within a few days; if its date was moved, void the first with correct",
	ExitPrice:      "an exit price that did not count, as the member was delisted at that day's open; date the delisting a day later",
	SpinOff:        "a spin-off in shares moves the level or a weight, as the index does not get just what a holder of the parent does",
	Terms:          "a bond's face, coupon or dates changed, and the index moves with them: repaid principal is a loss unless repayments are credited, and a new coupon or maturity reprices the running period",
	StalePrice:     fmt.Sprintf("no price for %d trading days or more", staleDays),
	StaleRate:      "the latest rate is more than a week old",
}

func newDataChecks(v *history.View, from, day events.Date) *dataChecks {
	d := &dataChecks{view: v, from: from, today: day, found: map[Kind]map[warningKey]string{}, jumps: map[jumpTarget]jump{}}
	d.recent = map[string]recentPrices{}
	for date := d.from; v.FirstDay() != 0 && date <= min(day, v.LastDay()); date++ {
		if date > v.FirstDay() && v.Trading(date) && !v.HasData(date) {
			d.note(NoData, warningKey{date: date}, date.String())
		}
	}
	// Today's data may simply not have come yet.
	if v.LastDay() != 0 && v.TradingDay(v.LastDay(), 1) < day {
		d.note(NoData, warningKey{date: day}, "all since the close of "+v.LastDay().String())
	}
	return d
}

func (d *dataChecks) noteStale(index, symbol string, last events.Date) {
	if !slices.Contains(d.staleIn, index) {
		d.staleIn = append(d.staleIn, index)
	}
	d.note(StalePrice, warningKey{subject: symbol}, fmt.Sprintf("%s (%s)", symbol, last))
}

func (d *dataChecks) note(kind Kind, key warningKey, text string) {
	if d.found[kind] == nil {
		d.found[kind] = map[warningKey]string{}
	}
	if _, known := d.found[kind][key]; !known {
		d.found[kind][key] = text
	}
}

// observe looks at an index's members after a close. Before has them as they were at the close before.
func (d *dataChecks) observe(r *engine.Run, s *marketdata.Session, before map[int]*engine.Holding) {
	if d.checkDay(r, s, before); r.Day() < d.from {
		return
	}
	d.checkChanges(r, before)
	for _, number := range r.Members() {
		h := r.Holding(number)
		key := warningKey{r.Day(), h.Security.Symbol(r.Day())}
		if then := before[number]; then != nil && then.Price.Value.IsPositive() && h.Price.Date == r.Day() && h.Price.Source != engine.RemovedSource && !hadRecentAction(r, h) {
			d.checkJump(key, adjustedPrice(then, h).Sub(h.Dividend.Amount), h.Price.Value)
		}
		d.checkUnadjusted(key, r, before[number], h)
		if h.Price.Source == aggregate.Stated && h.Price.Date == r.Day() {
			d.checkStated(key, s.Of(h.Security), r.Rules().Methods)
		}
		if r.Day() == d.view.OnOrBefore(min(d.today, d.view.LastDay())) {
			d.checkRates(r, h)
		}
	}
}

// hadRecentAction reports whether a total, which adjusts no prices, has a reason to see one jump.
func hadRecentAction(r *engine.Run, h *engine.Holding) bool {
	return !r.Traits().AdjustsPrices && slices.ContainsFunc(r.Data().Changes(r.Data().TradingDay(r.Day(), -recentDays), r.Day()), func(c aggregate.Change) bool {
		return c.Security == h.Security && c.Event.Type() == events.TypeAction
	})
}

func (d *dataChecks) checkJump(key warningKey, from, to decimal.Decimal) {
	if !apart(from, to, jumpLimit) {
		d.checkMove(key, from, to)
		return
	}
	// A price that comes straight back was no split, and its return is no second warning.
	last, jumped := d.jumps[jumpTarget{key.subject, display.Plain(brief(from))}]
	if jumped && last.date < key.date && !apart(last.from, to, jumpLimit) {
		d.found[Jump][warningKey{last.date, key.subject}] = fmt.Sprintf("%s from %s to %s on %s, and back with its next price (a wrong price?)",
			key.subject, display.Plain(brief(last.from)), display.Plain(brief(from)), last.date)
		return
	}
	d.jumps[jumpTarget{key.subject, display.Plain(brief(to))}] = jump{key.date, from}
	guess, times := "an unrecorded split, or a wrong price?", num.Div(decimal.Max(from, to), decimal.Min(from, to))
	for _, power := range []int32{1, 2, 3} {
		if near := times.Shift(-power); near.Mul(mismatchLimit).GreaterThan(num.One) && near.LessThan(mismatchLimit) {
			guess = "a slipped digit, or an unrecorded split?"
		}
	}
	d.note(Jump, key, fmt.Sprintf("%s from %s to %s on %s (%s)", key.subject, display.Plain(brief(from)), display.Plain(brief(to)), key.date, guess))
}

func brief(d decimal.Decimal) decimal.Decimal { return display.Money(num.Significant(d, 8)) }

func (d *dataChecks) checkStated(key warningKey, q *marketdata.Quote, methods []events.Method) {
	stated, _ := q.Find(methods, aggregate.Stated)
	far := func(source aggregate.Source) bool {
		traded, ok := q.Find(methods, source)
		return ok && decimal.Max(traded.Price, stated.Price).GreaterThan(decimal.Min(traded.Price, stated.Price).Mul(mismatchLimit))
	}
	if far(aggregate.Last) && far(aggregate.VWAP) {
		last, _ := q.Find(methods, aggregate.Last)
		d.note(Mismatch, key, fmt.Sprintf("%s on %s, stated %s and last traded %s", key.subject, key.date, display.Plain(display.Money(stated.Price)), display.Plain(display.Money(last.Price))))
	}
}

func (d *dataChecks) checkRates(r *engine.Run, h *engine.Holding) {
	currencies := []string{h.Security.Listing(r.Day()).Currency}
	if r.Rules().Currency != "" {
		currencies = append(currencies, r.Rules().Currency)
	}
	if h.Priced() {
		currencies = append(currencies, h.PriceListing().Listing(r.Day()).Currency)
	}
	if terms := h.Security.Terms(r.Day()); terms != nil {
		currencies = append(currencies, terms.IndexedTo)
	}
	for _, currency := range currencies {
		if rate, err := d.view.Market().Rate(currency, r.Day()); err == nil && rate.Date != 0 && r.Day()-rate.Date > staleRateDays {
			d.note(StaleRate, warningKey{subject: currency}, fmt.Sprintf("%s (%s)", currency, rate.Date))
		}
	}
}

func (d *dataChecks) report() []Alert {
	var alerts []Alert
	for _, kind := range slices.Sorted(maps.Keys(d.found)) {
		keys := slices.SortedFunc(maps.Keys(d.found[kind]), func(a, b warningKey) int {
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
		alert := Alert{Urgency: AlertCheck, Kind: kind, Message: warningTexts[kind] + ": " + display.ListOf(items), Days: slices.Compact(days)}
		if kind == StalePrice { // whether a price is stale depends on an index's sources
			alert.Indices = d.staleIn
		}
		alerts = append(alerts, alert)
	}
	return alerts
}
