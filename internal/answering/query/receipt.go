package query

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"

	"github.com/shopspring/decimal"

	"github.com/indexledger/indexledger/commands"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/answering/report"
	"github.com/indexledger/indexledger/internal/reading/intake"
	"github.com/indexledger/indexledger/projections"
)

// Receipt returns the report of what a command did, or would do. Readings are those of an import's files.
func Receipt(r commands.Receipt, readings ...intake.Reading) report.Report {
	if r.Proposal != nil {
		return withProposal(receipt(r, readings), r)
	}
	return receipt(r, readings)
}

func receipt(r commands.Receipt, readings []intake.Reading) report.Report {
	out := report.Report{Title: Outcome(r), Facts: []report.Fact{textFact("secret", r.Secret)}, Notes: r.Notes, Minor: []string{"first", "position"}}
	if !r.DryRun {
		out.Facts = append(out.Facts, report.Fact{Name: "first", Value: whole(r.First), Kind: report.Integer}, integerFact("position", r.Last))
	}
	if r.Secret != "" { // with a table, CSV would lose the only copy
		out.Notes = append(out.Notes, "Copy the secret now: the ledger keeps only its hash.")
		return out
	}
	imported := len(readings) > 0 || r.Counts != nil
	switch {
	case imported:
		out.Tables = append(out.Tables, countTable(r.Counts), readingTable(readings))
		out.Notes = append(out.Notes, importNotes(r, readings)...)
	case r.Review != nil:
		out.Facts = append(out.Facts, numberFact("turnover", r.Review.Turnover))
		out.Tables = append(out.Tables, candidateTable(*r.Review))
	case r.Weights != nil:
		out.Tables = append(out.Tables, weightTable(r.Weights))
	case r.Restated != nil || r.Bulletin != nil:
		return publication(out, r)
	}
	out.Tables = append(out.Tables, moveTable(r.Effects))
	effects := effectTable(r.Effects)
	if slices.ContainsFunc(r.Events, func(e events.Event) bool { return e.Type().BearsOnFigures() }) {
		effects.Empty = "No figure moves."
	}
	if out.Tables = append(out.Tables, effects); !imported {
		out.Tables = append(out.Tables, report.List("events", "", r.Events, text("event", Describe)))
	}
	for _, e := range r.Effects {
		if e.Failure != nil {
			out.Notes = append(out.Notes, e.Failure.Error())
		}
		if slices.ContainsFunc(e.Moves, func(m projections.Move) bool { return m.Measure == projections.Level && !m.After.Valid }) {
			out.Notes = append(out.Notes, "A day of "+e.Index+" with no figure after is no longer in its series.")
		}
	}
	return out
}

// Reminders returns what is still to do after a write.
func Reminders(r commands.Receipt) []string {
	if r.Proposal != nil && r.Proposal.Waiting && !r.DryRun {
		return []string{fmt.Sprintf("Another member of the committee reads it with `approve %d --dry-run`, and approves it with `approve %[1]d --token THEIRS`.", r.Proposal.Number)}
	}
	if r.MovesPublished {
		return []string{"Days that move were already published. `restatements` shows what is then to be restated, with `publish --reason`."}
	}
	return nil
}

// Outcome says what a write recorded.
func Outcome(r commands.Receipt) string {
	events := fmt.Sprintf("events %d to %d", r.First, r.Last)
	if r.First == r.Last {
		events = fmt.Sprintf("event %d", r.First)
	}
	switch {
	case r.First == 0:
		return "Nothing new to record"
	case r.DryRun:
		return "Dry run: nothing was written. This would record " + events
	case r.Repeated:
		return "Already recorded as " + events
	}
	return "Recorded " + events
}

func countTable(counts []commands.Count) report.Table {
	type row = commands.Count
	count := func(name string, value func(row) int64) report.Field[row] {
		return report.Field[row]{Name: name, Kind: report.Integer, Value: func(c row) string { return strconv.FormatInt(value(c), 10) }}
	}
	return report.List("counts", "", counts,
		text("type", func(c row) string { return string(c.Type) }),
		count("recorded", func(c row) int64 { return c.Recorded }),
		count("skipped", func(c row) int64 { return c.Skipped }),
		integer("corrected", func(c row) int64 { return c.Corrected }),
	)
}

