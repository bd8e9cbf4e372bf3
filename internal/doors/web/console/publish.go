package console

import (
	"cmp"
	"net/http"
	"slices"

	"github.com/indexledger/indexledger/commands"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/answering/query"
	"github.com/indexledger/indexledger/internal/answering/workday"
)

type publishPage struct {
	*request
	Through   events.Date
	Restating bool
	Notice    *reportView // nil if there is nothing to publish
	Seen      string      // the fingerprint of the figures in a draft
	NeedsTwo  string      // why publishing would be a proposal, if it would
	Checks    *checks
	Done      bool
	Denied    *denial
}

// A publication is what the page's address and form ask to publish.
type publication struct {
	indices []string
	through events.Date
	reason  string
}

func (rq *request) publication() (publication, error) {
	p := publication{indices: query.SplitList(rq.Field("index")), reason: rq.Field("reason")}
	err := rq.readDates(map[string]*events.Date{"through": &p.through})
	return p, err
}

func (p publication) command() commands.Publish {
	return commands.Publish{Indices: p.indices, Through: p.through, Reason: p.reason}
}

// publishForm shows the draft of what would be published, above the form that publishes it.
func (rq *request) publishForm() error {
	page := &publishPage{request: rq, Denied: rq.deny(mayPublish)}
	if !rq.Past && rq.view.LastDay() != 0 {
		asked, err := rq.publication()
		if err == nil {
			err = page.draft(asked)
		}
		if err == nil && page.Notice != nil {
			page.Checks, err = rq.checksOf(page.Through)
		}
		if err := rq.showProblem(err); err != nil {
			return err
		}
	}
	return rq.render("publish", page)
}

func (p *publishPage) draft(asked publication) error {
	stale, err := p.restatements(asked.indices...)
	if err != nil {
		return err
	}
	// By default a restatement stops at its own last day, so that it does not also close a day that is still trading.
	var lastStale events.Date
	for _, r := range stale {
		if r.Open && (asked.through == 0 || r.From <= asked.through) {
			lastStale, p.Restating = max(lastStale, r.To), true
			asked.reason = cmp.Or(asked.reason, "to be given")
		}
	}
	asked.through = cmp.Or(asked.through, lastStale, p.view.LastDay())
	p.Through = asked.through
	receipt, err := p.preview(asked.command())
	if err != nil || receipt.First == 0 {
		return err
	}
	if receipt.Proposal != nil {
		p.NeedsTwo = receipt.Proposal.Why
	}
	draft := query.Receipt(receipt)
	draft.Notes = receipt.Notes // without the words on a dry run, which the page has its own way to say
	p.Seen = figuresIn(receipt)
	p.Notice, err = p.reportViewOf(draft)
	return err
}

// figuresIn returns a fingerprint of the figures that a publication gives out, or proposes to.
func figuresIn(r commands.Receipt) string {
	published := r.Events
	if r.Proposal != nil {
		published = r.Proposal.Events
	}
	var parts []string
	for _, e := range published {
		if p, ok := e.(*events.Publication); ok {
			parts = append(parts, p.Index, p.Date.String(), string(p.Level), string(p.TotalReturn), string(p.NetReturn), string(p.Yield))
		}
	}
	return fingerprint(parts...)
}

func (rq *request) publish() error {
	receipt, err := rq.publishAsSeen()
	if err != nil {
		if err := rq.showProblem(err); err != nil {
			return err
		}
		return rq.publishForm()
	}
	if err := rq.refresh(); err != nil {
		return err
	}
	if rq.proposed(receipt) {
		return rq.redirect(proposalPath(receipt.First))
	}
	receipt.Notes = nil // the operator read them in the draft, and this page is sent out
	page := publishPage{request: rq, Done: true}
	if page.Notice, err = rq.reportViewOf(query.Receipt(receipt)); err != nil {
		return err
	}
	page.Notice.Tables = slices.DeleteFunc(page.Notice.Tables, func(t table) bool { return len(t.Rows) == 0 })
	return rq.render("publish", page)
}

