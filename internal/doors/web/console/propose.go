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
func (v *visit) decision(r events.Resolution) (commands.Command, string, error) {
	var date, until events.Date
	if err := v.readDates(map[string]*events.Date{"date": &date, "until": &until}); err != nil {
		return nil, "", err
	}
	index := v.Field("index")
	switch kind := v.Field("decision"); kind {
	case "exclude", "reinstate":
		c, what := commands.Exclude{Date: date, Symbol: v.Field("symbol"), Index: index, Resolution: r}, "trade "+v.Field("trade")
		if order := v.Field("order"); order != "" {
			c.Orders, what = []string{order}, "order "+order
		} else {
			c.Trades = []string{v.Field("trade")}
		}
		title := fmt.Sprintf("%s %s of %s on %s", sentence(kind), what, c.Symbol, date)
		if kind == "reinstate" {
			return commands.Reinstate(c), title, nil
		}
		return c, title, nil
	case "void":
		// A correction has no field for minutes, so its reason carries them.
		return commands.Correct{Events: []string{v.Field("event")}, Reason: r.Reason + "; minutes " + r.Minutes}, "Void event " + v.Field("event"), nil
	case "review":
		q, err := v.reviewQuery(index)
		return commands.ApplyReview{ReviewQuery: q, Resolution: r}, fmt.Sprintf("Apply the review of %s from %s", index, q.Effective), err
	case "rebalance":
		return commands.Rebalance{Index: index, Date: date, Resolution: r}, fmt.Sprintf("Reweigh the members of %s from %s", index, date), nil
	case "":
		return nil, "", query.Invalid("choose a trade or a decision on the committee's page first")
	default:
		c := commands.Decide{Date: date, Index: index, Kind: events.DecisionKind(kind), Until: until, Resolution: r}
		return c, fmt.Sprintf("Decide %s for %s on %s", kind, index, date), nil
	}
}

type draftPage struct {
	*visit
	Title  string
	Effect *sheet // nil if the decision would be refused
	Bar    *bar
}

// draft shows what a decision would do, above the form that proposes it.
func (v *visit) draft() error {
	decision, title, err := v.decision(events.Resolution{Reason: "to be given", Minutes: "to be given"})
	if err != nil {
		return err
	}
	page := draftPage{visit: v, Title: title, Bar: v.barTo(mayDecide)}
	if page.Effect, err = v.effectOf(decision); err != nil {
		return err
	}
	return v.render("propose", page)
}

// effectOf previews a decision. A preview is always against the log's end, so an earlier moment has none.
func (v *visit) effectOf(c commands.Command) (*sheet, error) {
	if v.Past {
		return nil, nil
	}
	receipt, err := v.preview(c)
	if err != nil {
		return nil, v.note(err)
	}
	s, err := v.sheetOf(query.Receipt(receipt))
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

func (v *visit) propose() error {
	r := events.Resolution{Reason: v.Field("reason"), Minutes: v.Field("minutes")}
	decision, _, err := v.decision(r)
	if err != nil {
		return err
	}
	var receipt commands.Receipt
	if r.Reason == "" || r.Minutes == "" {
		err = problem{http.StatusUnprocessableEntity, "A decision of the committee needs its reason and its minutes."}
	} else if receipt, err = v.Ledger.Do(v.ctx, v.request(), commands.Propose{Decision: decision}); err == nil {
		return v.redirect(proposalPath(receipt.First))
	}
	if err := v.note(err); err != nil {
		return err
	}
	return v.draft()
}

func proposalPath(position int64) string {
	return "/committee/proposals/" + strconv.FormatInt(position, 10)
}

// A proposal is one with when it was made, and its address.
type proposal struct {
	aggregate.Proposal
	Made projections.Provenance
	Href string
}

// proposals returns them all, the latest first.
func (v *visit) proposals() (waiting, settled []proposal) {
	for _, p := range slices.Backward(v.view.ReferenceData().Proposals()) {
		if shown := (proposal{p, v.view.Provenance(p.Position), v.Link(proposalPath(p.Position))}); p.Verdict == nil {
			waiting = append(waiting, shown)
		} else {
			settled = append(settled, shown)
		}
	}
	return waiting, settled
}

type proposalPage struct {
	*visit
	proposal
	Proposed [][]fact // the fields of each event
	Effect   *sheet
	Bar      *bar
	Own      bool // whether the visitor made it
	Stale    bool // whether published figures now wait to be restated
}

func (v *visit) findProposal() (proposal, error) {
	all := slices.Concat(v.proposals())
	at := slices.IndexFunc(all, func(p proposal) bool { return strconv.FormatInt(p.Position, 10) == v.r.PathValue("at") })
	if at < 0 {
		return proposal{}, problem{http.StatusNotFound, "There is no such proposal. The committee's page lists them all."}
	}
	return all[at], nil
}

func (v *visit) proposal() error {
	p, err := v.findProposal()
	if err != nil {
		return err
	}
	page := proposalPage{visit: v, proposal: p, Bar: v.barTo(mayDecide), Own: strings.EqualFold(p.Event.Proposer, v.Token.Holder)}
	for _, e := range p.Event.Events {
		page.Proposed = append(page.Proposed, append([]fact{{"Event", cell{Text: string(e.Type())}}}, v.fieldsOf(e)...))
	}
	var restatements []restated
	switch cmp.Or(p.Verdict, &events.Verdict{}).Outcome {
	case events.Rejected:
	case events.Approved:
		restatements, err = v.restatements()
		page.Stale = len(restatements) > 0 && restatements[0].Open
	default:
		page.Effect, err = v.effectOf(commands.Approve{Proposal: p.Position})
	}
	if err != nil {
		return err
	}
	return v.render("proposal", page)
}

// settle approves or rejects a proposal. That the approver is a second member is the ledger's own rule.
func (v *visit) settle() error {
	p, err := v.findProposal()
	if err != nil {
		return err
	}
	var verdict commands.Command
	switch v.Field("verdict") {
	case "approve":
		verdict = commands.Approve{Proposal: p.Position}
	case "reject":
		verdict = commands.Reject{Proposal: p.Position, Reason: v.Field("reason")}
	default:
		return query.Invalid("a verdict is approve or reject")
	}
	if _, err = v.Ledger.Do(v.ctx, v.request(), verdict); err == nil {
		return v.redirect(p.Href)
	}
	if err := v.note(err); err != nil {
		return err
	}
	return v.proposal()
}
