package commands

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/events/store"
	"github.com/indexledger/indexledger/internal/base/private"
	"github.com/indexledger/indexledger/projections"
)

// A plan is a write in the making.
type plan struct {
	ledger  *Ledger
	view    *projections.View // what it is checked against
	request Request

	facts []fact // every event but the daily ones, in the order in which they will be written
	// stageDaily, if not nil, adds daily data to the draft, given the market as the facts leave it.
	stageDaily func(ctx context.Context, market *aggregate.Market) error

	dropped  []events.Record   // what an import's sources once brought, and no longer have
	voidsOwn bool              // whether its daily data has trades that it voids too, by their positions
	recorded *aggregate.Market // what an import's rows are held against

	after          *projections.View // with the write, once it is prepared; nil if it bears on no figure
	movedPublished map[indexDay]bool // the days that were published and that the write moves

	draft   *store.Draft
	scratch []io.Closer // what else must last as long as the plan
	receipt Receipt
}

// A fact is an event of a plan, with the place that it came from.
type fact struct {
	event events.Event
	place
	rows map[string]int // of each member or holder, in an event that was merged from several
}

// A place is a row of a source. That of a command's own event is zero.
type place struct {
	source *source
	row    int
}

type source struct{ name, hash string }

func (p place) fault(column, cause string) Fault {
	f := Fault{Row: p.row, Column: column, Cause: cause}
	if p.source != nil {
		f.Source = p.source.name
	}
	return f
}

// faultOf gives the column too, if the error names one.
func (p place) faultOf(err error) Fault {
	if field, ok := errors.AsType[*events.FieldError](err); ok {
		return p.fault(field.Field, field.Cause)
	}
	return p.fault("", err.Error())
}

// The parts of a write, in their order. Exclusions come last, so that a stated close of the same
// import counts as recorded before them.
const (
	orderOfFacts      = 0
	orderOfDaily      = 1
	orderOfExclusions = math.MaxInt64
)

const maxBatchBytes = 4 << 20

func (l *Ledger) newPlan(view *projections.View, r Request) *plan {
	return &plan{ledger: l, view: view, request: r, draft: store.NewDraft(), receipt: Receipt{DryRun: r.DryRun, Last: view.Position()}}
}

func (p *plan) close() {
	p.draft.Close()
	for _, c := range p.scratch {
		c.Close()
	}
}

func (p *plan) add(more ...events.Event) {
	for _, e := range more {
		p.facts = append(p.facts, fact{event: e})
	}
}

// resolved returns a resolution with its date, or a refusal if it lacks what KASE Art. 16.2 asks for.
func (p *plan) resolved(r events.Resolution) (events.Resolution, error) {
	if strings.TrimSpace(r.Reason) == "" || strings.TrimSpace(r.Minutes) == "" {
		return r, refuse("a decision of the committee needs its reason and its minutes")
	}
	r.Decided = cmp.Or(r.Decided, p.today())
	return r, nil
}

// today is the market's date. Before there is a market, it is the latest anywhere.
func (p *plan) today() events.Date {
	const furthestAhead = 14 * 60 * 60
	return events.DateOf(time.Now().In(cmp.Or(p.view.ReferenceData().Zone(), time.FixedZone("", furthestAhead))))
}

func (p *plan) note(format string, args ...any) {
	p.receipt.Notes = append(p.receipt.Notes, fmt.Sprintf(format, args...))
}

// prepare fills the draft with a command's events, and checks all that they would do.
func (p *plan) prepare(ctx context.Context, c Command) error {
	if err := c.plan(ctx, p); err != nil {
		return err
	}
	market, err := p.checkFacts(ctx, p.facts)
	if err != nil {
		return err
	}
	p.noteRulebookChanges(private.Of(market).Rulebooks())
	if err := p.checkPublishedRows(ctx); err != nil {
		return err
	}
	p.noteAssumedFrequency(market)
	if p.stageDaily != nil {
		if err := p.stageDaily(ctx, market); err != nil {
			return err
		}
	}
	if err := p.stageFacts(); err != nil {
		return err
	}
	headers := p.draft.Headers(p.view.Position(), store.Stamp{Actor: p.request.Actor})
	if len(headers) == 0 {
		return nil
	}
	p.receipt.First, p.receipt.Last = headers[0].First, headers[len(headers)-1].Last()
	if !slices.ContainsFunc(headers, func(h store.Header) bool { return h.Type.BearsOnFigures() }) {
		return nil
	}
	after, err := p.view.Extend(ctx, overlay{p.ledger.Log(), p.draft, p.view.Position()}, headers)
	if err != nil {
		return err
	}
	p.after = after
	return p.checkConsequences(ctx, after)
}

