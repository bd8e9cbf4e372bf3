package console

import (
	"cmp"
	"slices"

	"github.com/shopspring/decimal"

	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/answering/query"
	"github.com/indexledger/indexledger/internal/base/private"
	"github.com/indexledger/indexledger/projections"
)

type committeePage struct {
	*request
	Alerts           []alert
	Outliers         []trade
	Alerted          bool // whether the outliers are of days that an alert names, and not just of the latest
	Waiting, Settled []proposal
	Restatements     []restatementGroup // the open ones
	LastDay, NextDay events.Date
}

// A trade is a [projections.Trade] with a link to the preview of excluding or reinstating it.
type trade struct {
	projections.Trade
	Href, Decide string
	Off          decimal.NullDecimal
	Far          bool
}

const (
	shownOutliers = 5
	shownTrades   = 50
)

// farOff is the deviation, in percent, from which a trade is made to stand out.
var farOff = decimal.NewFromInt(10)

func (rq *request) committee() error {
	page := committeePage{request: rq, LastDay: rq.view.LastDay()}
	var err error
	if page.Alerts, err = rq.alerts(); err != nil {
		return err
	}
	if page.Restatements, err = rq.restatements(); err != nil {
		return err
	}
	page.Restatements = slices.DeleteFunc(page.Restatements, func(r restatementGroup) bool { return !r.Open })
	page.Waiting, page.Settled = rq.proposals()

	var days []events.Date
	for _, a := range page.Alerts {
		days = append(days, a.TradesOf...)
	}
	if page.Alerted = len(days) > 0; page.LastDay != 0 {
		if page.NextDay = rq.view.TradingDay(page.LastDay, 1); !page.Alerted {
			days = append(days, page.LastDay)
		}
	}
	for _, day := range slices.Compact(slices.Sorted(slices.Values(days))) {
		found, err := rq.outliers(projections.TradeQuery{Date: day, Outliers: shownOutliers})
		if err := rq.showProblem(err); err != nil {
			return err
		}
		page.Outliers = append(page.Outliers, found...)
	}
	slices.SortStableFunc(page.Outliers, func(a, b trade) int { return b.Deviation.Abs().Cmp(a.Deviation.Abs()) })
	page.Outliers = page.Outliers[:min(len(page.Outliers), shownOutliers)]
	return rq.render("committee", page)
}

func (rq *request) outliers(q projections.TradeQuery) ([]trade, error) {
	found, err := rq.view.Trades(rq.ctx, q)
	if err != nil {
		return nil, err
	}
	var trades []trade
	for t := range found {
		trades = append(trades, rq.tradeOf(t))
	}
	return trades, nil
}

func (rq *request) tradeOf(t projections.Trade) trade {
	decide := rq.RulingLink(events.Target{Date: t.Date, Symbol: t.Symbol, TradeID: t.ID}, t.ExcludedBy)
	return trade{t, rq.EventLink(t.Position), decide, decimal.NewNullDecimal(t.Deviation), t.Deviation.Abs().GreaterThanOrEqual(farOff)}
}

// Shown returns the price with at least two places, so that a column of them lines up.
func (t trade) Shown() string {
	price := t.Price.Decimal()
	return grouped(price.StringFixed(max(2, -price.Exponent())))
}

// RulingLink returns the address of the preview of excluding a trade or an order, or of reinstating an excluded one.
func (rq *request) RulingLink(t events.Target, excludedBy int64) string {
	decision := "exclude"
	if excludedBy != 0 {
		decision = "reinstate"
	}
	return rq.Link("/committee/propose", "decision", decision, "date", t.Date, "symbol", t.Symbol, "trade", t.TradeID, "order", t.OrderID)
}

type tradesPage struct {
	*request
	Date   events.Date
	Trades []trade
}

func (rq *request) trades() error {
	page := &tradesPage{request: rq}
	if err := rq.showProblem(page.fill()); err != nil {
		return err
	}
	return rq.render("trades", page)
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
	*request
	Rulebook  string
	Decided   events.Date
	Index     string
	Review    *projections.Review
	Effective events.Date
}

func (rq *request) review() error {
	x, err := private.Of(rq.view).ReferenceIndex(rq.r.PathValue("index"))
	if err != nil {
		return err
	}
	q, err := rq.reviewQuery(x.ID)
	book := private.Of(x).Rulebook(cmp.Or(q.Date, rq.view.LastDay()))
	// A proposal is a decision of the day on which it is made.
	q.DecidedOn = rq.Today()
	page := reviewPage{request: rq, Index: x.ID, Rulebook: book.ID, Decided: q.DecidedOn}
	if err == nil {
		// The weights that are shown must be those that a proposal would pin, so there is always an effective date.
		if last := rq.view.LastDay(); q.Effective == 0 && last != 0 {
			day := cmp.Or(q.Date, last)
			q.Effective = cmp.Or(book.Watch.NextEffective(day, rq.view), rq.view.TradingDay(day, 1))
		}
		var review projections.Review
		if review, err = rq.view.Review(rq.ctx, q); err == nil {
			page.Review = &review
		}
	}
	if err := rq.showProblem(err); err != nil {
		return err
	}
	page.Effective = q.Effective
	return rq.render("review", page)
}

func (rq *request) reviewQuery(index string) (projections.ReviewQuery, error) {
	q := projections.ReviewQuery{Index: index, Include: query.SplitList(rq.Field("include")), Exclude: query.SplitList(rq.Field("exclude"))}
	err := rq.readDates(map[string]*events.Date{"date": &q.Date, "effective": &q.Effective})
	return q, err
}
