package console

import (
	"io"
	"net/http"
	"slices"
	"sync"

	"github.com/indexledger/indexledger/commands"
	"github.com/indexledger/indexledger/internal/answering/query"
	"github.com/indexledger/indexledger/internal/reading/intake"
)

type importPage struct {
	*request
	Warnings  []string // that must not be overlooked among the receipt's notes
	Denied    *denial
	Receipt   *reportView
	Previewed string // the fingerprint of a preview's files and options, if it would record anything
	Done      bool
	Proposal  int64 // that some rows became, or would
	Columns   []columnChoice
}

// Kinds returns what a file can be read as.
func (importPage) Kinds() []string { return intake.Kinds() }

func (rq *request) importForm() error {
	return rq.render("import", importPage{request: rq, Denied: rq.deny(mayImport)})
}

// importFiles previews an upload or, if these very files were previewed, records it. The browser sends
// them both times, so the server keeps nothing in between, and several servers can share a ledger.
func (rq *request) importFiles() error {
	page := &importPage{request: rq}
	if err := rq.showProblem(page.previewOrRecord()); err != nil {
		return err
	}
	return rq.render("import", page)
}

func (p *importPage) previewOrRecord() error {
	p.Columns = p.chosenColumns()
	options, err := p.options()
	if err != nil {
		return err
	}
	inputs, err := p.inputs()
	if err != nil {
		return err
	}
	rows := &hashedIntake{}
	defer rows.Close()
	readings, err := intake.Read(p.ctx, inputs, options, rows)
	if err != nil {
		p.offerColumns(err)
		return err
	}
	slices.Sort(rows.hashes)
	for _, s := range options.Settings() {
		rows.hashes = append(rows.hashes, s.Option+" "+s.Value)
	}
	for _, reading := range readings { // a layout that is saved meanwhile changes the reading, and not the options
		rows.hashes = append(rows.hashes, reading.Notes...)
	}
	offered := fingerprint(append(rows.hashes, options.Layout, options.SaveLayout, p.Field("correction"))...)
	request := p.writeRequest(offered)
	request.DryRun = p.Field("record") != offered
	receipt, err := p.Ledger.Do(p.ctx, request, p.command(&rows.Intake))
	if err != nil {
		return err
	}
	if receipt.Proposal != nil {
		p.Proposal = receipt.Proposal.Number
	}
	if p.Done = !request.DryRun; request.DryRun && receipt.First != 0 {
		p.Previewed = offered
	}
	if request.DryRun && p.Field("record") != "" {
		p.Warnings = append(p.Warnings, "Nothing is recorded yet. The files or the options changed after the last preview, so this is a new one.")
	}
	if slices.ContainsFunc(receipt.Counts, func(c commands.Count) bool { return c.StayVoid > 0 }) {
		p.Warnings = append(p.Warnings, "Some of these rows were undone before, and are left out. If they are right, fill in the reason for correcting, and preview again.")
	}
	p.Receipt, err = p.reportViewOf(query.Receipt(receipt, readings...))
	return err
}

func (p *importPage) command(rows *commands.Intake) commands.Command {
	switch reason := p.Field("correction"); {
	case p.SettingUp: // there is no committee yet, and nothing is public
		return commands.Import{Rows: rows, Correction: reason}
	case reason != "":
		return commands.CorrectImport{Rows: rows, Reason: reason}
	}
	return commands.Import{Rows: rows, FactsOnly: true}
}

func (p *importPage) inputs() ([]intake.Input, error) {
	if p.r.MultipartForm == nil || len(p.r.MultipartForm.File["files"]) == 0 {
		return nil, problem{http.StatusBadRequest, "Choose one or more files first."}
	}
	var inputs []intake.Input
	for _, f := range p.r.MultipartForm.File["files"] {
		if slices.ContainsFunc(inputs, func(in intake.Input) bool { return in.Name == f.Filename }) {
			return nil, problem{http.StatusBadRequest, "Two files are named " + f.Filename + ", and the log could not tell them apart. Rename one."}
		}
		inputs = append(inputs, intake.Input{Name: f.Filename, Size: f.Size, Open: func() (io.ReadCloser, error) { return f.Open() }})
	}
	return inputs, nil
}

// A hashedIntake also remembers the name and the hash of each source.
type hashedIntake struct {
	commands.Intake
	mu     sync.Mutex
	hashes []string
}

func (in *hashedIntake) Seal(source, sha256 string) {
	in.Intake.Seal(source, sha256)
	in.mu.Lock()
	defer in.mu.Unlock()
	in.hashes = append(in.hashes, sha256+source)
}
