package query

import (
	"context"
	"fmt"
	"slices"
	"strconv"
	"time"

	"github.com/shopspring/decimal"

	"github.com/indexledger/indexledger/commands"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/answering/assurance"
	"github.com/indexledger/indexledger/internal/answering/report"
	"github.com/indexledger/indexledger/projections"
)

func verificationPart(v commands.Verification, failure error) part {
	p := part{principles: "17 Audits; 18 Audit trail"}
	var lines []report.Fact
	if failure != nil {
		p.finding, lines = "FAILED: "+failure.Error(), []report.Fact{textFact("failure", failure.Error())}
	} else {
		r := Verification(v)
		p.finding = fmt.Sprintf("%s. Events rehashed: %d. Published values recomputed: %d.", r.Title, v.Position, v.Publications)
		lines = r.Facts
		for _, note := range r.Notes {
			lines = append(lines, textFact("note", note))
		}
	}
	p.table = report.List("verification", "Verification", append(lines, textFact("program", "indexledger "+commands.Version())),
		text("item", func(f report.Fact) string { return f.Name }),
		text("result", func(f report.Fact) string { return f.Value }),
	)
	return p
}

func (g *gathering) interventions() part {
	return part{
		table:      registerTable("Interventions", g.register),
		principles: "4 Control framework; 5 Internal oversight; 9 Transparency of benchmark determinations",
		finding: tally("Decided, recorded or taking effect in the period", g.register, func(i assurance.Intervention) string {
			if i.Alone() {
				return "taken alone"
			}
			return "approved by a second person"
		}),
	}
}

func (g *gathering) ruleChanges() part {
	type row = assurance.RuleChange
	list := g.record.RuleChanges(g.register)
	return part{
		principles: "10 Periodic review; 12 Changes to the methodology; 13 Transition",
		finding:    tally("Changes of rules or members, by their notice", list, func(c row) string { return string(c.Notice) }),
		table: orElse(report.List("rule_changes", "Rule changes", list,
			integer("event", func(c row) int64 { return c.Position }),
			text("index", func(c row) string { return c.Index }),
			text("kind", func(c row) string { return c.Kind }),
			date("decided", func(c row) events.Date { return c.Decided }),
			date("announced", func(c row) events.Date { return c.Announced }),
			date("effective", func(c row) events.Date { return c.Effective }),
			count("days_of_notice", func(c row) (int64, bool) { return int64(c.Effective - c.Announced), c.Announced != 0 }),
			text("required", func(c row) string { return c.Required }),
			text("notice", func(c row) string { return string(c.Notice) }),
			integer("announcement_event", func(c row) int64 { return c.Announcement }),
			text("reason", func(c row) string { return c.Reason }),
		), "There were none."),
	}
}

// count is a column of whole numbers in which zero is a value.
func count[T any](name string, value func(T) (n int64, known bool)) report.Field[T] {
	return report.Field[T]{Name: name, Kind: report.Integer, Value: func(item T) string {
		if n, known := value(item); known {
			return strconv.FormatInt(n, 10)
		}
		return ""
	}}
}

func (g *gathering) restatements(ctx context.Context) (part, error) {
	type row = assurance.Restated
	status := func(r row) string {
		switch {
		case r.Progress != projections.Done:
			return string(r.Progress)
		case r.Late():
			return "restated late"
		}
		return "restated in time"
	}
	list, err := g.record.Restatements(ctx, g.period)
	return part{
		principles: "4 Control framework; 11 Content of the methodology (the handling of errors)",
		finding:    tally("Published figures that the log no longer gives", list, status),
		table: orElse(report.List("restatements", "Restatements", list,
			text("index", func(r row) string { return r.Index }),
			date("date", func(r row) events.Date { return r.Date }),
			text("measure", func(r row) string { return string(r.Measure) }),
			maybe("published", func(r row) decimal.NullDecimal { return r.Before }),
			maybe("now", func(r row) decimal.NullDecimal { return r.After }),
			signed("difference_bp", func(r row) decimal.NullDecimal { return r.BasisPoints }),
			date("deadline", func(r row) events.Date { return r.Deadline }),
			date("restated", func(r row) events.Date { return r.On }),
			text("status", status),
			minor(text("article", func(r row) string { return r.Article })),
			text("event", func(r row) string { return causeEvents(r.Causes) }),
			minor(text("cause", func(r row) string { return causeTexts(r.Causes) })),
		), "There are none."),
	}, err
}

