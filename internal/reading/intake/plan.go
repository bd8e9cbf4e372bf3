package intake

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/indexledger/indexledger/commands"
	"github.com/indexledger/indexledger/internal/reading/table"
)

// A plan says how one sheet's cells become events. Its workers share it.
type plan struct {
	source     string
	kind       *kind
	sheet      *table.Sheet
	zone       *time.Location
	columns    [fieldCount]binding
	parameters []binding // the other columns of the indices table
	coarse     atomic.Bool
}

// A binding joins one of our columns to one of the sheet's.
type binding struct {
	name     string
	at       int // -1 if the sheet lacks it
	heading  string
	required bool
	choices  []string
	numbers  *table.Numbers
	dates    *table.Dates
}

func newPlan(ctx context.Context, source string, sheet *table.Sheet, m *match, zone *time.Location) *plan {
	p := &plan{source: source, kind: m.kind, sheet: sheet, zone: zone}
	bind := func(name string, at int, c column) binding {
		b := binding{name: name, at: at, heading: sheet.Header.Cell(at).Text, required: m.needs(c), choices: c.choices}
		switch {
		case at < 0 || c.form == words:
		case c.form == dates:
			b.dates = sheet.Dates(ctx, at)
		default:
			b.numbers = sheet.Numbers(ctx, at, c.form == counts)
		}
		return b
	}
	for f := range p.columns {
		p.columns[f].at = -1
	}
	for _, c := range m.kind.columns {
		p.columns[c.field] = bind(c.field.String(), m.at[c.field], c)
	}
	for at, cell := range sheet.Header.Cells {
		if m.kind.name == "indices" && cell.Text != "" && !m.uses(at) {
			name, c := snake(cell.Text), column{form: figures}
			if strings.HasSuffix(name, "_date") {
				c.form = dates
			}
			p.parameters = append(p.parameters, bind(name, at, c))
		}
	}
	return p
}

var errTooManyFaults = errors.New("the faults so far fill a refusal")

// run reads the sheet on every core. Its error is the sink's or the context's; all else is a fault.
func (p *plan) run(ctx context.Context, add func([]commands.Row) error) (*outcome, error) {
	if fault := p.check(); fault != nil {
		return refused(p.source, fault), nil
	}
	const mostWorkers = 16 // the one goroutine that reads the file cannot keep more of them busy
	var (
		workers = make([]record, min(runtime.GOMAXPROCS(0), mostWorkers))
		chunks  = make(chan table.Chunk, 2)
		faults  atomic.Int64
	)
	group, inner := errgroup.WithContext(ctx)
	for i := range workers {
		r := &workers[i]
		r.plan = p
		group.Go(func() error {
			for chunk := range chunks {
				before := len(r.faults)
				if err := r.readChunk(chunk, add); err != nil {
					return err
				}
				faults.Add(int64(len(r.faults) - before))
			}
			return nil
		})
	}
	// Every chunk that is sent is finished, so the faults that are found include the first ones.
	readErr := p.sheet.Read(inner, func(chunk table.Chunk) error {
		if faults.Load() > maxFaults {
			return errTooManyFaults
		}
		select {
		case chunks <- chunk:
			return nil
		case <-inner.Done():
			return inner.Err()
		}
	})
	close(chunks)
	if err := group.Wait(); err != nil {
		return nil, err
	}
	out := p.sum(workers)
	if readErr != nil && !errors.Is(readErr, errTooManyFaults) {
		out.faults = append(out.faults, faultOf(p.source, readErr))
	}
	return out, ctx.Err()
}

