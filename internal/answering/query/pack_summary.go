package query

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/shopspring/decimal"

	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/events/store"
	"github.com/indexledger/indexledger/internal/answering/assurance"
	"github.com/indexledger/indexledger/internal/answering/report"
	"github.com/indexledger/indexledger/projections"
)

// mostTold is how many causes or interventions a summary puts into sentences. Tables have the rest.
const mostTold = 8

// A packSummary is what a pack's report opens with.
type packSummary struct {
	view          *projections.View
	index         string
	levels        []packedValue
	restated      []projections.Restatement
	interventions []assurance.Intervention
}

func summarise(ctx context.Context, s Source, scope store.Scope, values []packedValue) (*packSummary, error) {
	days := assurance.Period{From: scope.From, To: scope.To}
	restated, err := s.View.FindRestatements(ctx, projections.RestatementQuery{Indices: []string{scope.Index}, From: scope.From})
	if err != nil {
		return nil, err
	}
	record, err := assurance.Read(ctx, s.View)
	if err != nil {
		return nil, err
	}
	summary := &packSummary{
		view: s.View, index: scope.Index,
		levels:   slices.DeleteFunc(slices.Clone(values), func(v packedValue) bool { return v.measure != projections.Level }),
		restated: slices.DeleteFunc(restated, func(r projections.Restatement) bool { return !days.Has(r.Date) }),
	}
	summary.interventions, err = record.Bearing(ctx, scope.Index, days, summary.restated)
	return summary, err
}

func (s *packSummary) passages() []report.Passage {
	return []report.Passage{
		{Heading: "What was published", Sentences: s.published()},
		{Heading: "What changed", Sentences: s.changed()},
		{Heading: "Who decided, and who approved", Sentences: s.decided()},
	}
}

func (s *packSummary) published() []string {
	var sentences []string
	out := slices.DeleteFunc(slices.Clone(s.levels), func(v packedValue) bool { return !v.first.Valid })
	switch n := len(out); {
	case n == 1:
		sentences = append(sentences, fmt.Sprintf("The close of %s for %s was first published as %s.", s.index, spoken(out[0].date), legible(out[0].first)))
	case n > 1:
		sentences = append(sentences, fmt.Sprintf("%s was published for %d days. As first published, it went from %s on %s to %s on %s.",
			s.index, n, legible(out[0].first), spoken(out[0].date), legible(out[n-1].first), spoken(out[n-1].date)))
	}
	if unpublished := slices.DeleteFunc(slices.Clone(s.levels), func(v packedValue) bool { return v.first.Valid }); len(unpublished) > 0 {
		last := unpublished[len(unpublished)-1]
		sentences = append(sentences, fmt.Sprintf("Not published when this pack was made: %s. The log gives %s for %s.",
			daysOf(len(unpublished), unpublished[0].date), legible(last.now), spoken(last.date)))
	}
	return sentences
}

func (s *packSummary) changed() []string {
	if len(s.restated) == 0 {
		return []string{"Nothing. The log gives every published figure of these days as it was first published."}
	}
	var sentences []string
	for _, stage := range []struct {
		progress projections.Progress
		words    string
	}{
		{projections.Done, "Corrected and published again"},
		{projections.Overdue, "No longer what the log gives, and overdue to be corrected in public"},
		{projections.Due, "No longer what the log gives, and due to be corrected in public"},
		{projections.Immaterial, "No longer what the log gives, but by too little for the rules to ask for a correction"},
	} {
		var moves []projections.Move
		var days []events.Date
		for _, r := range s.restated {
			if r.Progress == stage.progress {
				moves, days = append(moves, r.Move), append(days, r.Date)
			}
		}
		if days = slices.Compact(days); len(days) > 0 {
			sentences = append(sentences, fmt.Sprintf("%s: %s. %s", stage.words, daysOf(len(days), days[0]), moveInWords(largest(moves), len(days) > 1)))
		}
	}
	return append(sentences, s.causes()...)
}

func moveInWords(m projections.Move, ofMany bool) string {
	subject := "The " + strings.ReplaceAll(string(m.Measure), "_", " ")
	if ofMany {
		subject = fmt.Sprintf("%s of %s moved most. It", subject, spoken(m.Date))
	}
	words := fmt.Sprintf("%s was published as %s, and is now %s", subject, legible(m.Before), legible(m.After))
	if !m.BasisPoints.Valid {
		return words + "."
	}
	direction := "higher"
	if m.Points.Decimal.IsNegative() {
		direction = "lower"
	}
	return fmt.Sprintf("%s: %s points (%s%%) %s.", words, legible(decimal.NewNullDecimal(m.Points.Decimal.Abs())), m.BasisPoints.Decimal.Abs().Shift(-2).StringFixed(2), direction)
}

func (s *packSummary) causes() []string {
	var causes []projections.Cause
	for _, r := range s.restated {
		for _, c := range r.Causes {
			if !slices.Contains(causes, c) {
				causes = append(causes, c)
			}
		}
	}
	return told(causes, "causes, which `restatements` lists", func(c projections.Cause) string {
		if c.Position == 0 {
			return "Cause: it was " + c.Text + "."
		}
		p := s.view.Provenance(c.Position)
		return fmt.Sprintf("Cause: %s. That is event %d, recorded by %s on %s.", c.Text, c.Position, p.Actor, p.Recorded.Format(spokenLayout))
	})
}

func (s *packSummary) decided() []string {
	if len(s.interventions) == 0 {
		return []string{"No decision took effect on these days, or changed them afterwards."}
	}
	return told(s.interventions, "interventions, which are in the table below", func(i assurance.Intervention) string {
		var when string
		if i.Decided != 0 {
			when = ", decided on " + spoken(i.Decided) + ","
		}
		who := fmt.Sprintf("was proposed by %s and approved by %s", i.Proposer, i.Approver)
		if i.Alone() {
			who = fmt.Sprintf("was recorded by %s alone; the ledger shows no second person", i.Proposer)
		}
		sentence := fmt.Sprintf("The %s (event %d)%s %s.", i.What, i.Position, when, who)
		if i.Reason != "" {
			sentence += " Reason: “" + i.Reason + "”."
		}
		if i.Minutes != "" {
			sentence += " Minutes: " + i.Minutes + "."
		}
		if i.VoidedBy != 0 {
			sentence += fmt.Sprintf(" Event %d voided it.", i.VoidedBy)
		}
		return sentence
	})
}

// told returns a sentence for each of the first few items, and one for the rest.
func told[T any](items []T, rest string, sentence func(T) string) []string {
	var sentences []string
	for _, item := range items[:min(len(items), mostTold)] {
		sentences = append(sentences, sentence(item))
	}
	if len(items) > mostTold {
		sentences = append(sentences, fmt.Sprintf("In all there are %d %s.", len(items), rest))
	}
	return sentences
}

const spokenLayout = "2 January 2006"

func spoken(day events.Date) string { return day.Time().Format(spokenLayout) }

func daysOf(n int, first events.Date) string {
	if n == 1 {
		return spoken(first)
	}
	return fmt.Sprintf("%d days, the first being %s", n, spoken(first))
}

func legible(figure decimal.NullDecimal) string {
	if !figure.Valid {
		return "nothing"
	}
	return report.Grouped(Figure(figure.Decimal))
}
