package query

import (
	"cmp"
	"context"
	"slices"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/answering/report"
	"github.com/indexledger/indexledger/internal/base/private"
	"github.com/indexledger/indexledger/projections"
)

// plain is a column of figures as an event states them.
func plain[T any](name string, value func(T) events.Number) report.Field[T] {
	return report.Field[T]{Name: name, Kind: report.Number, Value: func(item T) string { return string(value(item)) }}
}

func (a Args) covers(day events.Date) bool { return day >= a.From && (a.To == 0 || day <= a.To) }

var securities = Query{
	Name:    "securities",
	Summary: "List the securities as they stand on a day",
	Example: "indexledger securities\nindexledger securities --date 2024-03-28",
	Params:  []Param{dateParam("date", "the market day (default: as last recorded, coming changes included)", func(a *Args) *events.Date { return &a.Date })},
	Run: func(_ context.Context, s Source, a Args) (report.Report, error) {
		market, day := s.View.ReferenceData(), a.Date
		if changes := market.Changes(); day == 0 && len(changes) > 0 {
			day = changes[len(changes)-1].Event.Day()
		}
		var rows []events.Security
		for _, security := range market.Securities() {
			if security.Exists(day) {
				rows = append(rows, *security.Listing(day))
				rows[len(rows)-1].Symbol = security.Symbol(day)
			}
		}
		type row = events.Security
		return report.Report{Title: "Securities", Tables: []report.Table{orElse(report.List("securities", "", rows,
			text("symbol", func(s row) string { return s.Symbol }),
			text("name", func(s row) string { return s.Name }),
			text("isin", func(s row) string { return s.ISIN }),
			minor(text("issuer", func(s row) string { return s.Issuer })),
			text("kind", func(s row) string { return string(s.Kind) }),
			text("segment", func(s row) string { return s.Segment }),
			text("currency", func(s row) string { return s.Currency }),
			text("status", func(s row) string { return string(s.Status) }),
			text("underlying", func(s row) string { return s.Underlying }),
		), "There are none.")}}, nil
	},
}

// changesOf returns the standing events of one type that the arguments ask for, the latest first.
func changesOf[E events.Event](view *projections.View, a Args) ([]aggregate.Entry[E], error) {
	market := view.ReferenceData()
	holders := market.Holders(a.Symbol)
	if _, err := market.Security(a.Symbol); a.Symbol != "" && err != nil {
		return nil, notFound(err.Error())
	}
	var found []aggregate.Entry[E]
	for _, c := range slices.Backward(market.Changes()) {
		if e, ok := c.Event.(E); ok && a.covers(e.Day()) && (a.Symbol == "" || slices.Contains(holders, c.Security) || slices.Contains(holders, c.Other)) {
			found = append(found, aggregate.Entry[E]{Position: c.Position, Event: e})
		}
	}
	return found, nil
}

var actions = Query{
	Name:    "actions",
	Summary: "List the corporate actions, the latest ex-date first",
	Example: "indexledger actions --from 2024-06-01\nindexledger actions --symbol ALTN",
	Params:  []Param{fromDate, toDate, ofSymbol},
	Run: func(_ context.Context, s Source, a Args) (report.Report, error) {
		type row = aggregate.Entry[*events.Action]
		rows, err := changesOf[*events.Action](s.View, a)
		return report.Report{Title: "Corporate actions", Tables: []report.Table{orElse(report.List("actions", "", rows,
			date("date", func(r row) events.Date { return r.Event.Date }),
			text("symbol", func(r row) string { return r.Event.Symbol }),
			text("type", func(r row) string { return string(r.Event.Kind) }),
			text("ratio", func(r row) string { return r.Event.Ratio.String() }),
			plain("amount", func(r row) events.Number { return r.Event.Amount }),
			text("currency", func(r row) string { return r.Event.Currency }),
			text("new_symbol", func(r row) string { return r.Event.NewSymbol }),
			integer("event", func(r row) int64 { return r.Position }),
		), "There are none.")}}, err
	},
}

