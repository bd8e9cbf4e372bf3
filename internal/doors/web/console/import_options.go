package console

import (
	"errors"
	"slices"
	"strings"

	"github.com/indexledger/indexledger/internal/answering/query"
	"github.com/indexledger/indexledger/internal/base/private"
	"github.com/indexledger/indexledger/internal/reading/intake"
)

// A columnChoice is one row of the form on which a person says what a file's columns are.
type columnChoice struct {
	intake.Column
	Role string // one of our columns, setAside, or nothing to leave it to the import
	Keep string // the values of the rows to keep, divided by semicolons
}

const (
	setAside = "-"
	// maxChoices keeps the form within the 1,000 parts that the server reads of one.
	maxChoices = 150
)

// chosenColumns returns the form's rows as they were sent. They are shown again with each answer, since the
// server keeps nothing between a preview and the record.
func (p *importPage) chosenColumns() []columnChoice {
	var choices []columnChoice
	for i, heading := range p.r.Form["column"] {
		field := func(name string) string {
			if values := p.r.Form[name]; i < len(values) {
				return strings.TrimSpace(values[i])
			}
			return ""
		}
		choices = append(choices, columnChoice{intake.Column{Heading: heading, Sample: field("sample"), ReadAs: field("read_as")}, field("role"), field("keep")})
	}
	return choices
}

// offerColumns puts the columns of the tables that were refused on the form.
func (p *importPage) offerColumns(err error) {
	unclear, ok := errors.AsType[*intake.Unclear](err)
	if !ok {
		return
	}
	for _, t := range unclear.Tables {
		for _, column := range t.Columns {
			// A browser sends a line break back as two characters.
			column.Heading = strings.Join(strings.Fields(column.Heading), " ")
			if i := slices.IndexFunc(p.Columns, func(c columnChoice) bool { return c.Heading == column.Heading }); i >= 0 {
				p.Columns[i].Column = column
			} else if len(p.Columns) < maxChoices {
				p.Columns = append(p.Columns, columnChoice{Column: column})
			}
		}
	}
}

// Roles returns what a column can be read as.
func (p importPage) Roles() []string { return intake.Columns(p.Field("as")) }

// Layouts returns the names of the saved layouts.
func (p importPage) Layouts() []string {
	var names []string
	for _, layout := range private.Of(p.view.ReferenceData()).Layouts() {
		names = append(names, layout.Event.Name)
	}
	return names
}

func (p *importPage) options() (intake.Options, error) {
	o := intake.Options{Ledger: p.view.ReferenceData()}
	var errs []error
	apply := func(flag string, values ...string) {
		for _, value := range values {
			errs = append(errs, o.Apply(flag, value))
		}
	}
	for _, flag := range []string{"as", "decimal", "date-order", "encoding", "settlement", "layout", "save-layout"} {
		apply(flag, p.Field(strings.ReplaceAll(flag, "-", "_")))
	}
	apply("map", query.SplitList(p.Field("map"))...)
	apply("set", query.SplitList(p.Field("set"))...)
	for _, c := range p.Columns {
		switch {
		case c.Role == setAside:
			apply("ignore", c.Heading)
		case c.Role != "" && o.Map[c.Role] != "":
			errs = append(errs, errors.New("two columns are to be read as "+c.Role+"; choose one"))
		case c.Role != "":
			apply("map", c.Role+"="+c.Heading)
		}
		for value := range strings.SplitSeq(c.Keep, ";") {
			if strings.TrimSpace(value) != "" {
				apply("where", c.Heading+"="+value)
			}
		}
	}
	if err := errors.Join(append(errs, o.Validate())...); err != nil {
		return o, query.Invalid(err.Error())
	}
	return o, nil
}
