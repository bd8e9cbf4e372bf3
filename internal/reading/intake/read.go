package intake

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"maps"
	"runtime"
	"slices"
	"strings"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/commands"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/reading/table"
)

// Read gives the events of all the inputs to sink, and says how it read each. Faults in the files come
// back as a [*commands.Refusal], which may be inside an [*Unclear]. The sink must then discard what it was given.
func Read(ctx context.Context, inputs []Input, o Options, sink Sink) ([]Reading, error) {
	if err := o.Validate(); err != nil {
		return nil, err
	}
	if o.Ledger == nil {
		o.Ledger = aggregate.New(nil)
	}
	s := &session{Options: o, sink: sink}
	if err := s.loadLayouts(); err != nil {
		return nil, refusal([]commands.Fault{{Cause: err.Error()}})
	}
	jobs := newJobs(inputs)
	for s.stage = stageReference; s.stage <= stageData; s.stage++ {
		s.reference = newReference(s.Options, s.referenceRows)
		_, faults := gather(jobs)
		s.faulty = len(faults) > 0
		if err := s.round(ctx, jobs); err != nil {
			return nil, err
		}
	}
	if _, faults := gather(jobs); len(faults) > 0 {
		return nil, refusalOfJobs(jobs, faults)
	}
	err := s.checkUse(slices.Collect(outcomes(jobs)))
	if err == nil && s.SaveLayout != "" {
		err = s.saveLayout(jobs)
	}
	if err != nil {
		return nil, refusalOfJobs(jobs, []commands.Fault{{Cause: err.Error()}})
	}
	readings, _ := gather(jobs)
	return readings, nil
}

// checkUse refuses an option that did nothing, or that left nothing: it was most likely mistyped.
func (o Options) checkUse(all []*outcome) error {
	var used []string
	var counts tallies
	for _, out := range all {
		used = append(used, out.used...)
		if out.counts.filtered > 0 || slices.ContainsFunc(out.used, func(option string) bool { return strings.HasPrefix(option, "where ") }) {
			counts.read, counts.filtered = counts.read+out.counts.read+out.counts.blank, counts.filtered+out.counts.filtered
		}
	}
	for _, s := range o.Settings() {
		left, right, _ := strings.Cut(s.Value, "=")
		switch given := flag(s.Option, s.Value); {
		case slices.Contains(used, s.Option+" "+left):
		case s.Option == "map":
			return fmt.Errorf("%s: no table that takes %s has a column %q", given, left, right)
		case s.Option == "set":
			return fmt.Errorf("%s: no table both takes %s and lacks it; to replace a file's own column, also set that aside with --ignore", given, left)
		case s.Option == "where":
			return fmt.Errorf("%s: no table has a column %q", given, left)
		}
	}
	if counts.filtered > 0 && counts.read == 0 {
		return fmt.Errorf("--where keeps none of the %s; is its value spelt as in the file?", counted(counts.filtered, "row"))
	}
	return nil
}

// A stage is one pass over the inputs. A table is read in the first in which all that it is read by is known,
// so that the order of the files changes nothing.
type stage uint8

const (
	stageReference stage = iota // the market, securities, lots, the calendar, and whatever needs none of them
	stageActions                // actions and rates that need any of those; an action may rename a security
	stageData                   // daily data, and any table that only its symbols explain
	stageDone
)

// A session is one call of Read.
type session struct {
	Options
	sink      Sink
	layouts   []savedLayout // those to be recognised
	stage     stage
	reference *reference // as the earlier stages left it
	faulty    bool       // whether they found faults

	mu            sync.Mutex
	referenceRows []referenceRow
}

// A job is one input, with what has become of it.
type job struct {
	Input
	next     stage            // in which it is to be opened
	outcomes map[int]*outcome // by sheet
	examples *leftovers       // nil unless it was made from the template
}

// An outcome is what became of one source. Its reading has no Source if there is nothing to say.
type outcome struct {
	reading Reading
	faults  []commands.Fault
	counts  tallies
	used    []string       // the options that applied
	top     *Table         // nil if it has no header
	layout  *events.Layout // how it was read, if that is to be saved
	// optional is why a table that may be none of ours was not read. It is a fault if no other of its file is.
	optional []commands.Fault
}

func refused(source string, err error) *outcome {
	return &outcome{faults: []commands.Fault{faultOf(source, err)}}
}

func newJobs(inputs []Input) []*job {
	jobs, uses := make([]*job, len(inputs)), map[string]int{}
	for i, in := range inputs {
		if uses[in.Name]++; uses[in.Name] > 1 { // two uploads may share a name
			in.Name = fmt.Sprintf("%d/%s", uses[in.Name], in.Name)
		}
		jobs[i] = &job{Input: in, outcomes: map[int]*outcome{}}
	}
	return jobs
}

// outcomes yields those of all the jobs, in the order of the files and their sheets.
func outcomes(jobs []*job) iter.Seq[*outcome] {
	return func(yield func(*outcome) bool) {
		for _, j := range jobs {
			for _, sheet := range slices.Sorted(maps.Keys(j.outcomes)) {
				if !yield(j.outcomes[sheet]) {
					return
				}
			}
		}
	}
}

func gather(jobs []*job) (readings []Reading, faults []commands.Fault) {
	for _, j := range jobs {
		for out := range outcomes([]*job{j}) {
			if faults = append(faults, out.faults...); out.reading.Source != "" {
				readings = append(readings, out.reading)
			}
		}
		if j.examples != nil && j.next == stageDone {
			faults = append(faults, j.examples.faults()...)
		}
	}
	return readings, faults
}