// checkFacts returns the market as some facts would leave it.
func (p *plan) checkFacts(ctx context.Context, facts []fact) (*aggregate.Market, error) {
	if len(facts) == 0 {
		return p.view.ReferenceData(), nil
	}
	var faults []Fault
	first, records := p.view.Position()+1, make([]events.Record, len(facts))
	for i, f := range facts {
		if err := events.Validate(f.event); err != nil {
			faults = append(faults, f.faultOf(err))
		}
		records[i] = events.Record{Position: first + int64(i), Event: f.event}
	}
	if len(faults) > 0 {
		return nil, refusalOf(faults)
	}
	if !slices.ContainsFunc(facts, func(f fact) bool { return !isOwnPublication(f.event) }) {
		return p.view.ReferenceData(), nil // the ledger calculated them, and they change nothing else
	}
	market, err := p.marketFor(ctx, facts)
	if err != nil {
		return nil, err
	}
	market, found := market.With(records)
	for _, fault := range found {
		if fault.Position < first {
			faults = append(faults, Fault{Cause: fmt.Sprintf("%s depends on this: %s", p.cite(fault.Position), fault.Cause)})
			continue
		}
		f := facts[fault.Position-first]
		if row, ok := f.rows[fault.Item]; ok {
			f.row = row
		}
		if f.source == nil {
			fault.Field = "" // a command has no columns
		}
		faults = append(faults, f.fault(fault.Field, fault.Cause))
	}
	return market, refusalOf(faults)
}

// marketFor returns the market against which some facts are checked. It has the ledger's own publications
// only if the facts could conflict with one, since they grow by the day.
func (p *plan) marketFor(ctx context.Context, facts []fact) (*aggregate.Market, error) {
	for _, f := range facts {
		correction, _ := f.event.(*events.Correction)
		if correction != nil && (correction.Of == events.TypePublication || correction.Of == events.TypeIndex) ||
			f.event.Type() == events.TypePublication && !isOwnPublication(f.event) {
			return p.view.CompleteMarket(ctx)
		}
	}
	return p.view.ReferenceData(), nil
}

// cite names an event of the log for a message.
func (p *plan) cite(position int64) string {
	origin := p.view.Provenance(position)
	if origin.Source == "" {
		return fmt.Sprintf("event %d (%s)", position, origin.Type)
	}
	return fmt.Sprintf("event %d (%s, from %s)", position, origin.Type, origin.Source)
}

// stageFacts makes a batch of each run of facts that have the same type and source.
func (p *plan) stageFacts() error {
	var batch store.Batch
	for i, f := range p.facts {
		if len(batch.Body) == 0 {
			batch = store.Batch{Type: f.event.Type(), Date: f.event.Day()}
			if f.source != nil {
				batch.Source, batch.SourceHash = f.source.name, f.source.hash
			}
		}
		var err error
		if batch.Body, err = events.Encode(batch.Body, f.event); err != nil {
			return refusalOf([]Fault{f.faultOf(err)})
		}
		batch.Body, batch.Date = append(batch.Body, '\n'), min(batch.Date, f.event.Day())
		p.receipt.Events = append(p.receipt.Events, f.event)
		if i+1 < len(p.facts) && p.facts[i+1].event.Type() == batch.Type && p.facts[i+1].source == f.source && len(batch.Body) < maxBatchBytes {
			continue
		}
		order := int64(orderOfFacts)
		if batch.Type == events.TypeExclusion {
			order = orderOfExclusions
		}
		if err := p.draft.Add(order, batch); err != nil {
			return err
		}
		batch.Body = nil
	}
	return nil
}

// An overlay is the log with a draft after it.
type overlay struct {
	log   *store.Log
	draft *store.Draft
	end   int64 // of the log
}

func (o overlay) of(h store.Header) projections.Log {
	if h.First > o.end {
		return o.draft
	}
	return o.log
}

func (o overlay) Body(ctx context.Context, h store.Header) (string, error) {
	return o.of(h).Body(ctx, h)
}

func (o overlay) Digest(ctx context.Context, h store.Header) ([]byte, error) {
	return o.of(h).Digest(ctx, h)
}
