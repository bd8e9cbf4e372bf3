package intake

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"runtime"
	"slices"
	"strings"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/indexledger/indexledger/commands"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/reading/table"
)

// Read gives the events of all the inputs to sink, and says how it read each. Faults in the files come
// back as a [*commands.Refusal], after which the sink must discard what it was given.
func Read(ctx context.Context, inputs []Input, o Options, sink Sink) ([]Reading, error) {
	if err := o.Validate(); err != nil {
		return nil, err
	}
	s := &session{Options: o, sink: sink, mapped: map[string]bool{}}
	s.table, _ = o.forTable() // Validate has returned its error
	jobs := newJobs(inputs)

	// Trades and orders wait for a second round, when the market's time zone is known.
	if err := s.round(ctx, jobs); err != nil {
		return nil, err
	}
	s.zoneKnown = true
	if i := slices.IndexFunc(jobs, func(j *job) bool { return j.zone != nil }); i >= 0 {
		s.Zone = jobs[i].zone
	} else if _, faults := gather(jobs); s.Zone == nil && len(faults) > 0 {
		return nil, refusal(faults) // the market's file may be a faulty one, and without it no time can be read
	}
	if err := s.round(ctx, jobs); err != nil {
		return nil, err
	}

	readings, faults := gather(jobs)
	for _, ours := range slices.Sorted(maps.Keys(o.Map)) {
		if !s.mapped[ours] && len(faults) == 0 {
			faults = append(faults, unusedMap(ours, o.Map[ours]))
		}
	}
	if len(faults) > 0 {
		return nil, refusal(faults)
	}
	return readings, nil
}

func unusedMap(ours, theirs string) commands.Fault {
	return commands.Fault{Cause: fmt.Sprintf("--map %s=%s: no table that takes %[1]s has a column %[2]q", ours, theirs)}
}

// A session is one call of Read.
type session struct {
	Options
	table     table.Options
	sink      Sink
	zoneKnown bool

	mu     sync.Mutex
	mapped map[string]bool // the entries of Map that some table used
}

// A job is one input, with what has become of it.
type job struct {
	Input
	done     bool
	outcomes map[int]*outcome // by sheet
	zone     *time.Location   // of the market in it
	examples *leftovers       // nil unless it was made from the template
}

