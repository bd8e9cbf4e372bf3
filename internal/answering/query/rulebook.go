package query

import (
	"cmp"
	"context"
	"fmt"
	"strings"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/answering/report"
	"github.com/indexledger/indexledger/internal/base/private"
	"github.com/indexledger/indexledger/internal/base/rulebook"
	"github.com/indexledger/indexledger/projections"
)

var rulebookText = Query{
	Name:    "rulebook",
	Summary: "Show a rulebook's criteria, deadlines, triggers and readings, and what each amendment changed",
	Detail:  "With neither an id nor an index, it lists the rulebooks.",
	Example: "indexledger rulebook\nindexledger rulebook kase -o kase-2025.toml\nindexledger rulebook KASE --date 2024-04-12 --format table",
	Index:   Optional,
	Params: []Param{
		textParam("rulebook", "the rulebook, if it is not an index's", func(a *Args) *string { return &a.Rulebook }),
		dateParam("date", "the text in force on this day (default: the last that was recorded)", func(a *Args) *events.Date { return &a.Date }),
	},
	Run: func(_ context.Context, s Source, a Args) (report.Report, error) {
		return RulebooksOf(s.View.ReferenceData()).Report(a)
	},
}

// Rulebooks answers questions about a ledger's rulebooks, or without a ledger about the built-in ones.
type Rulebooks struct {
	library *rulebook.Library
	market  *aggregate.Market
}

// RulebooksOf returns a market's rulebooks. One with no definition yet will begin at the latest edition.
func RulebooksOf(market *aggregate.Market) Rulebooks {
	if market.Zone() == nil {
		return Rulebooks{rulebook.NewLibrary(events.LatestEdition()), market}
	}
	return Rulebooks{private.Of(market).Rulebooks(), market}
}

// Named returns the arguments for a word that is a rulebook's id, or else an index's.
func (r Rulebooks) Named(word string, a Args) Args {
	if _, err := r.market.Index(word); err == nil && r.library.Check(word) != nil {
		a.Index = word
	} else {
		a.Rulebook = word
	}
	return a
}

// A notFoundError is a [projections.ErrNotFound] in its own words.
type notFoundError struct{ error }

func (notFoundError) Is(target error) bool { return target == projections.ErrNotFound }

// Find returns the text that the arguments ask for.
func (r Rulebooks) Find(a Args) (rulebook.Version, error) {
	id, day := a.Rulebook, cmp.Or(a.Date, lastPossibleDay)
	if a.Index != "" {
		x, err := r.market.Index(a.Index)
		if err != nil {
			return rulebook.Version{}, notFoundError{err}
		}
		if id = cmp.Or(id, x.Rules(day).Rulebook); id == "" {
			return rulebook.Version{}, notFoundError{fmt.Errorf("%s follows no rulebook; give it one in market.toml, as rulebook = \"ID\"", x.ID)}
		}
	}
	if err := r.library.Check(id); err != nil {
		return rulebook.Version{}, notFoundError{fmt.Errorf("there is no such rulebook: %w", err)}
	}
	return r.library.On(id, day), nil
}

const lastPossibleDay events.Date = 1<<31 - 1

// Report returns the rulebook that the arguments ask for, or the list of all if they name none.
func (r Rulebooks) Report(a Args) (report.Report, error) {
	if a.Index == "" && a.Rulebook == "" {
		return r.list(cmp.Or(a.Date, lastPossibleDay)), nil
	}
	v, err := r.Find(a)
	if err != nil {
		return report.Report{}, err
	}
	type line = rulebook.Line
	return report.Report{
		Title: v.Title,
		Facts: []report.Fact{
			textFact("id", v.ID), textFact("source", sourceOf(v)), dateFact("effective", v.Effective),
			textFact("reason", v.Reason), textFact("minutes", v.Minutes),
		},
		Tables: []report.Table{
			report.List("rulebook", "", v.Lines()[1:],
				text("section", func(l line) string { return l.Section }),
				text("key", func(l line) string { return l.Key }),
				text("value", func(l line) string { return l.Value })),
			amendmentTable(r.library.Versions(v.ID)),
		},
	}, nil
}

func sourceOf(v rulebook.Version) string {
	if v.Position == 0 {
		return "built in"
	}
	return fmt.Sprintf("event %d", v.Position)
}

func amendmentTable(versions []rulebook.Version) report.Table {
	type row struct {
		rulebook.Version
		rulebook.Change
	}
	var rows []row
	for i, v := range versions[1:] {
		changes := v.Changes(versions[i].Rulebook)
		if len(changes) == 0 {
			changes = []rulebook.Change{{Section: "no change"}}
		}
		for _, change := range changes {
			rows = append(rows, row{v, change})
		}
	}
	return report.List("amendments", "Amendments", rows,
		date("effective", func(r row) events.Date { return r.Effective }),
		integer("event", func(r row) int64 { return r.Position }),
		text("section", func(r row) string { return r.Section }),
		text("key", func(r row) string { return r.Key }),
		text("before", func(r row) string { return r.Before }),
		text("after", func(r row) string { return r.After }),
		minor(text("reason", func(r row) string { return r.Reason })),
		minor(text("minutes", func(r row) string { return r.Minutes })))
}

func (r Rulebooks) list(day events.Date) report.Report {
	type row = rulebook.Version
	var rows []row
	for _, id := range r.library.IDs() {
		rows = append(rows, r.library.On(id, day))
	}
	followers := map[string][]string{}
	for _, x := range r.market.Indices() {
		id := x.Rules(day).Rulebook
		followers[id] = append(followers[id], x.ID)
	}
	return report.Report{Title: "Rulebooks", Tables: []report.Table{report.List("rulebooks", "", rows,
		text("rulebook", func(v row) string { return v.ID }),
		text("source", sourceOf),
		date("effective", func(v row) events.Date { return v.Effective }),
		text("indices", func(v row) string { return strings.Join(followers[v.ID], " ") }),
		text("title", func(v row) string { return v.Title }),
	)}}
}