var counts = Query{
	Name:    "counts",
	Summary: "List the stated counts of shares and free floats, the latest first",
	Detail:  "These are the rows as recorded. `constituents` has each member's count after splits and rights issues.",
	Example: "indexledger counts --symbol ALTN",
	Params:  []Param{fromDate, toDate, ofSymbol},
	Run: func(_ context.Context, s Source, a Args) (report.Report, error) {
		type row = aggregate.Entry[*events.Shares]
		rows, err := changesOf[*events.Shares](s.View, a)
		return report.Report{Title: "Counts of shares", Tables: []report.Table{orElse(report.List("counts", "", rows,
			date("date", func(r row) events.Date { return r.Event.Date }),
			text("symbol", func(r row) string { return r.Event.Symbol }),
			plain("shares", func(r row) events.Number { return r.Event.Shares }),
			plain("free_float", func(r row) events.Number { return r.Event.FreeFloat }),
			plain("free_float_shares", func(r row) events.Number { return r.Event.FreeFloatShares }),
			integer("event", func(r row) int64 { return r.Position }),
		), "There are none.")}}, err
	},
}

var calendar = Query{
	Name:    "calendar",
	Summary: "List the holidays and the working weekend days, the latest first",
	Example: "indexledger calendar --from 2024-01-01",
	Params:  []Param{fromDate, toDate},
	Run: func(ctx context.Context, s Source, a Args) (report.Report, error) {
		type row = projections.Entry
		entries, err := s.View.Entries(ctx, projections.Filter{Type: events.TypeCalendar, From: a.From, To: a.To})
		if err != nil {
			return report.Report{}, err
		}
		var rows []row
		for e, err := range entries {
			if err != nil {
				return report.Report{}, err
			}
			if e.VoidedBy == 0 {
				rows = append(rows, e)
			}
		}
		slices.SortFunc(rows, func(a, b row) int { return cmp.Compare(b.Event.Day(), a.Event.Day()) })
		return report.Report{Title: "Calendar", Tables: []report.Table{orElse(report.List("calendar", "", rows,
			date("date", func(e row) events.Date { return e.Event.Day() }),
			text("weekday", func(e row) string { return e.Event.Day().Time().Weekday().String() }),
			text("status", func(e row) string { return string(e.Event.(*events.Calendar).Status) }),
			integer("event", func(e row) int64 { return e.Position }),
		), "There are none.")}, Notes: []string{"Any other weekday trades, and so does a weekend day that has a trade."}}, nil
	},
}

var baskets = Query{
	Name:    "baskets",
	Summary: "List the baskets that are decided and still to come",
	Detail:  "The symbol * keeps the members. A basket without factors is weighed when it takes effect.",
	Example: "indexledger baskets\nindexledger baskets KASE --from 2024-01-01",
	Index:   Optional,
	Params:  []Param{dateParam("from", "the first effective day (default: the day after the latest with data)", func(a *Args) *events.Date { return &a.From }), toDate},
	Run: func(_ context.Context, s Source, a Args) (report.Report, error) {
		if _, err := private.Of(s.View).ReferenceIndex(a.Index); a.Index != "" && err != nil {
			return report.Report{}, err
		}
		type row struct {
			*events.Basket
			events.Member
			position int64
		}
		var rows []row
		a.From = cmp.Or(a.From, s.View.LastDay()+1)
		for _, x := range s.View.ReferenceData().Indices() {
			for _, b := range x.Baskets {
				if (a.Index != "" && x.ID != a.Index) || !a.covers(b.Event.Date) {
					continue
				}
				for _, m := range b.Event.Members {
					rows = append(rows, row{b.Event, m, b.Position})
				}
			}
		}
		return report.Report{Title: "Baskets", Tables: []report.Table{orElse(report.List("baskets", "", rows,
			text("index", func(r row) string { return r.Index }),
			date("date", func(r row) events.Date { return r.Date }),
			text("symbol", func(r row) string { return r.Symbol }),
			plain("factor", func(r row) events.Number { return r.Factor }),
			minor(date("reference_date", func(r row) events.Date { return r.Reference })),
			date("decided", func(r row) events.Date { return r.Decided }),
			text("minutes", func(r row) string { return r.Minutes }),
			integer("event", func(r row) int64 { return r.position }),
		), "There are none.")}}, nil
	},
}
