package console

import (
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"net/http"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/indexledger/indexledger/commands"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/answering/query"
	"github.com/indexledger/indexledger/internal/reading/intake"
)

// A marketList is a query about reference data, with the form that adds a row to it.
type marketList struct {
	Query, Title, Lead string
	Add                string // the form's heading; empty if there is none
	kind               string // of the input table that the form fills a row of
	Columns            []formColumn
}

// A formColumn is a column of an input table, as a field of a form.
type formColumn struct {
	Name, Label, Example string
	Required             bool
	Choices              []string
}

var (
	symbolColumn = formColumn{Name: "symbol", Label: "Symbol", Required: true}
	marketLists  = []marketList{
		{
			Query: "securities", Title: "Securities", kind: "securities", Add: "List a security, or change one",
			Lead: "To change a listed security, give its symbol, the day from which the change holds, and only what changes.",
			Columns: []formColumn{
				symbolColumn, {Name: "date", Label: "From", Example: "2024-12-31"}, {Name: "name", Label: "Name"}, {Name: "isin", Label: "ISIN"}, {Name: "issuer", Label: "Issuer"},
				{Name: "kind", Label: "Kind", Choices: intake.Choices("securities", "kind")}, {Name: "segment", Label: "Segment"}, {Name: "currency", Label: "Currency"},
				{Name: "status", Label: "Status", Choices: intake.Choices("securities", "status")},
			},
		},
		{
			Query: "actions", Title: "Corporate actions", kind: "actions", Add: "Add an action",
			Lead: "A split's ratio is new shares to old. An amount is for one share.",
			Columns: []formColumn{
				symbolColumn, {Name: "date", Label: "Ex-date", Example: "2024-12-31", Required: true},
				{Name: "type", Label: "Type", Required: true, Choices: intake.Choices("actions", "type")}, {Name: "ratio", Label: "Ratio", Example: "2:1"},
				{Name: "amount", Label: "Amount", Example: "12.50"}, {Name: "currency", Label: "Currency"}, {Name: "new_symbol", Label: "New symbol"},
			},
		},
		{
			Query: "counts", Title: "Share counts", kind: "shares", Add: "State a count",
			Lead: "Give the shares outstanding, the free float, or both, as they are after any action of the same day.",
			Columns: []formColumn{
				symbolColumn, {Name: "date", Label: "From", Example: "2024-12-31", Required: true},
				{Name: "shares", Label: "Shares", Example: "1000000"}, {Name: "free_float", Label: "Free float", Example: "35%"},
			},
		},
		{
			Query: "calendar", Title: "Holidays", kind: "calendar", Add: "Add a day",
			Lead: "Mark a holiday closed, and a working weekend day open.",
			Columns: []formColumn{
				{Name: "date", Label: "Day", Example: "2024-12-31", Required: true},
				{Name: "status", Label: "Status", Required: true, Choices: intake.Choices("calendar", "status")},
			},
		},
		{Query: "baskets", Title: "Coming baskets"},
	}
)

type marketPage struct {
	*request
	marketList
	Lists     []marketList
	Report    *reportView
	Denied    *denial
	Effect    *reportView
	Row       string // what the previewed form would record
	Previewed string // the fingerprint of its fields
}

func (rq *request) marketPage() (*marketPage, error) {
	at := slices.IndexFunc(marketLists, func(l marketList) bool { return l.Query == rq.r.PathValue("list") })
	if at < 0 {
		return nil, problem{http.StatusNotFound, "There is no such list."}
	}
	return &marketPage{request: rq, marketList: marketLists[at], Lists: marketLists, Denied: rq.deny(mayImport)}, nil
}

func (rq *request) market() error {
	page, err := rq.marketPage()
	if err != nil {
		return err
	}
	return page.show()
}

func (p *marketPage) show() (err error) {
	if p.Report, err = p.ask(p.Query, query.Args{}); err != nil {
		return err
	}
	return p.render("market", p)
}

// addRow previews the form's row or, if these very values were previewed, records it.
func (rq *request) addRow() error {
	page, err := rq.marketPage()
	if err != nil {
		return err
	}
	receipt, err := page.importRow()
	if refusal, ok := errors.AsType[*commands.Refusal](err); ok {
		err = page.inFormsWords(refusal)
	}
	switch {
	case err != nil:
		if err := rq.showProblem(err); err != nil {
			return err
		}
	case receipt.First == 0:
		rq.Problem = []string{"The ledger has that row already, or had it and voided it. Nothing was recorded."}
	case !receipt.DryRun:
		return rq.redirect(rq.Link(rq.Path(), "recorded", receipt.First))
	default:
		if page.Row = query.Describe(receipt.Events[0]); receipt.Events[0].Type() == events.TypeAction {
			page.Row += ", on " + longDate(receipt.Events[0].Day())
		}
		if page.Effect, err = rq.effectView(receipt); err != nil {
			return err
		}
	}
	return page.show()
}

// twoReadings matches a number whose mark may as well divide thousands, such as 1,250 or 600.000. One row has no
// neighbours to tell by.
var twoReadings = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`^[1-9]\d{0,2}(,\d{3}|\.\d\d0)$`) })

// importRow reads the form as a file of one row, so that it gets the same checks as any import.
func (p *marketPage) importRow() (commands.Receipt, error) {
	var names, values []string
	for _, c := range p.Columns {
		if value := p.Field(c.Name); twoReadings().MatchString(value) {
			thousands, fraction := value[:len(value)-4]+value[len(value)-3:], strings.TrimRight(strings.Replace(value, ",", ".", 1), "0")
			return commands.Receipt{}, problem{http.StatusUnprocessableEntity, fmt.Sprintf("%s: %s can be read in two ways. Write %s or %s.", c.Label, value, thousands, strings.TrimSuffix(fraction, "."))}
		}
		names, values = append(names, c.Name), append(values, p.Field(c.Name))
	}
	var file bytes.Buffer
	if err := csv.NewWriter(&file).WriteAll([][]string{names, values}); err != nil {
		return commands.Receipt{}, err
	}
	// Each row is a source of its own, or the ledger would take it for an edited copy of the last.
	p.Previewed = fingerprint(values...)
	input := intake.FromBytes("form "+p.Previewed[:6], file.Bytes())
	var rows commands.Intake
	defer rows.Close()
	options := intake.Options{As: p.kind, Decimal: "point", Encoding: "utf-8", Layout: intake.NoLayout, Ledger: p.view.ReferenceData()}
	if _, err := intake.Read(p.ctx, []intake.Input{input}, options, &rows); err != nil {
		return commands.Receipt{}, err
	}
	request := p.writeRequest()
	request.DryRun = p.Field("record") != p.Previewed
	return p.Ledger.Do(p.ctx, request, commands.Import{Rows: &rows, FactsOnly: true})
}

// inFormsWords names a fault's field by its label, where a file's would have a row and a column.
func (p *marketPage) inFormsWords(refusal *commands.Refusal) error {
	var lines []string
	for _, fault := range refusal.Faults {
		cause, _, conflicts := strings.Cut(fault.Cause, "; to replace it")
		if conflicts {
			cause += "; to replace it, undo that entry first"
		}
		if at := slices.IndexFunc(p.Columns, func(c formColumn) bool { return c.Name == fault.Column }); at >= 0 {
			cause = p.Columns[at].Label + ": " + cause
		}
		lines = append(lines, sentence(cause))
	}
	return problem{http.StatusUnprocessableEntity, strings.Join(lines, "\n")}
}
