package intake

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"strings"
	"sync"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"github.com/indexledger/indexledger/commands"
	"github.com/indexledger/indexledger/internal/base/num"
	"github.com/indexledger/indexledger/internal/reading/table"
)

// A plan says how one sheet's cells become events. Its workers share it.
type plan struct {
	source         string
	kind           *kind
	sheet          *table.Sheet
	reference      *reference
	options        Options
	columns        [fieldCount]binding
	parameters     []binding // the other columns of the indices table
	series         []series  // the other columns of a wide table
	filters        []filter
	guards         []guard
	headedCurrency bool
	foreign        bool     // whether it has any foreign column
	used           []string // the options that apply to it, such as "map symbol"
	firstSymbol    func() string
	coarse         atomic.Bool
}

// A binding joins one of our columns to one of the sheet's.
type binding struct {
	name     string
	at       int // -1 if the sheet lacks it
	heading  string
	required bool
	named    bool // by --map or --set
	guessed  bool // from a name that may mean something else
	percent  bool // its plain figures are hundredths
	choices  []string

	// What its heading says of its unit.
	currency string
	scale    int32 // a power of ten
	offset   int32 // from UTC in seconds, if zoned
	zoned    bool

	numbers *table.Numbers
	dates   *table.Dates
}

func newPlan(ctx context.Context, source string, sheet *table.Sheet, m *match, o Options, ref *reference) *plan {
	p := &plan{source: source, kind: m.kind, sheet: sheet, reference: ref, options: o, headedCurrency: m.headedCurrency}
	p.firstSymbol = sync.OnceValue(func() string { return new(sheet.FirstRow(ctx)).Cell(p.columns[fSymbol].at).Text })
	bind := func(name string, at int, c column) binding {
		b := binding{name: name, at: at, heading: sheet.Header.Cell(at).Text, required: m.needs(c), choices: c.choices}
		b.currency = currencyIn(b.heading)
		switch {
		case at < 0 || c.form == words:
		case c.form == dates:
			b.dates = sheet.Dates(ctx, at)
			b.offset, b.zoned = offsetIn(b.heading)
		default:
			b.numbers = sheet.Numbers(ctx, at, c.form == counts)
			if slices.Contains([]field{fShares, fFreeFloatShares, fQuantity, fTurnover}, c.field) { // no price is quoted in millions
				b.scale = scaleIn(b.heading)
			}
		}
		return b
	}
	for f := range p.columns {
		p.columns[f].at = -1
	}
	for _, c := range m.kind.columns {
		name, at, option := c.field.String(), m.at[c.field], "map "
		if at == atFixed {
			at, option = sheet.AddConstant(name, m.fixed[name]), "set "
		}
		b := bind(name, at, c)
		if b.named, b.guessed = at >= 0 && m.rank[c.field] == rankMapped, m.rank[c.field] >= rankFallback; b.named {
			p.used = append(p.used, option+name)
		}
		p.columns[c.field], p.foreign = b, p.foreign || c.foreign && at >= 0
	}
	p.bindSeries(ctx, m.series)
	p.bindFilters()
	for at, cell := range sheet.Header.Cells {
		if m.kind.name == "indices" && cell.Text != "" && !m.uses(at) && !o.ignores(cell.Text) {
			name, c := snake(cell.Text), column{form: figures}
			if strings.HasSuffix(name, "_date") {
				c.form = dates
			}
			p.parameters = append(p.parameters, bind(name, at, c))
		}
	}
	return p
}

// bindings returns the columns that are read.
func (p *plan) bindings() []binding {
	bindings := slices.Clone(p.parameters)
	for _, c := range p.kind.columns {
		bindings = append(bindings, p.columns[c.field])
	}
	for _, s := range p.series {
		bindings = append(bindings, s.binding, s.units)
	}
	return slices.DeleteFunc(bindings, func(b binding) bool { return b.at < 0 })
}

// unclaimed returns the named columns that are neither read, nor filtered by, nor set aside.
func (p *plan) unclaimed() (columns []binding) {
	claimed := map[int]bool{}
	for _, b := range p.bindings() {
		claimed[b.at] = true
	}
	for _, f := range p.filters {
		claimed[f.at] = true
	}
	for at, cell := range p.sheet.Header.Cells {
		if cell.Text != "" && !claimed[at] && !p.options.ignores(cell.Text) {
			columns = append(columns, binding{name: cell.Text, at: at, heading: cell.Text})
		}
	}
	return columns
}

// survey looks at what can be known of whole columns before their rows are read.
func (p *plan) survey(ctx context.Context) ([]commands.Fault, error) {
	if fault := p.check(); fault != nil {
		return nil, fault
	}
	// Under a heading such as free_float_pct, one figure above 1 shows that they are all in percent.
	for _, f := range []field{fFreeFloat, fFactor} {
		if b := &p.columns[f]; b.numbers != nil && inPercent(b.heading) {
			above, err := p.sheet.Find(ctx, b.at, func(c table.Cell) bool {
				n, percent, _ := b.numbers.Read(c) // a cell that is no number is refused with its row
				return !percent && n.Decimal().GreaterThan(num.One)
			})
			if b.percent = above.Text != ""; err != nil {
				return nil, err
			}
		}
	}
	if p.kind.name == figuresKind {
		return nil, nil
	}
	p.bindGuards(p.unclaimed())
	faults, err := p.checkUnclaimed(ctx, p.unclaimed())
	return append(p.checkUnits(), faults...), err
}

var errTooManyFaults = errors.New("the faults so far fill a refusal")

// run reads the sheet on every core. Its error is the sink's or the context's; all else is a fault.
func (p *plan) run(ctx context.Context, add func([]commands.Row) error) (*outcome, error) {
	if faults, err := p.survey(ctx); err != nil {
		return refused(p.source, err), ctx.Err()
	} else if len(faults) > 0 {
		return &outcome{faults: faults}, nil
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
		trial.emit(p.kind.build(&trial))
		if len(trial.faults) == 0 && len(trial.rows) > 0 && (trial.rows[0].Event.Day() != 0 || p.kind.has(fMaturity)) {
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
