package marketdata

import (
	"context"
	"errors"
	"iter"
	"slices"
	"strings"

	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/events/store"
	"github.com/indexledger/indexledger/internal/base/suggest"
	"github.com/indexledger/indexledger/projections/internal/question"
)

// An Entry is an event as the log has it.
type Entry struct {
	Provenance
	Event    events.Event
	VoidedBy int64 // the position of a correction
}

// A Filter says which events are wanted. What is zero does not narrow it.
type Filter struct {
	Type          events.Type
	Symbol        string
	Index         string
	Actor         string
	From, To      events.Date // of the market date
	After, Before int64       // positions, themselves left out
	NewestFirst   bool
}

// Entry returns the event at a position.
func (v *Snapshot) Entry(ctx context.Context, position int64) (Entry, error) {
	entries, err := v.EntriesAt(ctx, position)
	return entries[position], err
}

// EntriesAt returns the events at some positions, reading each of their batches once.
func (v *Snapshot) EntriesAt(ctx context.Context, positions ...int64) (map[int64]Entry, error) {
	entries := make(map[int64]Entry, len(positions))
	for rest := slices.Compact(slices.Sorted(slices.Values(positions))); len(rest) > 0; {
		if rest[0] < 1 || rest[0] > v.Position() {
			return nil, question.NotFound("there is no position %d: the log runs from 1 to %d", rest[0], v.Position())
		}
		h, err := v.HeaderAt(ctx, rest[0])
		if err != nil {
			return nil, err
		}
		body, err := v.log.Body(ctx, *h)
		if err != nil {
			return nil, err
		}
		wanted := len(rest)
		for position, line := range lines(h, body) {
			if position < rest[0] {
				continue
			}
			record, err := decode(h, position, strings.Clone(line)) // or it would keep the whole batch in memory
			if err != nil {
				return nil, err
			}
			entries[position] = Entry{v.provenanceIn(h, position), record.Event, v.market.VoidedBy(position)}
			if rest = rest[1:]; len(rest) == 0 {
				break
			}
		}
		if len(rest) == wanted {
			return nil, unreadable(rest[0], errors.New("its batch is shorter than its header says"))
		}
	}
	return entries, nil
}

// Entries returns the events that pass a filter, voided ones too, in the order of the log.
func (v *Snapshot) Entries(ctx context.Context, f Filter) (iter.Seq2[Entry, error], error) {
	if err := v.checkFilter(f); err != nil {
		return nil, err
	}
	return func(yield func(Entry, error) bool) {
		for h, err := range v.Batches(ctx, f) {
			var entries []Entry
			if err == nil && v.has(h.Type, h.Date) {
				entries, err = v.entriesOf(ctx, h, f)
			}
			if err != nil {
				yield(Entry{}, err)
				return
			}
			for _, entry := range entries {
				if !yield(entry, nil) {
					return
				}
			}
		}
	}, nil
}

func (v *Snapshot) checkFilter(f Filter) error {
	if f.Type != "" && !slices.Contains(events.Types(), f.Type) {
		var names []string
		for _, t := range events.Types() {
			names = append(names, string(t))
		}
		return question.Invalid("%q is not one of %s%s", f.Type, strings.Join(names, ", "), suggest.Hint(string(f.Type), names))
	}
	if _, err := v.market.Security(f.Symbol); f.Symbol != "" && err != nil && !v.everNamed("symbol", f.Symbol) {
		return question.NotFound("%v", err)
	}
	if _, err := v.Index(f.Index); f.Index != "" && err != nil && !v.everNamed("id", f.Index) {
		return err
	}
	return nil
}

// everNamed finds what is no longer in the market, because its events were voided.
func (v *Snapshot) everNamed(field, name string) bool {
	return slices.ContainsFunc(v.records, func(r events.Record) bool {
		return v.market.VoidedBy(r.Position) != 0 && slices.Contains(events.Describe(r.Event), events.Field{Name: field, Value: name})
	})
}

func (f Filter) mayPass(h *store.Header) bool {
	return h.Last() > f.After && (f.Before == 0 || h.First < f.Before) && (f.Type == "" || h.Type == f.Type) &&
		(f.Actor == "" || h.Actor == f.Actor) && (!h.Type.Daily() || f.Index == "" && f.covers(h.Date))
}

func (f Filter) covers(day events.Date) bool {
	return f.From == 0 && f.To == 0 || day != 0 && day >= f.From && (f.To == 0 || day <= f.To)
}

func (v *Snapshot) entriesOf(ctx context.Context, h *store.Header, f Filter) ([]Entry, error) {
	body, err := v.log.Body(ctx, *h)
	if err != nil {
		return nil, err
	}
	var needle string // spares decoding most lines of a large batch
	if holders := v.market.Holders(f.Symbol); len(holders) == 1 && h.Type.Daily() {
		needle = holders[0].Symbol(h.Date)
	}
	var entries []Entry
	for position, line := range lines(h, body) {
		if position <= f.After || f.Before != 0 && position >= f.Before || !strings.Contains(line, needle) {
			continue
		}
		record, err := decode(h, position, line)
		if err != nil {
			return nil, err
		}
		if v.passes(record.Event, f) {
			entries = append(entries, Entry{v.provenanceIn(h, position), record.Event, v.market.VoidedBy(position)})
		}
	}
	if f.NewestFirst {
		slices.Reverse(entries)
	}
	return entries, nil
}

func (v *Snapshot) passes(e events.Event, f Filter) bool {
	symbol, index := f.Symbol == "", f.Index == ""
	if !symbol || !index {
		for _, field := range events.Describe(e) {
			symbol = symbol || v.namesHolderOf(f.Symbol, field, e.Day())
			index = index || (field.Name == "index" || field.Name == "id") && field.Value == f.Index
		}
	}
	return symbol && index && f.covers(e.Day())
}

// namesHolderOf reports whether an event's field names a security that has ever had a symbol.
func (v *Snapshot) namesHolderOf(symbol string, field events.Field, day events.Date) bool {
	if field.Name != "symbol" && field.Name != "new_symbol" && field.Name != "underlying" {
		return false
	}
	if field.Value == symbol {
		return true
	}
	s, err := v.market.SecurityOn(field.Value, day)
	return err == nil && slices.Contains(v.market.Holders(symbol), s)
}
