package web

import (
	"cmp"
	"encoding/json"
	"net/http"
	"slices"

	"github.com/danielgtaylor/huma/v2"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/commands"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/answering/query"
	"github.com/indexledger/indexledger/internal/answering/workday"
)

// A decision is the body of a request that becomes a command.
type decision interface{ command() commands.Command }

func (a *api) addDecisions() {
	addProposal[exclusion](a, "exclude", "Propose leaving trades or orders out of the calculation")
	addProposal[reinstatement](a, "reinstate", "Propose letting excluded trades or orders count again")
	addProposal[correction](a, "correct", "Propose voiding mistaken events")
	addProposal[writeCorrection](a, "correct-write", "Propose voiding all of one write, such as a wrong file")
	addProposal[amendment](a, "amend", "Propose changing an index's rules from a date")
	addProposal[rulebookAmendment](a, "rulebook", "Propose a new text of a rulebook from a date")
	addProposal[rebalance](a, "rebalance", "Propose a basket, or a recapping of the present one")
	addProposal[review](a, "review", "Propose the basket that a review selects")
	addProposal[adjustment](a, "adjust", "Propose replacing or multiplying a divisor")
	addProposal[ruling](a, "decide", "Propose a decision that changes no figure, such as a suspension")
	addProposal[upgrade](a, "upgrade", "Propose moving the ledger to the latest edition of the calculation")

	number := &huma.Param{Name: "number", In: "path", Required: true, Description: "the proposal's position in the log", Schema: &huma.Schema{Type: huma.TypeInteger}}
	seen := parameter("seen", "approve only what the dry run with this fingerprint showed", query.Text)
	a.add(writing("/proposals/{number}/approve", "approve", "Decide", "Carry out another member's proposal", number, seen), committee, func(c *call) error {
		proposal, err := c.proposal()
		if err != nil {
			return err
		}
		return a.do(c, commands.Approve{Proposal: proposal, Seen: c.params.Get("seen")}, nil)
	})
	addJSON(a, writing("/proposals/{number}/reject", "reject", "Decide", "Reject a proposal, or withdraw one's own", number), committee, func(c *call, body rejection) error {
		proposal, err := c.proposal()
		if err != nil {
			return err
		}
		return a.do(c, commands.Reject{Proposal: proposal, Reason: body.Reason}, []byte(body.Reason))
	})
	addJSON(a, writing("/publish", "publish", "Record", "Record closing values as published"), publishers, func(c *call, body publication) error {
		return a.decide(c, body, body.command())
	})
	addJSON(a, writing("/policy", "set-policy", "Decide", "Turn the two-person policy on, or propose turning it off"), committee, func(c *call, body policyChange) error {
		return a.decide(c, body, body.command())
	})
	addJSON(a, writing("/undo", "undo", "Record", "Void an import of one's own, or propose that if it takes two"), operators, func(c *call, body undo) error {
		return a.decide(c, body, body.command())
	})
	addJSON(a, writing("/acknowledge", "acknowledge", "Record", "Record that the open alerts about a day were checked"), publishers, a.acknowledge)
}

func (a *api) acknowledge(c *call, body acknowledgement) error {
	command, err := workday.Acknowledge(c.r.Context(), c.view, cmp.Or(events.Date(body.Date), c.view.LastDay()), body.Note, workday.OfKinds(body.Kinds))
	if err != nil {
		return err
	}
	content, err := json.Marshal(body)
	if err != nil {
		return err
	}
	return a.do(c, command, content)
}

// addProposal is the only way from a request to a decision of the committee, so none can skip its approval.
func addProposal[D decision](a *api, name, summary string) {
	op := writing("/proposals/"+name, "propose-"+name, "Decide", summary)
	op.Description = "The answer shows what would move. Nothing does until a different member approves."
	addJSON(a, op, committee, func(c *call, body D) error { return a.decide(c, body, commands.Propose{Decision: body.command()}) })
}

func (a *api) decide(c *call, body decision, command commands.Command) error {
	content, err := json.Marshal(body)
	if err != nil {
		return err
	}
	return a.do(c, command, content)
}

func (c *call) proposal() (int64, error) {
	number, err := parseWhole("the proposal's number", c.r.PathValue("number"))
	if err == nil && !slices.ContainsFunc(c.view.ReferenceData().Proposals(), func(p aggregate.Proposal) bool { return p.Position == number }) {
		err = problem(http.StatusNotFound, "there is no proposal %d", number)
	}
	return number, err
}
