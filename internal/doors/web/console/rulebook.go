package console

import (
	"cmp"
	"io"

	"github.com/indexledger/indexledger/commands"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/answering/query"
	"github.com/indexledger/indexledger/internal/answering/report"
)

// tomlFile is the format of a rulebook as the file that an import reads.
const tomlFile report.Format = "toml"

type rulebookPage struct {
	*request
	ID     string
	Report *reportView
	File   string // for the form of an amendment
	Denied *denial
}

func (rq *request) rulebookArgs() (query.Args, error) {
	args := query.Args{Rulebook: rq.r.PathValue("rulebook")}
	err := rq.readDates(map[string]*events.Date{"date": &args.Date})
	return args, err
}

// rulebook shows a rulebook's text and its amendments, above the form that proposes another.
func (rq *request) rulebook() error {
	args, err := rq.rulebookArgs()
	if err != nil {
		return err
	}
	version, err := query.RulebooksOf(rq.view.ReferenceData()).Find(args)
	if err != nil {
		return err
	}
	page := rulebookPage{request: rq, ID: version.ID, File: cmp.Or(rq.Field("file"), version.TOML()), Denied: rq.deny(mayDecide)}
	if page.Report, err = rq.ask("rulebook", args); err != nil {
		return err
	}
	return rq.render("rulebook", page)
}

func (rq *request) rulebookFile() error {
	args, err := rq.rulebookArgs()
	if err != nil {
		return err
	}
	version, err := query.RulebooksOf(rq.view.ReferenceData()).Find(args)
	if err != nil {
		return err
	}
	return rq.send(version.ID, tomlFile, func(w io.Writer) error {
		_, err := io.WriteString(w, version.TOML())
		return err
	})
}

func (rq *request) proposeRulebook() error {
	resolution, err := rq.resolution()
	amendment := commands.AmendRulebook{File: rq.Field("file"), Resolution: resolution}
	if err == nil {
		err = rq.readDates(map[string]*events.Date{"effective": &amendment.Effective})
	}
	if err == nil {
		var receipt commands.Receipt
		if receipt, err = rq.Ledger.Do(rq.ctx, rq.writeRequest(), commands.Propose{Decision: amendment}); err == nil {
			return rq.redirect(proposalPath(receipt.First))
		}
	}
	if err := rq.showProblem(err); err != nil {
		return err
	}
	return rq.rulebook()
}