// check finds the faults that are not any one row's.
func (p *plan) check() *table.Error {
	for i, b := range p.parameters {
		if slices.ContainsFunc(p.parameters[:i], func(other binding) bool { return other.name == b.name }) {
			return &table.Error{Row: p.sheet.Header.Number, Cause: fmt.Sprintf("two columns are named %.40q", b.name)}
		}
	}
	if p.undated() {
		return nil // without a date to go by, any title would pass for a row
	}
	// Sorting a sheet together with its header moves data rows above it. Skipping those as titles would lose them.
	for _, title := range p.sheet.Titles {
		trial := record{plan: p, row: &title}
		if event := p.kind.build(&trial); len(trial.faults) == 0 && event != nil && (event.Day() != 0 || p.kind.has(fMaturity)) {
			return &table.Error{Row: title.Number, Cause: fmt.Sprintf(
				"this is a row of the table, but the header is below it, in row %d; move the header to the top", p.sheet.Header.Number)}
		}
	}
	return nil
}

// undated reports whether a row needs no date.
func (p *plan) undated() bool {
	return !slices.ContainsFunc(p.kind.columns, func(c column) bool { return c.form == dates && c.required })
}

func (p *plan) sum(workers []record) *outcome {
	out := &outcome{reading: Reading{Source: p.source, Kind: p.kind.name}}
	var skipped []skip
	more := 0
	for i := range workers {
		r := &workers[i]
		out.reading.Rows += r.count
		out.faults, skipped, more = append(out.faults, r.faults...), append(skipped, r.skipped...), more+r.skips
	}
	slices.SortStableFunc(out.faults, func(a, b commands.Fault) int { return a.Row - b.Row })
	slices.SortFunc(skipped, func(a, b skip) int { return a.row - b.row })
	out.faults, skipped = out.faults[:min(len(out.faults), maxFaults+1)], skipped[:min(len(skipped), maxSkipNotes)]

	out.reading.How, out.reading.Notes = p.describe()
	for _, s := range skipped {
		out.reading.Notes = append(out.reading.Notes, s.String())
	}
	if more -= len(skipped); more > 0 {
		out.reading.Notes = append(out.reading.Notes, fmt.Sprintf("skipped %d more such rows", more))
	}
	return out
}

// describe says how the sheet was read, once it has been.
func (p *plan) describe() (how string, notes []string) {
	bindings := slices.Clone(p.parameters)
	for _, c := range p.kind.columns {
		bindings = append(bindings, p.columns[c.field])
	}
	bindings = slices.DeleteFunc(bindings, func(b binding) bool { return b.at < 0 })

	ways, renamed := []string{p.sheet.Format()}, []string(nil)
	for _, b := range bindings {
		var proved, assumed string
		if b.numbers != nil {
			proved, assumed = b.numbers.How()
		} else if b.dates != nil {
			proved, assumed = b.dates.How()
		}
		if proved != "" && !slices.Contains(ways, proved) {
			ways = append(ways, proved)
		}
		if assumed != "" {
			notes = append(notes, b.name+": "+assumed)
		}
		if squash(b.heading) != squash(b.name) {
			renamed = append(renamed, fmt.Sprintf("%.40q as %s", b.heading, b.name))
		}
	}
	if how = strings.Join(ways, ", "); len(renamed) > 0 {
		how += "; " + strings.Join(renamed, ", ")
	}

	var ignored []string
	for at, cell := range p.sheet.Header.Cells {
		if cell.Text != "" && !slices.ContainsFunc(bindings, func(b binding) bool { return b.at == at }) {
			ignored = append(ignored, cell.Text)
		}
	}
	if len(ignored) == 1 {
		notes = append(notes, "ignored the column "+quoteAll(ignored))
	} else if len(ignored) > 1 {
		notes = append(notes, "ignored the columns "+quoteAll(ignored))
	}
	if p.kind.daily && slices.ContainsFunc(ignored, func(name string) bool {
		return slices.Contains([]string{"currency", "ccy", "валюта"}, squash(name))
	}) {
		notes = append(notes, "each price is taken in its security's own currency, as the securities table has it")
	}
	if p.coarse.Load() {
		notes = append(notes, "time: some have no seconds; if a spreadsheet dropped them, import the original file instead")
	}
	for _, title := range p.sheet.Titles {
		notes = append(notes, skip{title.Number, "above the header", title.First()}.String())
	}
	return how, notes
}
