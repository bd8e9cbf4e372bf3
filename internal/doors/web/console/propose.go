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
	"github.com/indexledger/indexledger/internal/answering/workday"
	"github.com/indexledger/indexledger/projections"
)

// decision returns the command that the page's address describes, and says what it is.
func (rq *request) decision(r events.Resolution) (commands.Command, string, error) {
	var date, until events.Date
	if err := rq.readDates(map[string]*events.Date{"date": &date, "until": &until}); err != nil {
		return nil, "", err
	}
	index, kind := rq.Field("index"), rq.Field("decision")
	date = cmp.Or(date, rq.usualDate(kind))
	switch kind {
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
		return commands.Correct{Events: []string{rq.Field("event")}, Reason: r.Reason, Minutes: r.Minutes, Decided: r.Decided}, "Void event " + rq.Field("event"), nil
	case "void-write":
		return commands.CorrectWrite{Event: rq.Field("event"), Resolution: r}, "Void all that was recorded with event " + rq.Field("event"), nil
	case "amend":
		c, err := rq.amendment(r)
		return c, fmt.Sprintf("Amend the rules of %s from %s", index, c.Effective), err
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
		return c, fmt.Sprintf(cmp.Or(decisionTitles[c.Kind], "Decide on %s from %s"), index, date), nil
	}
}

var decisionTitles = map[events.DecisionKind]string{
	events.NoChange: "Change nothing in %s from %s", events.Postpone: "Postpone the review of %s from %s",
	events.Announce:     "Note that the decisions about %s were announced on %s",
	events.Consultation: "Note a consultation about %s on %s", events.MethodologyReview: "Note a review of the methodology of %s on %s",
	events.Suspend: "Suspend %s from %s", events.Resume: "Resume %s from %s", events.Terminate: "Terminate %s from %s",
}