// An outcome is what became of one source. Its reading has no Source if there is nothing to say.
type outcome struct {
	reading Reading
	faults  []commands.Fault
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

func gather(jobs []*job) (readings []Reading, faults []commands.Fault) {
	for _, j := range jobs {
		for _, sheet := range slices.Sorted(maps.Keys(j.outcomes)) {
			out := j.outcomes[sheet]
			if faults = append(faults, out.faults...); out.reading.Source != "" {
				readings = append(readings, out.reading)
			}
		}
		if j.examples != nil && j.done {
			faults = append(faults, j.examples.faults()...)
		}
	}
	return readings, faults
}

// round reads the files that are not done yet. It takes a few at once, since a small one has too few chunks to keep every core busy.
func (s *session) round(ctx context.Context, jobs []*job) error {
	const mostFiles = 4
	group, inner := errgroup.WithContext(ctx)
	group.SetLimit(min(runtime.GOMAXPROCS(0), mostFiles))
	for _, j := range jobs {
		if !j.done && inner.Err() == nil {
			group.Go(func() error { return s.readFile(inner, j) })
		}
	}
	if err := group.Wait(); ctx.Err() == nil {
		return err
	}
	return ctx.Err()
}

func (s *session) readFile(ctx context.Context, j *job) error {
	if ending(j.Name) == ".toml" {
		j.done = true
		return s.readMarketFile(ctx, j)
	}
	if k := kindOfName(j.Name); !s.zoneKnown && k != nil && k.has(fTime) && ending(j.Name) != ".xlsx" {
		return nil // its rows need the time zone, so it waits for the second round
	}
	j.done = true
	file, err := table.Open(ctx, j.Open, s.table)
	if err != nil {
		j.outcomes[0] = refused(j.Name, err)
		return nil // it is now a fault, to be listed with the others
	}
	for i, sheet := range file.Sheets {
		if j.outcomes[i] != nil {
			continue
		}
		out, err := s.readSheet(ctx, j, file, sheet)
		switch {
		case errors.Is(err, errNoZoneYet):
			j.done = false
		case err != nil:
			return err
		default:
			j.outcomes[i] = out
		}
	}
	if !j.done {
		return nil
	}
	file.Done()
	if readings, faults := gather([]*job{j}); len(faults) == 0 && !slices.ContainsFunc(readings, func(r Reading) bool { return r.Kind != "" }) {
		j.outcomes[0] = refused(j.Name, errors.New("no sheet has a table with rows; `indexledger template` writes a workbook to fill in"))
	}
	return nil
}

var errNoZoneYet = errors.New("the table waits for the market's time zone")

func sourceName(file string, sheet *table.Sheet) string {
	if sheet.Name == "" {
		return file
	}
	return file + ", sheet " + sheet.Name
}

func (s *session) readSheet(ctx context.Context, j *job, file *table.File, sheet *table.Sheet) (*outcome, error) {
	source, inWorkbook := sourceName(j.Name, sheet), sheet.Name != ""
	passOver := func(why string) (*outcome, error) {
		return &outcome{reading: Reading{Source: source, How: "passed over: " + why}}, nil
	}
	if strings.EqualFold(sheet.Name, instructionsSheet) {
		j.examples = &leftovers{suspects: map[string][]commands.Fault{}}
		return &outcome{}, nil
	} else if sheet.Hidden {
		return passOver("it is hidden")
	}

	candidates, named := s.candidates(j.Name, sheet)
	if err := sheet.FindHeader(ctx, rater(candidates, s.Map)); inWorkbook && errors.Is(err, table.ErrEmpty) {
		return &outcome{}, nil
	} else if err != nil {
		return refused(source, err), nil
	}
	m, problem := choose(candidates, &sheet.Header, s.Map)
	switch {
	case problem != "" && !named && len(file.Sheets) > 1 && m.known < 2:
		return passOver("it has none of the tables")
	case problem != "":
		return refused(source, &table.Error{Row: sheet.Header.Number, Cause: problem}), nil
	case m.kind.has(fTime) && !s.zoneKnown:
		return nil, errNoZoneYet
	}

	p := newPlan(ctx, source, sheet, m, s.Zone)
	out, err := p.run(ctx, func(rows []commands.Row) error {
		if s.noteMarket(j, rows); j.examples != nil {
			j.examples.observe(source, rows)
		}
		return s.sink.Add(source, rows)
	})
	if err != nil || len(out.faults) > 0 {
		return out, err
	}
	s.mu.Lock()
	maps.Copy(s.mapped, m.mapped())
	s.mu.Unlock()
	if inWorkbook && out.reading.Rows == 0 {
		return &outcome{}, nil
	}
	s.sink.Seal(source, file.SHA256())
	return out, nil
}

// candidates returns the kinds that a sheet may be, and whether its own name chose the one.
func (s *session) candidates(file string, sheet *table.Sheet) (candidates []*kind, named bool) {
	bySheet := kindOfName(sheet.Name)
	for _, k := range []*kind{kindNamed(s.As), bySheet, kindOfName(file)} {
		if k != nil {
			return []*kind{k}, bySheet != nil
		}
	}
	return kinds(), false
}

func (m *match) mapped() map[string]bool {
	used := map[string]bool{}
	for _, c := range m.kind.columns {
		if m.at[c.field] >= 0 && m.rank[c.field] == rankMapped {
			used[c.field.String()] = true
		}
	}
	return used
}

func (s *session) noteMarket(j *job, rows []commands.Row) {
	if market, ok := rows[0].Event.(*events.Market); ok {
		s.mu.Lock()
		defer s.mu.Unlock()
		j.zone, _ = loadZone(market.Timezone) // it was loaded when the row was read
	}
}