func readingTable(readings []intake.Reading) report.Table {
	type row = intake.Reading
	return report.List("files", "How each file was read", readings,
		text("file", func(r row) string { return r.Source }),
		text("as", func(r row) string { return r.Kind }),
		integer("rows", func(r row) int64 { return int64(r.Rows) }),
		text("how", func(r row) string { return r.How }),
	)
}

func importNotes(r commands.Receipt, readings []intake.Reading) []string {
	var notes []string
	for _, reading := range readings {
		for _, note := range reading.Notes {
			notes = append(notes, reading.Source+": "+note)
		}
	}
	for _, c := range r.Counts {
		if c.StayVoid > 0 {
			notes = append(notes, fmt.Sprintf("Of the %s rows skipped, %d were voided by a correction and stay void; --correct --reason would record them again.", c.Type, c.StayVoid))
		}
	}
	return notes
}

func weightTable(weights []projections.Weight) report.Table {
	type row = projections.Weight
	return report.List("basket", "", weights,
		text("symbol", func(w row) string { return w.Symbol }),
		number("factor", func(w row) decimal.Decimal { return w.Factor }),
		number("weight", func(w row) decimal.Decimal { return w.Weight }),
	)
}

// moveTable has a row for each index and day that moves.
func moveTable(effects []projections.Effect) report.Table {
	type row = map[projections.Measure]projections.Move
	var rows []row
	for _, e := range effects {
		for i, move := range e.Moves {
			if i == 0 || e.Moves[i-1].Date != move.Date {
				rows = append(rows, row{"": move})
			}
			rows[len(rows)-1][move.Measure] = move
		}
	}
	fields := []report.Field[row]{
		text("index", func(r row) string { return r[""].Index }),
		date("date", func(r row) events.Date { return r[""].Date }),
		maybe("before", func(r row) decimal.NullDecimal { return r[projections.Level].Before }),
		maybe("after", func(r row) decimal.NullDecimal { return r[projections.Level].After }),
		signed("points", func(r row) decimal.NullDecimal { return r[projections.Level].Points }),
		signed("bp", func(r row) decimal.NullDecimal { return r[projections.Level].BasisPoints }),
	}
	for _, m := range []projections.Measure{projections.TotalReturn, projections.NetReturn, projections.Yield} {
		fields = append(fields, signed(string(m)+"_points", func(r row) decimal.NullDecimal { return r[m].Points }))
	}
	table := report.List("moves", "What moves", rows, fields...)
	table.Ends = 10 // a change of long ago moves every day since
	return table
}

// effectTable has a row for each index that is touched.
func effectTable(effects []projections.Effect) report.Table {
	type row = projections.Effect
	latest := func(e row) projections.Day {
		if len(e.Added) == 0 {
			return projections.Day{}
		}
		return e.Added[len(e.Added)-1]
	}
	effects = slices.DeleteFunc(slices.Clone(effects), func(e row) bool { return len(e.Moves)+len(e.Added) == 0 })
	return report.List("effects", "By index", effects,
		text("index", func(e row) string { return e.Index }),
		integer("days_moved", func(e row) int64 {
			return int64(len(slices.CompactFunc(slices.Clone(e.Moves), func(a, b projections.Move) bool { return a.Date == b.Date })))
		}),
		signed("largest_points", func(e row) decimal.NullDecimal { return largest(e.Moves).Points }),
		signed("largest_bp", func(e row) decimal.NullDecimal { return largest(e.Moves).BasisPoints }),
		date("largest_on", func(e row) events.Date { return largest(e.Moves).Date }),
		integer("new_days", func(e row) int64 { return int64(len(e.Added)) }),
		date("latest_day", func(e row) events.Date { return latest(e).Date }),
		maybe("latest_level", func(e row) decimal.NullDecimal { return latest(e).Figure(projections.Level) }),
		text("largest_of", func(e row) string { return string(largest(e.Moves).Measure) }),
	)
}

// largest returns the largest move of the level, or if that stands still, of a return series. A yield comes last,
// since a small change of one is a large part of it.
func largest(moves []projections.Move) projections.Move {
	if len(moves) == 0 {
		return projections.Move{}
	}
	ranks := map[projections.Measure]int{projections.Level: 1, projections.Yield: -1}
	return slices.MaxFunc(moves, func(a, b projections.Move) int {
		return cmp.Or(ranks[a.Measure]-ranks[b.Measure], a.BasisPoints.Decimal.Abs().Cmp(b.BasisPoints.Decimal.Abs()))
	})
}
