package console

import (
	"cmp"
	"fmt"
	"net/http"
	"slices"
	"strconv"
	"strings"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/commands"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/answering/query"
	"github.com/indexledger/indexledger/projections"
)

// decision returns the command that the page's address describes, and says what it is.
func (rq *request) decision(r events.Resolution) (commands.Command, string, error) {
	var date, until events.Date
	if err := rq.readDates(map[string]*events.Date{"date": &date, "until": &until}); err != nil {
		return nil, "", err
	}
	index := rq.Field("index")
	switch kind := rq.Field("decision"); kind {
	case "exclude", "reinstate":
		c, what := commands.Exclude{Date: date, Symbol: rq.Field("symbol"), Index: index, Resolution: r}, "trade "+rq.Field("trade")
		if order := rq.Field("order"); order != "" {
			c.Orders, what = []string{order}, "order "+order
		} else {
			c.Trades = []string{rq.Field("trade")}
		}
		title := fmt.Sprintf("%s %s of %s on %s", sentence(kind), what, c.Symbol, date)
		if kind == "reinstate" {
			return commands.Reinstate(c), title, nil
		}
		return c, title, nil
	case "void":
		// A correction has no field for minutes, so its reason carries them.
		return commands.Correct{Events: []string{rq.Field("event")}, Reason: r.Reason + "; minutes " + r.Minutes}, "Void event " + rq.Field("event"), nil
	case "review":
		q, err := rq.reviewQuery(index)
		return commands.ApplyReview{ReviewQuery: q, Resolution: r}, fmt.Sprintf("Apply the review of %s from %s", index, q.Effective), err
	case "rebalance":
		return commands.Rebalance{Index: index, Date: date, Resolution: r}, fmt.Sprintf("Reweigh the members of %s from %s", index, date), nil
	case "upgrade":
		return commands.Upgrade(r), fmt.Sprintf("Upgrade to edition %d of the calculation", events.LatestEdition()), nil
	case "":
		return nil, "", query.Invalid("choose a trade or a decision on the committee's page first")
	default:
		c := commands.Decide{Date: date, Index: index, Kind: events.DecisionKind(kind), Until: until, Resolution: r}
		return c, fmt.Sprintf("Decide %s for %s on %s", kind, index, date), nil
	}
}

// NewerEdition returns the latest edition of the calculation if the ledger is at an earlier one, and otherwise zero.
func (rq *request) NewerEdition() int {
	if rq.view.Position() == 0 || rq.view.ReferenceData().Edition() == events.LatestEdition() {
		return 0
	}
	return events.LatestEdition()
}

type proposePage struct {
	*request
	Title  string
	Effect *reportView // nil if the decision would be refused
	Denied *denial
}

// proposeForm shows what a decision would do, above the form that proposes it.
func (rq *request) proposeForm() error {
	decision, title, err := rq.decision(events.Resolution{Reason: "to be given", Minutes: "to be given"})
	if err != nil {
		return err
	}
	page := proposePage{request: rq, Title: title, Denied: rq.deny(mayDecide)}
	if page.Effect, err = rq.effectOf(decision); err != nil {
		return err
	}
	return rq.render("propose", page)
}

// effectOf previews a decision. A preview is always against the log's end, so an earlier moment has none.
func (rq *request) effectOf(c commands.Command) (*reportView, error) {
	if rq.Past {
		return nil, nil
	}
	receipt, err := rq.preview(c)
	if err != nil {
		return nil, rq.showProblem(err)
	}
	s, err := rq.reportViewOf(query.Receipt(receipt))
	if err != nil {
		return nil, err
	}
	var tables []table
	for _, name := range []string{"effects", "candidates", "basket", "moves"} {
		if t := s.Table(name); t != nil {
			tables = append(tables, *t)
		}
	}
	s.Tables, s.Facts = tables, nil
	return s, nil
}

func (rq *request) propose() error {
	r := events.Resolution{Reason: rq.Field("reason"), Minutes: rq.Field("minutes")}
	decision, _, err := rq.decision(r)
	if err != nil {
		return err
	}
	var receipt commands.Receipt
	if r.Reason == "" || r.Minutes == "" {
		err = problem{http.StatusUnprocessableEntity, "A decision of the committee needs its reason and its minutes."}
	} else if receipt, err = rq.Ledger.Do(rq.ctx, rq.writeRequest(), commands.Propose{Decision: decision}); err == nil {
		return rq.redirect(proposalPath(receipt.First))
	}
	if err := rq.showProblem(err); err != nil {
		return err
	}
	return rq.proposeForm()
}

func proposalPath(position int64) string {
	return "/committee/proposals/" + strconv.FormatInt(position, 10)
}

// A proposal is an [aggregate.Proposal] with its provenance and its page's address.
type proposal struct {
	aggregate.Proposal
	Made projections.Provenance
	Href string
}

// proposals returns them all, the latest first.
func (rq *request) proposals() (waiting, settled []proposal) {
	for _, p := range slices.Backward(rq.view.ReferenceData().Proposals()) {
		if shown := (proposal{p, rq.view.Provenance(p.Position), rq.Link(proposalPath(p.Position))}); p.Verdict == nil {
			waiting = append(waiting, shown)
		} else {
			settled = append(settled, shown)
		}
	}
	return waiting, settled
}

type proposalPage struct {
	*request
	proposal
	Proposed [][]fact // the fields of each event
	Effect   *reportView
	Denied   *denial
	Own      bool // whether the user made it
	Stale    bool // whether published figures now wait to be restated
}

func (rq *request) findProposal() (proposal, error) {
	all := slices.Concat(rq.proposals())
	at := slices.IndexFunc(all, func(p proposal) bool { return strconv.FormatInt(p.Position, 10) == rq.r.PathValue("at") })
	if at < 0 {
		return proposal{}, problem{http.StatusNotFound, "There is no such proposal. The committee's page lists them all."}
	}
	return all[at], nil
}

func (rq *request) proposal() error {
	p, err := rq.findProposal()
	if err != nil {
		return err
	}
	page := proposalPage{request: rq, proposal: p, Denied: rq.deny(mayDecide), Own: strings.EqualFold(p.Event.Proposer, rq.Token.Holder)}
	for _, e := range p.Event.Events {
		page.Proposed = append(page.Proposed, append([]fact{{"Event", cell{Text: string(e.Type())}}}, rq.fieldsOf(e)...))
	}
	var restatements []restatementGroup
	switch cmp.Or(p.Verdict, &events.Verdict{}).Outcome {
	case events.Rejected:
	case events.Approved:
		restatements, err = rq.restatements()
		page.Stale = len(restatements) > 0 && restatements[0].Open
	default:
		page.Effect, err = rq.effectOf(commands.Approve{Proposal: p.Position})
	}
	if err != nil {
		return err
	}
	return rq.render("proposal", page)
}

// approveOrReject approves or rejects a proposal. That the approver is a second member is the ledger's own rule.
func (rq *request) approveOrReject() error {
	p, err := rq.findProposal()
	if err != nil {
		return err
	}
	var verdict commands.Command
	switch rq.Field("verdict") {
	case "approve":
		verdict = commands.Approve{Proposal: p.Position}
	case "reject":
		verdict = commands.Reject{Proposal: p.Position, Reason: rq.Field("reason")}
	default:
		return query.Invalid("a verdict is approve or reject")
	}
	if _, err = rq.Ledger.Do(rq.ctx, rq.writeRequest(), verdict); err == nil {
		return rq.redirect(p.Href)
	}
	if err := rq.showProblem(err); err != nil {
		return err
	}
	return rq.proposal()
}
