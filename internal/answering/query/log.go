package query

import (
	"cmp"
	"context"
	"iter"
	"slices"
	"strings"
	"time"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/answering/report"
	"github.com/indexledger/indexledger/projections"
)

var eventLog = Query{
	Name:    "log",
	Summary: "Show the events themselves, with who recorded them and from which file",
	Detail:  "CSV, JSON and xlsx also give each file's SHA-256.",
	Example: "indexledger log --type exclusion\nindexledger log --symbol ALTN --date 2024-03-28\nindexledger log --event 1234",
	Params: []Param{
		textParam("type", "only this type, such as trade, action or basket", func(a *Args) *string { return &a.Type }),
		ofSymbol,
		textParam("index", "only those about this index", func(a *Args) *string { return &a.Index }),
		dateParam("date", "only those of this market day", func(a *Args) *events.Date { return &a.Date }),
		fromDate, toDate,
		textParam("actor", "only those that this actor recorded", func(a *Args) *string { return &a.Actor }),
		textParam("event", "only the event with this position or id", func(a *Args) *string { return &a.Event }),
		integerParam("after", "only those after this position", func(a *Args) *int64 { return &a.After }),
		integerParam("before", "only those before this position", func(a *Args) *int64 { return &a.Before }),
		switchParam("newest-first", "start from the end of the log", func(a *Args) *bool { return &a.NewestFirst }),
		integerParam("limit", "at most this many", func(a *Args) *int64 { return &a.Limit }),
	},
	Run: func(ctx context.Context, s Source, a Args) (report.Report, error) {
		if a.Event != "" {
			position, err := s.View.Find(a.Event)
			if err != nil {
				return report.Report{}, err
			}
			a.After, a.Before = position-1, position+1
		}
		entries, err := s.View.Entries(ctx, projections.Filter{
			Type: typeNamed(a.Type), Symbol: a.Symbol, Index: a.Index, Actor: a.Actor, From: cmp.Or(a.Date, a.From), To: cmp.Or(a.Date, a.To),
			After: a.After, Before: a.Before, NewestFirst: a.NewestFirst,
		})
		type row = projections.Entry
		zone := s.View.ReferenceData().Zone()
		return report.Report{Tables: []report.Table{orElse(report.Stream("events", "", limited(entries, a.Limit),
			integer("position", func(e row) int64 { return e.Position }),
			text("id", func(e row) string { return e.ID }),
			text("recorded", func(e row) string { return recorded(e.Provenance) }),
			text("actor", func(e row) string { return e.Actor }),
			text("source", func(e row) string { return e.Source }),
			text("type", func(e row) string { return string(e.Type) }),
			date("date", func(e row) events.Date { return e.Event.Day() }),
			integer("voided_by", func(e row) int64 { return e.VoidedBy }),
			text("details", func(e row) string { return detailsIn(zone, e.Event) }),
			minor(text("sha256", func(e row) string { return e.SourceHash })),
		), "No event matches.")}}, err
	},
}

// typeNamed also takes the name of a table for that of its events.
func typeNamed(name string) events.Type {
	if name == "securities" {
		return events.TypeSecurity
	}
	if singular := events.Type(strings.TrimSuffix(name, "s")); slices.Contains(events.Types(), singular) {
		return singular
	}
	return events.Type(name)
}

// Details returns an event's fields on one line, without its date. A token's hash is nobody's business.
func Details(e events.Event) string { return detailsIn(time.UTC, e) }

// detailsIn gives a trade's or an order's time in a zone, so that it reads as in the file that it came from.
func detailsIn(zone *time.Location, e events.Event) string {
	var fields []string
	for _, f := range events.Describe(e) {
		if f.Name == "time" && zone != nil {
			if moment, err := time.Parse(time.RFC3339Nano, f.Value); err == nil {
				f.Value = moment.In(zone).Format(timeLayout)
			}
		}
		if f.Name != "date" && f.Name != "sha256" {
			fields = append(fields, f.Name+"="+f.Value)
		}
	}
	return strings.Join(fields, " ")
}

func limited[T any](items iter.Seq2[T, error], limit int64) iter.Seq2[T, error] {
	return func(yield func(T, error) bool) {
		n := int64(0)
		items(func(item T, err error) bool {
			n++
			return yield(item, err) && n != limit
		})
	}
}

var onlyOpen = switchParam("open", "only those that still need someone", func(a *Args) *bool { return &a.Open })

var proposals = Query{
	Name:    "proposals",
	Summary: "Show the decisions that were proposed through the API or the console",
	Example: "indexledger proposals --open",
	Params:  []Param{onlyOpen},
	Run: func(_ context.Context, s Source, a Args) (report.Report, error) {
		type row = aggregate.Proposal
		list := slices.DeleteFunc(slices.Clone(s.View.ReferenceData().Proposals()), func(p row) bool { return a.Open && p.Verdict != nil })
		verdict := func(p row) *events.Verdict { return cmp.Or(p.Verdict, &events.Verdict{Outcome: "open"}) }
		return report.Report{Title: "Proposals", Tables: []report.Table{orElse(report.List("proposals", "", list,
			integer("proposal", func(p row) int64 { return p.Position }),
			text("recorded", func(p row) string { return recorded(s.View.Provenance(p.Position)) }),
			text("proposer", func(p row) string { return p.Event.Proposer }),
			text("status", func(p row) string { return string(verdict(p).Outcome) }),
			text("by", func(p row) string { return verdict(p).Member }),
			text("summary", func(p row) string { return p.Event.Summary }),
			text("why_rejected", func(p row) string { return verdict(p).Reason }),
		), "There are none.")}}, nil
	},
}

// Tokens returns who holds a token.
func Tokens(view *projections.View) report.Report {
	return report.Report{Tables: []report.Table{orElse(report.List("tokens", "", view.ReferenceData().Tokens(),
		text("holder", func(t events.Token) string { return t.Holder }),
		text("role", func(t events.Token) string { return string(t.Role) }),
	), "Nobody has a token, so a server listens on loopback only, and is read-only.")}}
}
