package web

import (
	"encoding/json"
	"net/http"
	"slices"

	"github.com/danielgtaylor/huma/v2"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/commands"
)

// A decision is the body of a request that becomes a command.
type decision interface{ command() commands.Command }

func (a *api) addDecisions() {
	addProposal[exclusion](a, "exclude", "Propose leaving trades or orders out of the calculation")
	addProposal[reinstatement](a, "reinstate", "Propose letting excluded trades or orders count again")
	addProposal[correction](a, "correct", "Propose voiding mistaken events")
	addProposal[rebalance](a, "rebalance", "Propose a basket, or a recapping of the present one")
	addProposal[review](a, "review", "Propose the basket that a review selects")
	addProposal[adjustment](a, "adjust", "Propose replacing or multiplying a divisor")
	addProposal[ruling](a, "decide", "Propose a decision that changes no figure, such as a suspension")

	number := &huma.Param{Name: "number", In: "path", Required: true, Description: "the proposal's position in the log", Schema: &huma.Schema{Type: huma.TypeInteger}}
	a.add(writing("/proposals/{number}/approve", "approve", "Decide", "Carry out another member's proposal", number), committee, func(c *call) error {
		proposal, err := c.proposal()
		if err != nil {
			return err
		}
		return a.do(c, commands.Approve{Proposal: proposal}, nil)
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
