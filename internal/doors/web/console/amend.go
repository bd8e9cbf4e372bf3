package console

import (
	"cmp"
	"slices"
	"strings"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/commands"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/answering/query"
	"github.com/indexledger/indexledger/internal/base/private"
)

type amendPage struct {
	*request
	Index      string
	Effective  events.Date
	Changes    []events.Parameter // the form's rows
	Names      []string
	Rules      *reportView
	Amendments []aggregate.Version // the latest first
}

// amendForm shows an index's rules and amendments, with the form that leads to the preview of another.
// Each parameter set=NAME=VALUE of its address fills in a row.
func (rq *request) amendForm() error {
	names := append(private.Of(rq.view.ReferenceData()).AmendableParameters(), "preset")
	page := amendPage{request: rq, Names: slices.Sorted(slices.Values(names))}
	if page.Index = cmp.Or(append([]string{rq.Field("index")}, rq.IndexIDs()...)...); page.Index == "" {
		return rq.render("amend", page)
	}
	x, err := rq.view.ReferenceData().Index(page.Index)
	if err != nil {
		return query.Invalid(err.Error())
	}
	if err := rq.readDates(map[string]*events.Date{"effective": &page.Effective}); err != nil {
		return err
	}
	page.Effective = cmp.Or(page.Effective, rq.view.TradingDay(max(rq.view.LastDay(), x.BaseDate()), 1))
	for _, setting := range rq.r.Form["set"] {
		name, value, _ := strings.Cut(setting, "=")
		page.Changes = append(page.Changes, events.Parameter{Name: name, Value: value})
	}
	const rows = 3
	page.Changes = append(page.Changes, make([]events.Parameter, max(1, rows-len(page.Changes)))...)
	page.Amendments = slices.Clone(x.Versions[1:])
	slices.Reverse(page.Amendments)
	if page.Rules, err = rq.ask("parameters", query.Args{Index: x.ID}); err != nil {
		return err
	}
	return rq.render("amend", page)
}

// amendment reads the pairs of name and value that the amendment's form sends.
func (rq *request) amendment(r events.Resolution) (commands.Amend, error) {
	c := commands.Amend{ID: rq.Field("index"), Resolution: r}
	names, values := rq.r.Form["name"], rq.r.Form["value"]
	var settings []string
	for i, name := range names[:min(len(names), len(values))] {
		if value := strings.TrimSpace(values[i]); name != "" {
			settings = append(settings, name+"="+value)
		} else if value != "" {
			return c, query.Invalid("choose the rule that is to become " + value)
		}
	}
	var err error
	if c.Preset, c.Parameters, err = query.ParseSettings(settings); err == nil {
		err = rq.readDates(map[string]*events.Date{"effective": &c.Effective})
	}
	return c, err
}
