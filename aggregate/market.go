package aggregate

import (
	"cmp"
	"fmt"
	"iter"
	"slices"
	"sync"
	"time"

	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/private"
	"github.com/indexledger/indexledger/internal/base/rulebook"
	"github.com/indexledger/indexledger/internal/base/zone"
)

// A Market is all that the ledger knows, apart from daily data. It is safe for concurrent use.
type Market struct {
	withPrivateMarket
	records []events.Record                // in the order of the log, voided ones too
	voided  map[int64]int64                // the position of each voided event, and of its correction
	facts   func() map[key][]events.Record // found when first needed
	faults  []Fault
	checked sync.Once

	edition    int
	definition events.Market
	zone       *time.Location
	calendar   map[events.Date]events.DayStatus
	rates      map[string]timeline[Rate]

	securities []*Security
	holders    map[string]timeline[*Security] // of each symbol
	subjects   map[int64]*Security            // by position, of the delistings whose symbol may mean another security by that day's end
	byISIN     map[string]*Security
	changes    []Change

	rulebooks *rulebook.Library
	indices   []*Index
	rulings   map[events.Date][]Ruling
	corrected map[events.Date]bool

	proposals []Proposal
	tokens    map[string]events.Token // by holder
	sources   sources
	twoPerson bool

	acknowledgements map[events.Date][]Entry[*events.Acknowledgement]
}

// An Entry is an event of a known type, with its position in the log.
type Entry[E events.Event] struct {
	Position int64
	Event    E
}

// A Fault is something that an event says and that cannot be so.
type Fault struct {
	Position int64  // of the event
	Item     string // the member, holder or parameter, in an event that has several
	Field    string
	Cause    string
}

// New returns the market that the records describe. They are in the order of the log.
//
// It passes over what it cannot use. Faults are refused when they are written (see [Market.With]),
// and a check that a later version adds must not close a ledger that an earlier one wrote.
func New(records []events.Record) *Market {
	m := &Market{
		records:   records,
		voided:    map[int64]int64{},
		calendar:  map[events.Date]events.DayStatus{},
		rates:     map[string]timeline[Rate]{},
		holders:   map[string]timeline[*Security]{},
		subjects:  map[int64]*Security{},
		byISIN:    map[string]*Security{},
		rulings:   map[events.Date][]Ruling{},
		corrected: map[events.Date]bool{},
		tokens:    map[string]events.Token{},
	}
	m.facts = sync.OnceValue(m.byKey)
	m.foldEdition()
	m.foldCorrections()
	m.foldDefinition()
	m.foldSymbols()
	m.foldCalendar()
	m.foldRates()
	m.foldListings()
	m.foldChanges()
	m.foldRulebooks()
	m.foldIndices()
	m.foldNames()
	m.foldBaskets()
	m.foldSuperseded()
	m.foldDecisions()
	m.foldRulings()
	m.foldSources()
	m.foldAccess()
	m.foldAcknowledgements()
	return m
}

// With returns the market as it would be after more records, and the faults that they would bring.
// A fault may lie in an earlier event: a basket, say, whose member is being voided.
func (m *Market) With(more []events.Record) (*Market, []Fault) {
	next := New(slices.Concat(m.records, more))
	faults := slices.DeleteFunc(slices.Clone(next.allFaults()), func(f Fault) bool { return slices.Contains(m.allFaults(), f) })
	for _, r := range more {
		if lack := private.Of(next).NeedsUpgrade(r.Event); lack != nil {
			faults = append(faults, Fault{Position: r.Position, Field: lack.Field, Cause: lack.Cause})
		}
	}
	slices.SortStableFunc(faults, func(a, b Fault) int { return cmp.Compare(a.Position, b.Position) })
	return next, faults
}

// Definition returns the market's name, currency and time zone. They are empty in a new ledger.
func (m *Market) Definition() events.Market { return m.definition }

// Zone returns the market's time zone, or nil in a new ledger.
func (m *Market) Zone() *time.Location { return m.zone }

// Calendar returns what the calendar says of a day, which for most days is nothing.
func (m *Market) Calendar(day events.Date) events.DayStatus { return m.calendar[day] }

func (m *Market) foldDefinition() {
	for position, e := range standing[*events.Market](m) {
		location, err := zone.Load(e.Timezone)
		if err != nil {
			m.fault(position, "timezone", "%q is not a time zone such as Asia/Almaty", e.Timezone)
			location = time.UTC
		}
		m.definition, m.zone = *e, location
	}
	if m.zone == nil && len(m.records) > 0 {
		m.fault(m.records[len(m.records)-1].Position, "", "the ledger needs a market: import a market.toml with a [market] section")
	}
}

func (m *Market) foldCalendar() {
	for _, e := range standing[*events.Calendar](m) {
		m.calendar[e.Date] = e.Status
	}
}

func (m *Market) fault(position int64, field, format string, args ...any) {
	m.faults = append(m.faults, Fault{Position: position, Field: field, Cause: fmt.Sprintf(format, args...)})
}

// standing yields the events of one type that are not voided, in the order of the log.
func standing[E events.Event](m *Market) iter.Seq2[int64, E] {
	return func(yield func(int64, E) bool) {
		for _, r := range m.records {
			if e, ok := r.Event.(E); ok && m.voided[r.Position] == 0 && !yield(r.Position, e) {
				return
			}
		}
	}
}

// byDate returns the events of one type that are not voided, in the order of their dates.
func byDate[E events.Event](m *Market) []Entry[E] {
	var entries []Entry[E]
	for position, e := range standing[E](m) {
		entries = append(entries, Entry[E]{position, e})
	}
	slices.SortStableFunc(entries, func(a, b Entry[E]) int { return cmp.Compare(a.Event.Day(), b.Event.Day()) })
	return entries
}
