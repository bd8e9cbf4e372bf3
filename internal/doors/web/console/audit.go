package console

import (
	"net/http"
	"time"

	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/answering/query"
)

// An auditPage is the register, a dossier or a verification.
type auditPage struct {
	*request
	query.Args
	Report *reportView
}

func (rq *request) auditPage(question string) (*auditPage, error) {
	page := &auditPage{request: rq}
	err := rq.readDates(map[string]*events.Date{"from": &page.From, "to": &page.To})
	if err == nil {
		page.Report, err = rq.ask(question, page.Args)
	}
	if err == nil {
		for i := range page.Report.Tables {
			page.Report.Tables[i].each("recorded", showMinute)
			page.Report.Tables[i].each("first_published", showMinute)
		}
	}
	return page, rq.showProblem(err)
}

// showMinute shortens a time, which is the market's. Downloads have it in full.
func showMinute(_ int, c *cell) {
	if t, err := time.Parse(time.RFC3339, c.Text); err == nil {
		c.Text = t.Format(time.DateOnly)
		c.Under, c.Class = t.Format("15:04"), "key"
	}
}

// Download returns the address of the page's answer as a file.
func (p *auditPage) Download(question, format string) string {
	return p.Link("/downloads/"+question, "from", p.From, "to", p.To, "format", format)
}

func (rq *request) audit() error {
	page, err := rq.auditPage("register")
	if err != nil {
		return err
	}
	return rq.render("audit", page)
}

func (rq *request) dossier() error {
	page, err := rq.auditPage("dossier")
	if err != nil {
		return err
	}
	return rq.render("dossier", page)
}

// verification is of the whole ledger, whatever moment the console shows.
func (rq *request) verification() error {
	page := &auditPage{request: rq}
	v, err := query.Verify(rq.ctx, rq.Ledger)
	if rq.ctx.Err() != nil {
		return rq.ctx.Err()
	}
	if err != nil {
		rq.status, rq.Problem = http.StatusConflict, []string{err.Error()}
	} else if page.Report, err = rq.reportViewOf(query.Verification(v)); err != nil {
		return err
	}
	return rq.render("verification", page)
}
