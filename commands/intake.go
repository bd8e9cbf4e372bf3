package commands

import (
	"cmp"
	"encoding/binary"
	"slices"
	"strings"
	"sync"
	"unicode"

	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/spool"
)

// An Intake gathers the rows of an [Import], from any number of sources and in any order. It keeps
// daily data on disk once there is much of it, so it must be closed. Its zero value is empty, and it is
// safe for concurrent use.
type Intake struct {
	mu      sync.Mutex
	sources []*source
	numbers map[string]int // of the sources, by name
	facts   []fact
	daily   spool.Partitions[partitionKey]
}

// A partitionKey names a partition of the spool: one market day's events of one type.
type partitionKey struct {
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
	partitions := map[partitionKey][]byte{}
	var key partitionKey
	spooled := (*pooled)[:0]
	for _, row := range rows {
		of := row.Event.Type()
		if !of.Daily() {
			facts = append(facts, fact{event: row.Event, place: place{src, row.Number}})
			continue
		}
		if next := (partitionKey{row.Event.Day(), of}); next != key {
			if key != (partitionKey{}) {
				partitions[key], spooled = spooled, partitions[next]
			}
			key = next
		}
		var err error
		if spooled, err = appendRow(spooled, number, row); err != nil && len(faults) <= maxFaults {
			faults = append(faults, place{src, row.Number}.faultOf(err))
		}
	}
	partitions[key] = spooled
	for key, spooled := range partitions {
		if len(spooled) == 0 {
			continue
		}
		if err := in.daily.Add(key, spooled); err != nil {
			return err
		}
		if cap(spooled) > cap(*pooled) {
			*pooled = spooled
		}
	}
	in.mu.Lock()
	defer in.mu.Unlock()
	in.facts = append(in.facts, facts...)
	return refusalOf(faults)
}

func appendRow(spooled []byte, source int, row Row) ([]byte, error) {
	start := len(spooled)
	longer, err := events.Encode(append(spooled, make([]byte, headSize)...), row.Event)
	if err != nil {
		return spooled, err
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

// parsePartition returns the spooled rows of a partition. A file is mostly in order already, but its chunks are
// read on several cores and arrive as they are done. So unless there are very many, they are put back in order.
func parsePartition(spooled string, of events.Type) []entry {
	const maxChunks = 256
	chunks, count := []string{spooled}, 0
	for rest, next := spooled, uint64(0); rest != ""; count++ {
		place, length := placeAndLength(rest)
		if last := len(chunks) - 1; place != next && count > 0 && last < maxChunks {
			chunks = append(chunks[:last], chunks[last][:len(chunks[last])-len(rest)], rest)
		}
		rest, next = rest[length:], place+1
	}
	slices.SortFunc(chunks, func(a, b string) int {
		first, _ := placeAndLength(a)
		second, _ := placeAndLength(b)
		return cmp.Compare(first, second)
	})
	entries := make([]entry, 0, count)
	for _, rest := range chunks {
		for rest != "" {
			place, length := placeAndLength(rest)
			e := newEntry(of, rest[headSize:length], int64(uint32(place)))
			e.time, e.source = int64(binary.LittleEndian.Uint64([]byte(rest[headTime:headRow]))), int32(place>>32)
			entries, rest = append(entries, e), rest[length:]
		}
	}
	return entries
}

// placeAndLength reads the head of a spooled row. The place has its source above its row.
func placeAndLength(row string) (place uint64, length int) {
	head := []byte(row[:headSize])
	return binary.LittleEndian.Uint64(head[headRow:]), headSize + int(binary.LittleEndian.Uint16(head[headLength:]))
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
