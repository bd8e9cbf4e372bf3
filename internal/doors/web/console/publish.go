package console

import (
	"cmp"
	"net/http"
	"slices"

	"github.com/indexledger/indexledger/commands"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/answering/query"
)

type publishPage struct {
	*request
	Through   events.Date
	Restating bool
	Notice    *reportView // nil if there is nothing to publish
	Seen      string      // the fingerprint of the figures in a draft
	Done      bool
	Denied    *denial
}

func (rq *request) publication() (commands.Publish, error) {
	c := commands.Publish{Indices: query.SplitList(rq.Field("index")), Reason: rq.Field("reason")}
	err := rq.readDates(map[string]*events.Date{"through": &c.Through})
	return c, err
}

// publishForm shows the draft of what would be published, above the form that publishes it.
func (rq *request) publishForm() error {
	page := &publishPage{request: rq, Denied: rq.deny(mayPublish)}
	if !rq.Past && rq.view.LastDay() != 0 {
		if err := rq.showProblem(page.fill()); err != nil {
			return err
		}
	}
	return rq.render("publish", page)
}

func (p *publishPage) fill() error {
	c, err := p.publication()
	if err != nil {
		return err
	}
	stale, err := p.restatements(c.Indices...)
	if err != nil {
		return err
	}
	// By default a restatement stops at its own last day, so that it does not also close a day that is still trading.
	var lastStale events.Date
	for _, r := range stale {
		if r.Open && (c.Through == 0 || r.From <= c.Through) {
			lastStale, p.Restating = max(lastStale, r.To), true
			c.Reason = cmp.Or(c.Reason, "to be given")
		}
	}
	c.Through = cmp.Or(c.Through, lastStale, p.view.LastDay())
	p.Through = c.Through
	receipt, err := p.preview(c)
	if err != nil || receipt.First == 0 {
		return err
	}
	draft := query.Receipt(receipt)
	draft.Notes = receipt.Notes // without the words on a dry run, which the page has its own way to say
	p.Seen = figuresIn(receipt)
	p.Notice, err = p.reportViewOf(draft)
	return err
}

// figuresIn returns a fingerprint of the figures that a publication gives out.
func figuresIn(r commands.Receipt) string {
	var parts []string
	for _, e := range r.Events {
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
	page := publishPage{request: rq, Done: true}
	if page.Notice, err = rq.reportViewOf(query.Receipt(receipt)); err != nil {
		return err
	}
	page.Notice.Tables = slices.DeleteFunc(page.Notice.Tables, func(t table) bool { return len(t.Rows) == 0 })
	if rq.view, err = rq.Ledger.View(rq.ctx); err != nil {
		return err
	}
	rq.latest = rq.view
	return rq.render("publish", page)
}

// publishAsSeen refuses if the figures are no longer those of the draft that the user read.
func (rq *request) publishAsSeen() (commands.Receipt, error) {
	c, err := rq.publication()
	if err != nil {
		return commands.Receipt{}, err
	}
	request := rq.writeRequest()
	request.Confirm = func(r commands.Receipt) error {
		if figuresIn(r) != rq.Field("seen") {
			return problem{http.StatusConflict, "The figures are no longer those of the draft that you saw, so nothing was published. Read the draft again."}
		}
		return nil
	}
	return rq.Ledger.Do(rq.ctx, request, c)
}
