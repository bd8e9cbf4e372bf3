package commands

import (
	"strings"
	"sync"
	"unicode"

	"github.com/indexledger/indexledger/commands/internal/daily"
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
	spool   spool.Partitions[daily.Partition]
}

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
	partitions := map[daily.Partition][]byte{}
	var key daily.Partition
	spooled := (*pooled)[:0]
	for _, row := range rows {
		of := row.Event.Type()
		if !of.Daily() {
			facts = append(facts, fact{event: row.Event, place: place{src, row.Number}})
			continue
		}
		if next := (daily.Partition{Date: row.Event.Day(), Of: of}); next != key {
			if key != (daily.Partition{}) {
				partitions[key], spooled = spooled, partitions[next]
			}
			key = next
		}
		var err error
		if spooled, err = daily.AppendRow(spooled, number, row.Number, row.Event); err != nil && len(faults) <= maxFaults {
			faults = append(faults, place{src, row.Number}.faultOf(err))
		}
	}
	partitions[key] = spooled
	for key, spooled := range partitions {
		if len(spooled) == 0 {
			continue
		}
		if err := in.spool.Add(key, spooled); err != nil {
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

// Seal notes the SHA-256 of a source's file, in hexadecimal, to be recorded with its events.
func (in *Intake) Seal(sourceName, sha256 string) {
	_, src := in.source(sourceName)
	in.mu.Lock()
	defer in.mu.Unlock()
	src.hash = sha256
}

// Close gives back the intake's space on disk.
func (in *Intake) Close() error { return in.spool.Close() }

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
