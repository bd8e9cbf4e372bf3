package query

import (
	"context"
	"fmt"
	"time"

	"github.com/shopspring/decimal"

	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/answering/report"
	"github.com/indexledger/indexledger/internal/base/private"
	"github.com/indexledger/indexledger/projections"
)

var ticks = Query{
	Name:    "ticks",
	Summary: "Show an index's level after each trade of a day",
	Example: "indexledger ticks KASE --date 2024-03-28\nindexledger ticks KASE --date 2024-03-28 --at 12:00",
	Index:   Required,
	Params:  []Param{onDate, textParam("at", "only the level at this time, such as 12:30 (market time)", func(a *Args) *string { return &a.At })},
	Run: func(ctx context.Context, s Source, a Args) (report.Report, error) {
		if a.At != "" {
			return tickAt(ctx, s.View, a)
		}
		all, err := s.View.Ticks(ctx, a.Index, a.Date)
		table := orElse(report.Stream("ticks", "", all, tickFields...), "No trade gave a tick that day.")
		return report.Report{Title: "The ticks of " + a.Index, Tables: []report.Table{table}}, err
	},
}

var tickFields = []report.Field[projections.Tick]{
	instant("time", func(t projections.Tick) time.Time { return t.Time }),
	text("trade_id", func(t projections.Tick) string { return t.TradeID }),
	text("symbol", func(t projections.Tick) string { return t.Symbol }),
	maybe("price", func(t projections.Tick) decimal.NullDecimal { return t.Price }),
	number("level", func(t projections.Tick) decimal.Decimal { return t.Level }),
}

func tickAt(ctx context.Context, view *projections.View, a Args) (report.Report, error) {
	if _, err := private.Of(view).ReferenceIndex(a.Index); err != nil {
		return report.Report{}, err
	}
	day, zone := a.Date, view.ReferenceData().Zone()
	if day == 0 {
		day = view.LastDay()
	}
	for _, written := range []string{a.At, day.String() + "T" + a.At} {
		for _, layout := range []string{time.RFC3339, "2006-01-02T15:04:05", "2006-01-02T15:04", time.DateTime, "2006-01-02 15:04"} {
			moment, err := time.ParseInLocation(layout, written, zone)
			if err != nil {
				continue
			}
			if a.Date == 0 {
				day = events.DateOf(moment.In(zone))
			}
			tick, err := view.TickAt(ctx, a.Index, day, moment)
			table := report.List("ticks", "", []projections.Tick{tick}, tickFields...)
			return report.Report{Title: fmt.Sprintf("%s at %s", a.Index, moment.In(zone).Format(timeLayout)), Tables: []report.Table{table}}, err
		}
	}
	return report.Report{}, Invalid(fmt.Sprintf("%q is not a time such as 12:30 or 2024-03-28T12:30:00+05:00", a.At))
}

// An Invalid is a question that has no meaning. It is a [projections.ErrInvalid].
type Invalid string

func (e Invalid) Error() string { return string(e) }
func (e Invalid) Unwrap() error { return projections.ErrInvalid }

var closes = Query{
	Name:    "closes",
	Summary: "Show each security's closing price on a day, and its source",
	Detail:  "A close is the stated one, else the closing auction's, else the last trade's. It is never carried (KASE Art. 9).",
	Example: "indexledger closes --date 2024-03-28\nindexledger closes --index TOP20",
	Params: []Param{
		onDate,
		textParam("index", "take the close as this index does: by its price sources, methods and exclusions", func(a *Args) *string { return &a.Index }),
	},
	Run: func(ctx context.Context, s Source, a Args) (report.Report, error) {
		type row = projections.Close
		var list []row
		var err error
		if a.Index == "" {
			list, err = s.View.Closes(ctx, a.Date)
		} else {
			list, err = s.View.IndexCloses(ctx, a.Index, a.Date)
		}
		return report.Report{Title: "Closing prices", Tables: []report.Table{report.List("closes", "", list,
			text("symbol", func(c row) string { return c.Symbol }),
			maybe("close", func(c row) decimal.NullDecimal { return c.Price }),
			text("source", func(c row) string { return c.Source }),
			text("currency", func(c row) string { return c.Currency }),
			date("date", func(c row) events.Date { return c.Date }),
			integer("event", func(c row) int64 { return c.Position }),
		)}}, err
	},
}

var trades = Query{
	Name:    "trades",
	Summary: "Show a day's trades, or those furthest from their typical price",
	Example: "indexledger trades --date 2024-03-28 --outliers 5\nindexledger trades --date 2024-03-28 --symbol ALTN",
	Params:  []Param{onDate, ofSymbol, integerParam("outliers", "only this many, the furthest first", func(a *Args) *int64 { return &a.Outliers })},
	Run: func(ctx context.Context, s Source, a Args) (report.Report, error) {
		const most = 100_000
		type row = projections.Trade
		list, err := s.View.Trades(ctx, projections.TradeQuery{Date: a.Date, Symbol: a.Symbol, Outliers: int(min(a.Outliers, most))})
		return report.Report{Title: "Trades", Tables: []report.Table{orElse(report.Stream("trades", "", sure(list),
			text("trade_id", func(t row) string { return t.ID }),
			instant("time", func(t row) time.Time { return t.Time }),
			text("symbol", func(t row) string { return t.Symbol }),
			number("price", func(t row) decimal.Decimal { return t.Price.Decimal() }),
			number("quantity", func(t row) decimal.Decimal { return t.Quantity.Decimal() }),
			text("method", func(t row) string { return string(t.Method) }),
			minor(text("buyer", func(t row) string { return t.Buyer })),
			minor(text("seller", func(t row) string { return t.Seller })),
			number("typical_price", func(t row) decimal.Decimal { return t.Typical }),
			signed("deviation_pct", func(t row) decimal.NullDecimal { return decimal.NewNullDecimal(t.Deviation) }),
			integer("event", func(t row) int64 { return t.Position }),
			integer("excluded_by", func(t row) int64 { return t.ExcludedBy }),
		), "There are no such trades that day.")}}, err
	},
}