// refusalOfJobs returns the faults, with the tables that have them. A fault of the options is every table's.
func refusalOfJobs(jobs []*job, faults []commands.Fault) error {
	unclear := &Unclear{error: refusal(faults)}
	for out := range outcomes(jobs) {
		if out.top != nil && slices.ContainsFunc(faults, func(f commands.Fault) bool { return f.Source == out.top.Source || f.Source == "" }) {
			unclear.Tables = append(unclear.Tables, *out.top)
		}
	}
	return unclear
}

// round reads the files that are due in this stage. It takes a few at once, since a small one has too few
// chunks to keep every core busy.
func (s *session) round(ctx context.Context, jobs []*job) error {
	const mostFiles = 4
	group, inner := errgroup.WithContext(ctx)
	group.SetLimit(min(runtime.GOMAXPROCS(0), mostFiles))
	for _, j := range jobs {
		if j.next == s.stage && inner.Err() == nil {
			group.Go(func() error { return s.readFile(inner, j) })
		}
	}
	if err := group.Wait(); ctx.Err() == nil {
		return err
	}
	return ctx.Err()
}

func (s *session) readFile(ctx context.Context, j *job) error {
	j.next = stageDone
	if ending(j.Name) == ".toml" {
		return s.readMarketFile(ctx, j)
	}
	if k := kindOfName(j.Name); s.stage < stageData && s.As == "" && k != nil && k.daily && hasOneTable(j.Name) {
		j.next = stageData // without being opened twice
		return nil
	}
	options, _ := s.forTable() // Validate has returned its error
	if options.Encoding == "" {
		options.Encoding = s.savedEncoding(ctx, j.Input)
	}
	file, err := table.Open(ctx, j.Open, options)
	if err != nil {
		j.outcomes[0] = refused(j.Name, err)
		return nil // it is now a fault, to be listed with the others
	}
	for i, sheet := range file.Sheets {
		if j.outcomes[i] != nil {
			continue
		}
		out, err := s.readSheet(ctx, j, file, sheet)
		if err != nil {
			return err
		} else if out != nil {
			j.outcomes[i] = out
		}
	}
	if j.next == stageDone {
		file.Done()
		j.refuseIfUnread()
	}
	return nil
}

// refuseIfUnread refuses a file of which nothing was read.
func (j *job) refuseIfUnread() {
	if readings, faults := gather([]*job{j}); len(faults) > 0 || slices.ContainsFunc(readings, func(r Reading) bool { return r.Kind != "" }) {
		return
	}
	explained := false
	for _, out := range j.outcomes {
		out.faults, explained = out.optional, explained || out.optional != nil
	}
	if !explained {
		j.outcomes[0] = refused(j.Name, errors.New("no sheet has a table with rows; `indexledger template` writes a workbook to fill in"))
	}
}

func sourceName(file string, sheet *table.Sheet) string {
	switch {
	case sheet.Name == "":
		return file
	case sheet.Optional:
		return file + ", table " + sheet.Name
	}
	return file + ", sheet " + sheet.Name
}

// readSheet returns no outcome for a sheet that waits for a later stage.
func (s *session) readSheet(ctx context.Context, j *job, file *table.File, sheet *table.Sheet) (*outcome, error) {
	source, inWorkbook := sourceName(j.Name, sheet), sheet.Name != "" && !sheet.Optional
	if strings.EqualFold(sheet.Name, instructionsSheet) {
		j.examples = &leftovers{suspects: map[string][]commands.Fault{}}
		return &outcome{}, nil
	} else if sheet.Hidden {
		return &outcome{reading: Reading{Source: source, How: "passed over: it is hidden"}}, nil
	}
	id, err := s.identify(ctx, j.Name, sheet)
	switch {
	case inWorkbook && errors.Is(err, table.ErrEmpty):
		return &outcome{}, nil
	case err != nil:
		return refused(source, err), nil
	case id.stage() > s.stage:
		j.next = min(j.next, id.stage())
		return nil, nil
	case id.problem == "" && id.kind.has(fTime) && s.reference.zone == nil && s.faulty:
		return &outcome{reading: Reading{Kind: id.kind.name, Source: source}}, nil // the market's file may be the faulty one
	case id.problem != "":
		out := refused(source, &table.Error{Row: sheet.Header.Number, Cause: id.problem})
		out.top = id.top(ctx, source, sheet)
		if !id.certain && len(file.Sheets) > 1 && (id.known < 2 || sheet.Optional) {
			if out.reading = (Reading{Source: source, How: "passed over: it has none of the tables"}); sheet.Optional {
				out.optional = out.faults
			}
			out.faults = nil
		}
		return out, nil
	}

	out, err := newPlan(ctx, source, sheet, id.match, id.options, s.reference).run(ctx, func(rows []commands.Row) error {
		if !id.kind.daily {
			s.noteReference(source, rows)
		}
		if j.examples != nil {
			j.examples.observe(source, rows)
		}
		return s.sink.Add(source, rows)
	})
	if err != nil {
		return nil, err
	}
	if len(out.faults) > 0 || out.counts.filtered > 0 {
		out.top = id.top(ctx, source, sheet)
	}
	if len(out.faults) > 0 {
		return out, nil
	} else if inWorkbook && out.counts == (tallies{}) {
		return &outcome{used: out.used}, nil
	}
	if out.reading.Notes = append(id.notes, out.reading.Notes...); s.SaveLayout != "" {
		out.layout = layoutOf(j.Name, sheet, id.options)
	}
	s.sink.Seal(source, file.SHA256())
	return out, nil
}

// noteReference keeps the events that tables of later stages are read by.
func (s *session) noteReference(source string, rows []commands.Row) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, row := range rows {
		if isReference(row.Event) {
			s.referenceRows = append(s.referenceRows, referenceRow{source, row.Number, row.Event})
		}
	}
}