// publishAsSeen refuses if the figures are no longer those of the draft that the user read, or if an alert
// about them is not acknowledged.
func (rq *request) publishAsSeen() (commands.Receipt, error) {
	asked, err := rq.publication()
	if err != nil {
		return commands.Receipt{}, err
	}
	checks, err := rq.checksOf(cmp.Or(asked.through, rq.view.LastDay()))
	if err != nil {
		return commands.Receipt{}, err
	}
	request := rq.writeRequest()
	request.Confirm = func(r commands.Receipt) error {
		if figuresIn(r) != rq.Field("seen") {
			return problem{http.StatusConflict, "The figures are no longer those of the draft that you saw, so nothing was published. Read the draft again."}
		}
		return checks.requireAcknowledged()
	}
	return rq.Ledger.Do(rq.ctx, request, asked.command())
}

// checks are a day's alerts, as they stand with its publication.
type checks struct {
	*request
	Date   events.Date
	About  []dayAlert // the day's figures, and so to be acknowledged
	Others []alert
	Open   int
	Denied *denial
}

type dayAlert struct {
	workday.Alert
	Links alert
}

func (rq *request) checksOf(day events.Date) (*checks, error) {
	c := &checks{request: rq, Date: min(day, rq.view.LastDay()), Denied: rq.deny(mayPublish)}
	alerts, err := workday.Alerts(rq.ctx, rq.view, c.Date)
	for _, a := range alerts {
		if !a.AboutTheDay {
			c.Others = append(c.Others, rq.alertOf(a.Alert))
		} else if c.About = append(c.About, dayAlert{a, rq.alertOf(a.Alert)}); a.Open() {
			c.Open++
		}
	}
	return c, err
}

func (c *checks) requireAcknowledged() error {
	if c != nil && c.Open > 0 {
		return problem{http.StatusConflict, "An alert about the day is not acknowledged, so nothing was published."}
	}
	return nil
}

// Key tells the alert from any other, and from itself once it reads differently.
func (a dayAlert) Key() string { return alertKey(a.Alert) }

func alertKey(a workday.Alert) string { return fingerprint(a.Kind, a.Message)[:16] }

// acknowledge records the alerts that were ticked, and returns to the page that showed them.
func (rq *request) acknowledge() error {
	var day events.Date
	if err := rq.readDates(map[string]*events.Date{"day": &day}); err != nil {
		return err
	}
	ticked := rq.r.PostForm["alert"]
	if len(ticked) == 0 || day == 0 {
		return problem{http.StatusUnprocessableEntity, "Tick each alert that you have checked."}
	}
	c, err := workday.Acknowledge(rq.ctx, rq.view, day, rq.Field("note"), func(a workday.Alert) bool { return slices.Contains(ticked, alertKey(a)) })
	if err == nil {
		_, err = rq.Ledger.Do(rq.ctx, rq.writeRequest(), c)
	}
	if err != nil {
		return err
	}
	return rq.redirect(rq.next() + "#alerts")
}

// published shows a day's bulletin, or one notice, with the list of notices.
func (rq *request) published() error {
	page := struct {
		*request
		Document, Notices *reportView
	}{request: rq}
	name := "bulletin"
	if rq.Field("notice") != "" {
		name = "notices"
	}
	var err error
	if page.Document, err = rq.askAsAddressed(name); rq.showProblem(err) != nil {
		return err
	}
	var recent query.Args
	if last := rq.view.LastDay(); last != 0 && rq.Field("all") == "" {
		recent.From = last.AddMonths(-3)
	}
	if page.Notices, err = rq.ask("notices", recent); err != nil {
		return err
	}
	list := page.Notices.Table("notices")
	list.each("notice", func(_ int, c *cell) { c.Href = rq.Link("/published", "notice", c.Exact) })
	slices.Reverse(list.Rows)
	return rq.render("published", page)
}
