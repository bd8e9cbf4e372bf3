package console

import (
	"cmp"
	"slices"

	"github.com/shopspring/decimal"

	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/answering/query"
	"github.com/indexledger/indexledger/projections"
)

type committeePage struct {
	*visit
	Alerts           []alert
	Suspects         []trade
	Doubted          bool // whether the suspects are of days that an alert names, and not just of the latest
	Waiting, Settled []proposal
	Restatements     []restated // the open ones
	LastDay, NextDay events.Date
}

// A trade is one with the address of the decision that can be proposed about it.
type trade struct {
	projections.Trade
	Href, Decide string
	Off          decimal.NullDecimal
	Far          bool
}

const (
	shownSuspects = 5
	shownTrades   = 50
)

// farOff is the deviation, in percent, from which a trade is made to stand out.
var farOff = decimal.NewFromInt(10)

func (v *visit) committee() error {
	page := committeePage{visit: v, LastDay: v.view.LastDay()}
	var err error
	if page.Alerts, err = v.alerts(); err != nil {
		return err
	}
	if page.Restatements, err = v.restatements(); err != nil {
		return err
	}
	page.Restatements = slices.DeleteFunc(page.Restatements, func(r restated) bool { return !r.Open })
	page.Waiting, page.Settled = v.proposals()

	var days []events.Date
	for _, a := range page.Alerts {
		days = append(days, a.TradesOf...)
	}
	if page.Doubted = len(days) > 0; page.LastDay != 0 {
		if page.NextDay = v.view.TradingDay(page.LastDay, 1); !page.Doubted {
			days = append(days, page.LastDay)
		}
	}
	for _, day := range slices.Compact(slices.Sorted(slices.Values(days))) {
		found, err := v.outliers(projections.TradeQuery{Date: day, Outliers: shownSuspects})
		if err := v.note(err); err != nil {
			return err
		}
		page.Suspects = append(page.Suspects, found...)
	}
	slices.SortStableFunc(page.Suspects, func(a, b trade) int { return b.Deviation.Abs().Cmp(a.Deviation.Abs()) })
	page.Suspects = page.Suspects[:min(len(page.Suspects), shownSuspects)]
	return v.render("committee", page)
}

func (v *visit) outliers(q projections.TradeQuery) ([]trade, error) {
	found, err := v.view.Trades(v.ctx, q)
	if err != nil {
		return nil, err
	}
	var trades []trade
	for t := range found {
		trades = append(trades, v.tradeOf(t))
	}
	return trades, nil
}

func (v *visit) tradeOf(t projections.Trade) trade {
	decide := v.RulingLink(events.Target{Date: t.Date, Symbol: t.Symbol, TradeID: t.ID}, t.ExcludedBy)
	return trade{t, v.EventLink(t.Position), decide, decimal.NewNullDecimal(t.Deviation), t.Deviation.Abs().GreaterThanOrEqual(farOff)}
}

// Shown returns the price with at least two places, so that a column of them lines up.
func (t trade) Shown() string {
	price := t.Price.Decimal()
	return grouped(price.StringFixed(max(2, -price.Exponent())))
}

// RulingLink returns the address of the preview of excluding a trade or an order, or of reinstating an excluded one.
func (v *visit) RulingLink(t events.Target, excludedBy int64) string {
	decision := "exclude"
	if excludedBy != 0 {
		decision = "reinstate"
	}
	return v.Link("/committee/propose", "decision", decision, "date", t.Date, "symbol", t.Symbol, "trade", t.TradeID, "order", t.OrderID)
}

type tradesPage struct {
	*visit
	Date   events.Date
	Trades []trade
}

func (v *visit) trades() error {
	page := &tradesPage{visit: v}
	if err := v.note(page.fill()); err != nil {
		return err
	}
	return v.render("trades", page)
}

func (p *tradesPage) fill() (err error) {
	if err := p.readDates(map[string]*events.Date{"date": &p.Date}); err != nil {
		return err
	}
	p.Date = cmp.Or(p.Date, p.view.LastDay())
	q, id := projections.TradeQuery{Date: p.Date, Symbol: p.Field("symbol")}, p.Field("trade")
	if id == "" {
		q.Outliers = shownTrades
		p.Trades, err = p.outliers(q)
		return err
	}
	all, err := p.view.Trades(p.ctx, q)
	if err != nil {
		return err
	}
	for t := range all {
		if t.ID == id {
			p.Trades = append(p.Trades, p.tradeOf(t))
		}
	}
	return nil
}

type reviewPage struct {
	*visit
	Index     string
	Review    *projections.Review
	Effective events.Date
}

func (v *visit) review() error {
	x, err := v.view.Index(v.r.PathValue("index"))
	if err != nil {
		return err
	}
	page := reviewPage{visit: v, Index: x.ID}
	q, err := v.reviewQuery(x.ID)
	if err == nil {
		// The weights that are shown must be those that a proposal would pin, so there is always an effective date.
		if last := v.view.LastDay(); q.Effective == 0 && last != 0 {
			q.Effective = v.view.TradingDay(cmp.Or(q.Date, last), 1)
		}
		var review projections.Review
		if review, err = v.view.Review(v.ctx, q); err == nil {
			page.Review = &review
		}
	}
	if err := v.note(err); err != nil {
		return err
	}
	page.Effective = q.Effective
	return v.render("review", page)
}

func (v *visit) reviewQuery(index string) (projections.ReviewQuery, error) {
	q := projections.ReviewQuery{Index: index, Include: query.SplitList(v.Field("include")), Exclude: query.SplitList(v.Field("exclude"))}
	err := v.readDates(map[string]*events.Date{"date": &q.Date, "effective": &q.Effective})
	return q, err
}