func (g *gathering) timeliness(ctx context.Context) (part, error) {
	type row = assurance.Timing
	var list []row
	for _, x := range g.View.ReferenceData().Indices() {
		own, err := g.record.Timings(ctx, x.ID, g.period)
		if err := g.tolerate(err); err != nil {
			return part{}, err
		}
		list = append(list, own...)
	}
	return part{
		principles: "9 Transparency of benchmark determinations",
		finding:    tally("Closes, by when they were first published", list, func(t row) string { return string(t.Status) }),
		table: orElse(report.List("timeliness", "Timeliness of publication", list,
			text("index", func(t row) string { return t.Index }),
			date("date", func(t row) events.Date { return t.Date }),
			toTheSecond("first_published", func(t row) time.Time { return t.Published }),
			count("days_after", func(t row) (int64, bool) { return t.DaysAfter, !t.Published.IsZero() }),
			text("status", func(t row) string { return string(t.Status) }),
		), "No index has a close in the period."),
	}, nil
}

func (g *gathering) pricing(ctx context.Context) (part, error) {
	type row = projections.Pricing
	var list []row
	for _, x := range g.View.ReferenceData().Indices() {
		own, err := g.View.Pricings(ctx, x.ID, g.period.From, g.period.To)
		if err := g.tolerate(err); err != nil {
			return part{}, err
		}
		list = append(list, own...)
	}
	percent := func(fraction decimal.Decimal) decimal.Decimal { return fraction.Shift(2).Round(2) }
	finding := tally("Closes", list, func(p row) string {
		if p.CarriedMembers > 0 {
			return "with a carried price"
		}
		return "on the day's own prices"
	})
	if len(list) > 0 {
		if worst := slices.MaxFunc(list, func(a, b row) int { return a.Carried.Cmp(b.Carried) }); worst.Carried.IsPositive() {
			finding += fmt.Sprintf(" The most weight carried was %s%%, in %s on %s.", Figure(percent(worst.Carried)), worst.Index, worst.Date)
		}
	}
	return part{
		principles: "7 Data sufficiency; 8 Hierarchy of data inputs; 9 Transparency of benchmark determinations", finding: finding,
		table: orElse(report.List("pricing", "Weight by source of price", list,
			text("index", func(p row) string { return p.Index }),
			date("date", func(p row) events.Date { return p.Date }),
			number("traded_pct", func(p row) decimal.Decimal { return percent(p.Traded) }),
			number("quoted_pct", func(p row) decimal.Decimal { return percent(p.Quoted) }),
			number("stated_pct", func(p row) decimal.Decimal { return percent(p.Stated) }),
			number("foreign_pct", func(p row) decimal.Decimal { return percent(p.Foreign) }),
			number("carried_pct", func(p row) decimal.Decimal { return percent(p.Carried) }),
			count("members", func(p row) (int64, bool) { return int64(p.Members), true }),
			count("members_carried", func(p row) (int64, bool) { return int64(p.CarriedMembers), true }),
		), "No index has a close in the period."),
	}, nil
}

func (g *gathering) access(ctx context.Context) (part, error) {
	type row = assurance.AccessChange
	change := func(c row) string {
		if c.Revoked {
			return "revoked"
		}
		return "granted"
	}
	when := func(c row) string {
		switch {
		case c.Day() < g.period.From:
			return "before the period"
		case c.Day() > g.period.To:
			return "since the period"
		}
		return "in the period"
	}
	list, err := g.record.Access(ctx, g.period.From)
	p := part{
		principles: "4 Control framework; 15 Internal controls over data collection",
		finding:    tally("Tokens held at the start, and changes since", list, func(c row) string { return change(c) + " " + when(c) }),
		table: orElse(report.List("access", "Access", list,
			integer("event", func(c row) int64 { return c.Position }),
			toTheSecond("recorded", func(c row) time.Time { return c.Recorded }),
			text("change", change),
			text("holder", func(c row) string { return c.Holder }),
			text("role", func(c row) string { return string(c.Role) }),
			text("by", func(c row) string { return c.Proposer }),
			text("approver", func(c row) string { return c.Approver }),
			text("when", when),
		), "Nobody held a token."),
	}
	if _, isPack := g.Log.Scope(); isPack {
		p.finding = "Not known: a pack has no tokens."
		p.table.Empty = p.finding
	}
	return p, err
}

func (g *gathering) alerts(ctx context.Context) (part, error) {
	list, err := g.View.Alerts(ctx, g.lastDay())
	return part{
		principles: "5 Internal oversight; 10 Periodic review; 15 Internal controls over data collection",
		finding:    tally("Alerts of "+g.lastDay().String()+" that are still open", list, func(a projections.Alert) string { return string(a.Urgency) }),
		table:      alertTable("Open alerts", list),
	}, err
}
