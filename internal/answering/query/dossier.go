package query

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/indexledger/indexledger/commands"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/answering/assurance"
	"github.com/indexledger/indexledger/internal/answering/report"
	"github.com/indexledger/indexledger/projections"
)

var dossier = Query{
	Name:    "dossier",
	Summary: "Gather a period's evidence for an assurance review",
	Detail: "It verifies the ledger, and lists interventions, rule changes, restatements, times of publication, the sources\n" +
		"of prices, access and open alerts. Each part names the IOSCO principle that it is evidence for; it claims no compliance.",
	Example: "indexledger dossier --from 2024-04-01 --to 2024-06-30 -o q2.xlsx\nindexledger dossier --from 2024-04-01 --to 2024-06-30 -o q2.html",
	Params:  []Param{required(fromDate), required(toDate)},
	Run:     runDossier,
}

func required(p Param) Param {
	p.Required = true
	return p
}

// A part is one kind of evidence.
type part struct {
	table      report.Table
	finding    string // what its rows come to, in a sentence
	principles string // of IOSCO's Principles for Financial Benchmarks (FR07/13)
}

// A gathering is a dossier in the making.
type gathering struct {
	Source
	period   assurance.Period
	record   *assurance.Record
	register []assurance.Intervention
	notes    []string
}

func runDossier(ctx context.Context, s Source, a Args) (report.Report, error) {
	switch {
	case a.From == 0 || a.To == 0:
		return report.Report{}, Invalid("a dossier is for a period, from one day to another")
	case a.From > a.To:
		return report.Report{}, backwards(a)
	case s.View.Position() == 0:
		return report.Report{}, Invalid("the ledger is empty, and has no evidence to give")
	}
	g := &gathering{Source: s, period: assurance.Period{From: a.From, To: a.To}}
	v, failure := Verify(ctx, s.Ledger)
	if ctx.Err() != nil {
		return report.Report{}, ctx.Err()
	}
	r := report.Report{
		Title:    fmt.Sprintf("%s: evidence for %s", s.View.ReferenceData().Definition().Name, period(a.From, a.To)),
		Facts:    []report.Fact{dateFact("from", a.From), dateFact("to", a.To), integerFact("known_at", s.View.Position())},
		Readable: true,
	}
	parts := []part{verificationPart(v, failure)}
	if failure != nil { // nothing else that the ledger says is evidence
		r.Title, r.Facts = r.Title+". THE LEDGER DOES NOT VERIFY", append(r.Facts, textFact(verifiedFact, yesNo(false)))
	} else {
		more, err := g.gather(ctx)
		if err != nil {
			return report.Report{}, err
		}
		parts, r.Facts = append(parts, more...), append(r.Facts, textFact(verifiedFact, yesNo(true)))
	}
	r.Tables = []report.Table{report.List("findings", "Findings", parts,
		text("part", func(p part) string { return p.table.Title }),
		text("finding", func(p part) string { return p.finding }),
		text("iosco_principles", func(p part) string { return p.principles }),
	)}
	for _, p := range parts {
		r.Tables = append(r.Tables, p.table)
	}
	r.Notes = g.notes
	r.Notes = append(r.Notes,
		"The principles are IOSCO's Principles for Financial Benchmarks (July 2013). Each part is evidence that a reviewer may weigh under them. "+
			"This is no statement of compliance, and the ledger knows nothing of conflicts of interest, complaints or outsourcing.",
		"Names, recorded times and dates of decision are what the ledger was told. A name at the command line is proved only by a token, and a time only by a witness.")
	return r, nil
}

const verifiedFact = "verified"

// Failure returns an error if a report, though whole, is of a ledger that did not verify.
func Failure(r report.Report) error {
	if slices.Contains(r.Facts, textFact(verifiedFact, yesNo(false))) {
		return errors.New("the ledger does not verify; the dossier says where, and holds nothing else")
	}
	return nil
}

// verifying holds a token while a ledger is verified. That takes every core, so requests take turns.
var verifying = make(chan struct{}, 1)

// Verify verifies a ledger by itself, when its turn comes.
func Verify(ctx context.Context, ledger *commands.Ledger) (commands.Verification, error) {
	select {
	case verifying <- struct{}{}:
		defer func() { <-verifying }()
		return ledger.Verify(ctx, commands.Trust{}, nil)
	case <-ctx.Done():
		return commands.Verification{}, ctx.Err()
	}
}

func (g *gathering) gather(ctx context.Context) (parts []part, err error) {
	if g.record, err = assurance.Read(ctx, g.View); err != nil {
		return nil, err
	}
	g.register, err = g.record.Register(ctx, func(i assurance.Intervention) bool { return i.Touches(g.period) || i.Type == events.TypeUpgrade })
	if err != nil {
		return nil, err
	}
	g.register = slices.DeleteFunc(g.register, func(i assurance.Intervention) bool { // a later upgrade may have recalculated the period
		return !i.Touches(g.period) && !slices.ContainsFunc(i.Moves, func(m projections.Move) bool { return g.period.Has(m.Date) })
	})
	if scope, isPack := g.Log.Scope(); isPack {
		g.notes = append(g.notes, fmt.Sprintf("This is from a pack, which has no tokens, and no market data after %s.", scope.To))
	}
	parts = []part{g.interventions(), g.ruleChanges()}
	for _, next := range []func(context.Context) (part, error){g.restatements, g.timeliness, g.pricing, g.access, g.alerts} {
		p, err := next(ctx)
		if err != nil {
			return nil, err
		}
		parts = append(parts, p)
	}
	return parts, nil
}

// tolerate notes an index that cannot be calculated to the period's end. That is evidence too.
func (g *gathering) tolerate(err error) error {
	failure, ok := errors.AsType[*projections.IncalculableError](err)
	if !ok {
		return err
	}
	if note := failure.Error() + ". Its days from then on are not listed."; !slices.Contains(g.notes, note) {
		g.notes = append(g.notes, note)
	}
	return nil
}

// lastDay returns the period's last day of which the ledger knows.
func (g *gathering) lastDay() events.Date { return min(g.period.To, g.View.LastDay()) }

// tally says how many rows there are of each class, in the order in which the classes come.
func tally[T any](what string, rows []T, class func(T) string) string {
	var classes []string
	counts := map[string]int{}
	for _, row := range rows {
		c := class(row)
		if counts[c]++; counts[c] == 1 {
			classes = append(classes, c)
		}
	}
	if len(rows) == 0 {
		return what + ": none."
	}
	for i, c := range classes {
		classes[i] = fmt.Sprintf("%d %s", counts[c], c)
	}
	return what + ": " + strings.Join(classes, "; ") + "."
}