// usualDate returns the date of a decision whose form gives none. An announcement that is dated later than
// today would not be public yet.
func (rq *request) usualDate(kind string) events.Date {
	switch decided := events.DecisionKind(kind); {
	case decided == events.Announce || decided == events.Consultation || decided == events.MethodologyReview:
		return workday.Today(rq.view)
	case decisionTitles[decided] != "" || kind == "rebalance":
		return rq.view.TradingDay(rq.view.LastDay(), 1)
	}
	return 0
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
	if page.Effect, err = rq.effectOf(commands.Propose{Decision: decision}); err != nil {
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
	return rq.effectView(receipt)
}

// effectView formats what a write would do. The proposer's page and the approver's both come from here.
func (rq *request) effectView(receipt commands.Receipt) (*reportView, error) {
	var warnings []string
	var fingerprint string
	if receipt.Proposal != nil {
		p := *receipt.Proposal
		p.Waiting = false // the page has its own way to say that
		receipt.Events, receipt.Proposal, warnings, fingerprint = p.Events, &p, query.ProposalWarnings(&p), p.Fingerprint
	}
	r := query.Receipt(receipt)
	r.Notes = slices.DeleteFunc(slices.Clone(r.Notes), func(note string) bool { return slices.Contains(warnings, note) || strings.HasPrefix(note, "Dry run") })
	s, err := rq.reportViewOf(r)
	if err != nil {
		return nil, err
	}
	if members := s.Table("members"); members != nil {
		members.each("change", func(_ int, c *cell) { c.Tag = c.Exact })
		members.dropIfUniform("index") // a phone then has room for the weights
	}
	var tables []table
	for _, name := range []string{"rules", "members", "restated", "bulletin", "effects", "moves"} {
		if t := s.Table(name); t != nil {
			tables = append(tables, *t)
		}
	}
	if s.Tables, s.Warnings, s.Fingerprint = tables, warnings, fingerprint; receipt.Restated == nil {
		s.Facts = nil
	}
	s.Facts = slices.DeleteFunc(s.Facts, func(f fact) bool { return f.Label == label("proposal") || f.Label == label("fingerprint") })
	return s, nil
}

// resolution reads the reason, the minutes and the meeting's date from a form.
func (rq *request) resolution() (events.Resolution, error) {
	r := events.Resolution{Reason: rq.Field("reason"), Minutes: rq.Field("minutes"), Decided: rq.Today()}
	switch err := rq.readDates(map[string]*events.Date{"decided": &r.Decided}); {
	case err != nil:
		return r, err
	case r.Reason == "" || r.Minutes == "":
		return r, problem{http.StatusUnprocessableEntity, "A decision of the committee needs its reason and its minutes."}
	case r.Decided > rq.Today():
		return r, problem{http.StatusUnprocessableEntity, "The meeting of " + longDate(r.Decided) + " is yet to come."}
	}
	return r, nil
}

// Today returns the market's date by the clock.
func (rq *request) Today() events.Date { return workday.Today(rq.latest) }

func (rq *request) propose() error {
	var decision commands.Command
	r, err := rq.resolution()
	if err == nil {
		decision, _, err = rq.decision(r)
	}
	var receipt commands.Receipt
	if err == nil {
		receipt, err = rq.Ledger.Do(rq.ctx, rq.writeRequest(), commands.Propose{Decision: decision})
	}
	if err == nil {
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
	Proposed   [][]fact // the fields of the first events
	More       int      // events that the page has no room for
	Resolution []fact   // the reason, the minutes and the meeting's date
	Checks     *checks  // if it would publish
	Effect     *reportView
	Denied     *denial
	Own        bool // whether the user made it
	Stale      bool // whether published figures now wait to be restated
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
	const shownEvents = 20
	page.More = max(0, len(p.Event.Events)-shownEvents)
	for _, e := range p.Event.Events[:len(p.Event.Events)-page.More] {
		fields := rq.fieldsOf(e)
		page.Proposed = append(page.Proposed, append([]fact{{"Event", cell{Text: string(e.Type())}}}, fields...))
		resolution := slices.DeleteFunc(fields, func(f fact) bool { return f.Label != "Reason" && f.Label != "Minutes" && f.Label != "Decided" })
		if len(resolution) > len(page.Resolution) {
			page.Resolution = resolution
		}
	}
	if e, ok := p.Event.Events[0].(*events.Correction); ok {
		from := rq.view.Provenance(e.Voids)
		text := fmt.Sprintf("%s, recorded by %s at %s", cmp.Or(from.Source, label(string(from.Type))), from.Actor, stamp(from.Recorded))
		page.Resolution = append(page.Resolution, fact{"Voids from", cell{Text: text, Href: rq.EventLink(e.Voids)}})
	}
	var restatements []restatementGroup
	switch cmp.Or(p.Verdict, &events.Verdict{}).Outcome {
	case events.Rejected:
	case events.Approved:
		restatements, err = rq.restatements()
		page.Stale = len(restatements) > 0 && restatements[0].Open
	default:
		if page.Effect, err = rq.effectOf(commands.Approve{Proposal: p.Position}); err == nil {
			page.Checks, err = rq.checksBefore(p)
		}
	}
	if err != nil {
		return err
	}
	return rq.render("proposal", page)
}

// checksBefore returns the alerts that stand before a proposed publication, and nil for any other proposal.
func (rq *request) checksBefore(p proposal) (*checks, error) {
	var last events.Date
	for _, event := range p.Event.Events {
		if e, ok := event.(*events.Publication); ok && e.Basis != 0 {
			last = max(last, e.Date)
		}
	}
	if last == 0 {
		return nil, nil
	}
	return rq.checksOf(last)
}

// approveOrReject approves or rejects a proposal. That the approver is a second member is the ledger's own rule.
func (rq *request) approveOrReject() error {
	p, err := rq.findProposal()
	if err != nil {
		return err
	}
	if denied := rq.deny(mayDecide); denied != nil && (rq.Field("verdict") != "reject" || !strings.EqualFold(p.Event.Proposer, rq.Token.Holder)) {
		return problem{http.StatusForbidden, denied.Text}
	}
	var verdict commands.Command
	request := rq.writeRequest()
	switch rq.Field("verdict") {
	case "approve":
		checks, err := rq.checksBefore(p)
		if err != nil {
			return err
		}
		verdict, request.Confirm = commands.Approve{Proposal: p.Position, Seen: rq.Field("seen")}, func(commands.Receipt) error { return checks.requireAcknowledged() }
	case "reject":
		verdict = commands.Reject{Proposal: p.Position, Reason: rq.Field("reason")}
	default:
		return query.Invalid("a verdict is approve or reject")
	}
	if _, err = rq.Ledger.Do(rq.ctx, request, verdict); err == nil {
		return rq.redirect(p.Href)
	}
	if err := rq.showProblem(err); err != nil {
		return err
	}
	return rq.proposal()
}
