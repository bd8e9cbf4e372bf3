package query

import (
	"cmp"
	"context"
	"fmt"

	"github.com/shopspring/decimal"

	"github.com/indexledger/indexledger/commands"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/answering/report"
	"github.com/indexledger/indexledger/projections"
)

var policy = Query{
	Name:    "policy",
	Summary: "Show whether the two-person policy is on",
	Detail: "While it is on, whatever would change the rules or a published figure becomes a proposal, which a member of\n" +
		"the committee other than its proposer must approve. It needs two members with tokens.",
	Example: "indexledger policy\nindexledger policy --two-person on",
	Run: func(_ context.Context, s Source, _ Args) (report.Report, error) {
		state := "off"
		if s.View.ReferenceData().TwoPerson() {
			state = "on"
		}
		return report.Report{Title: "The two-person policy is " + state, Facts: []report.Fact{textFact("two_person", state)}}, nil
	},
}

// withProposal completes the report of a write that made or approved a proposal. Both get the same
// tables, so the approver reads what the proposer read.
func withProposal(out report.Report, r commands.Receipt) report.Report {
	p := r.Proposal
	if !r.DryRun || !p.Waiting {
		out.Facts = append(out.Facts, integerFact("proposal", p.Number))
	}
	if r.Secret != "" { // with a table, CSV would lose the only copy
		out.Notes = append(out.Notes, fmt.Sprintf("It works only once a member of the committee approves proposal %d.", p.Number))
		return out
	}
	if r.DryRun && !p.Waiting {
		out.Facts = append(out.Facts, textFact("fingerprint", p.Fingerprint))
	}
	if len(p.Parameters) > 0 {
		out.Tables = append(out.Tables, report.List("rules", "The rules", p.Parameters,
			text("index", func(c commands.ParameterChange) string { return c.Index }),
			text("parameter", func(c commands.ParameterChange) string { return c.Name }),
			text("now", func(c commands.ParameterChange) string { return cmp.Or(c.Before, "unset") }),
			text("proposed", func(c commands.ParameterChange) string { return cmp.Or(c.After, "unset") })))
	}
	if len(p.Members) > 0 {
		out.Tables = append(out.Tables, memberChangeTable(p.Members))
	}
	if p.Waiting && r.Restated == nil && r.Bulletin == nil {
		out.Tables = append(out.Tables, report.List("proposed", "What waits for approval", p.Events, text("event", Describe)))
	}
	out.Notes = append(out.Notes, ProposalWarnings(p)...)
	if !p.Waiting {
		return out
	}
	because := ""
	if p.Why != "" {
		because = ", since " + p.Why
	}
	if r.DryRun {
		out.Notes = append(out.Notes, "This would be a proposal"+because+".")
		return out
	}
	if r.Restated != nil || r.Bulletin != nil {
		out.Title += " (proposed, not published)"
	} else if r.First != 0 {
		out.Title += fmt.Sprintf("; proposal %d waits for approval", p.Number)
	}
	out.Notes = append(out.Notes, fmt.Sprintf("Proposal %d changes nothing until another person, a member of the committee, approves it%s.", p.Number, because))
	return out
}

// ProposalWarnings returns what an approver must not overlook.
func ProposalWarnings(p *commands.Proposal) []string {
	var warnings []string
	if p.Changed {
		warnings = append(warnings, "The log has changed since this was proposed, and it may not do what its proposer saw.")
	}
	for _, e := range p.Events {
		basket, ok := e.(*events.Basket)
		if !ok {
			continue
		}
		if basket.Members[0].Factor == "" {
			warnings = append(warnings, "The basket of "+basket.Index+" pins no factors, so its weights will be set when it takes effect.")
		}
		for _, m := range basket.Members {
			if m.Multiplier != "" {
				warnings = append(warnings, fmt.Sprintf("In %s, the value of %s is multiplied by %s before it is weighed.", basket.Index, m.Symbol, m.Multiplier))
			}
		}
	}
	for _, c := range p.Members {
		if c.AboveCap {
			warnings = append(warnings, fmt.Sprintf("With its proposed factor, %s would weigh %s%% in %s, which is above the cap.", c.Symbol, c.Weight.Decimal.Shift(2).StringFixed(2), c.Index))
		}
	}
	return warnings
}

func memberChangeTable(changes []commands.MemberChange) report.Table {
	type row = commands.MemberChange
	return report.List("members", "Members and weights", changes,
		text("index", func(c row) string { return c.Index }),
		text("symbol", func(c row) string { return c.Symbol }),
		text("change", func(c row) string {
			switch {
			case c.Joins:
				return "joins"
			case c.Leaves:
				return "leaves"
			}
			return "stays"
		}),
		maybe("current_weight", func(c row) decimal.NullDecimal { return c.CurrentWeight }),
		maybe("weight", func(c row) decimal.NullDecimal { return c.Weight }),
		maybe("factor", func(c row) decimal.NullDecimal { return c.Factor }),
	)
}

// Describe is [projections.Summary], with plainer words for the events that record who may do what.
func Describe(event events.Event) string {
	switch e := event.(type) {
	case *events.Token: // its hash is of no use to a reader
		return "token for " + e.Holder + ", as " + string(e.Role)
	case *events.Revocation:
		return "revocation of the token of " + e.Holder
	case *events.Proposal:
		return "proposed: " + e.Summary
	case *events.Preview:
		return fmt.Sprintf("fingerprint of what the proposer of proposal %d saw", e.Proposal)
	case *events.Verdict:
		return fmt.Sprintf("proposal %d %s by %s", e.Proposal, e.Outcome, e.Member)
	case *events.Policy:
		if e.TwoPerson {
			return "two-person policy on"
		}
		return "two-person policy off"
	case *events.Acknowledgement:
		return fmt.Sprintf("acknowledged: %s (%s)", e.Message, e.Note)
	}
	return projections.Summary(event)
}
