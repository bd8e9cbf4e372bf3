package commands

import (
	"encoding/binary"
	"strings"
	"sync"
	"unicode"

	"github.com/indexledger/indexledger/commands/internal/spool"
	"github.com/indexledger/indexledger/events"
)

// An Intake gathers the rows of an [Import], from any number of sources and in any order. It keeps
// daily data on disk once there is much of it, so it must be closed. Its zero value is empty, and it is
// safe for concurrent use.
type Intake struct {
	mu      sync.Mutex
	sources []*source
	numbers map[string]int // of the sources, by name
	facts   []fact
	daily   spool.Spool[pileKey]
}

// A pileKey is one day's events of one type.
type pileKey struct {
	date events.Date
	of   events.Type
}

// A spooled row is a head of fixed size, then the event's line.
const (
	headTime   = 0  // int64, Unix nanoseconds
	headRow    = 8  // uint32
	headSource = 12 // uint32
	headLength = 16 // uint16
	headSize   = 18
)

var scratch = sync.Pool{New: func() any { return new([]byte) }}

// Add takes some rows of a source, which is a file's name or the like. It keeps no trade, order or
// stated price, so their memory may be used again. If some are not valid, the error is a [*Refusal].
//
// A basket or a register may come as one event for each of its rows, and an ISIN may stand for a symbol.
func (in *Intake) Add(sourceName string, rows []Row) error {
	number, src := in.source(sourceName)
	pooled := scratch.Get().(*[]byte)
	defer scratch.Put(pooled)

	var faults []Fault
	var facts []fact
	piles := map[pileKey][]byte{}
	var key pileKey
	pile := (*pooled)[:0]
	for _, row := range rows {
		of := row.Event.Type()
		if !of.Daily() {
			facts = append(facts, fact{event: row.Event, place: place{src, row.Number}})
			continue
		}
		if next := (pileKey{row.Event.Day(), of}); next != key {
			if key != (pileKey{}) {
				piles[key], pile = pile, piles[next]
			}
			key = next
		}
		var err error
		if pile, err = appendRow(pile, number, row); err != nil && len(faults) <= maxFaults {
			faults = append(faults, place{src, row.Number}.faultOf(err))
		}
	}
	piles[key] = pile
	for key, pile := range piles {
		if len(pile) == 0 {
			continue
		}
		if err := in.daily.Add(key, pile); err != nil {
			return err
		}
		if cap(pile) > cap(*pooled) {
			*pooled = pile
		}
	}
	in.mu.Lock()
	defer in.mu.Unlock()
	in.facts = append(in.facts, facts...)
	return refusalOf(faults)
}

func appendRow(pile []byte, source int, row Row) ([]byte, error) {
	start := len(pile)
	longer, err := events.Encode(append(pile, make([]byte, headSize)...), row.Event)
	if err != nil {
		return pile, err
	}
	head := longer[start:]
	switch e := row.Event.(type) {
	case *events.Trade:
		binary.LittleEndian.PutUint64(head[headTime:], uint64(e.Time.UnixNano()))
	case *events.Order:
		binary.LittleEndian.PutUint64(head[headTime:], uint64(e.Time.UnixNano()))
	}
	binary.LittleEndian.PutUint32(head[headRow:], uint32(row.Number))
	binary.LittleEndian.PutUint32(head[headSource:], uint32(source))
	binary.LittleEndian.PutUint16(head[headLength:], uint16(len(head)-headSize)) // a valid line is far shorter
	return longer, nil
}

// unpile returns the rows of a pile.
func unpile(pile string, of events.Type) []entry {
	length := func(row string) int { return headSize + int(row[headLength]) + int(row[headLength+1])<<8 }
	count := 0
	for rest := pile; rest != ""; rest = rest[length(rest):] {
		count++
	}
	entries := make([]entry, count)
	for i := range entries {
		head, end := []byte(pile[:headSize]), length(pile)
		entries[i] = newEntry(of, pile[headSize:end], int64(binary.LittleEndian.Uint32(head[headRow:])))
		entries[i].time = int64(binary.LittleEndian.Uint64(head[headTime:]))
		entries[i].source = int32(binary.LittleEndian.Uint32(head[headSource:]))
		pile = pile[end:]
	}
	return entries
}

// Seal notes the SHA-256 of a source's file, in hexadecimal, to be recorded with its events.
func (in *Intake) Seal(sourceName, sha256 string) {
	_, src := in.source(sourceName)
	in.mu.Lock()
	defer in.mu.Unlock()
	src.hash = sha256
}

// Close gives back the intake's space on disk.
func (in *Intake) Close() error { return in.daily.Close() }

func (in *Intake) source(name string) (int, *source) {
	in.mu.Lock()
	defer in.mu.Unlock()
	number, known := in.numbers[name]
	if !known {
		if in.numbers == nil {
			in.numbers = map[string]int{}
		}
		number = len(in.sources)
		in.numbers[name], in.sources = number, append(in.sources, &source{name: printable(name)})
	}
	return number, in.sources[number]
}

// printable makes any file's name fit for a header, keeping its end.
func printable(name string) string {
	const most = 1000
	name = strings.ToValidUTF8(name[max(0, len(name)-most):], "?")
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return '?'
		}
		return r
	}, name)
}
