package daily

import (
	"cmp"
	"encoding/binary"
	"slices"

	"github.com/indexledger/indexledger/events"
)

// A Partition names a part of the spool: one market day's events of one type.
type Partition struct {
	Date events.Date
	Of   events.Type
}

// A spooled row is a head of fixed size, then the event's line.
const (
	headTime   = 0  // int64, Unix nanoseconds
	headRow    = 8  // uint32
	headSource = 12 // uint32
	headLength = 16 // uint16
	headSize   = 18
)

// AppendRow adds an event to spooled rows, with the numbers of its source and of its row there.
func AppendRow(spooled []byte, source, number int, event events.Event) ([]byte, error) {
	start := len(spooled)
	longer, err := events.Encode(append(spooled, make([]byte, headSize)...), event)
	if err != nil {
		return spooled, err
	}
	head := longer[start:]
	switch e := event.(type) {
	case *events.Trade:
		binary.LittleEndian.PutUint64(head[headTime:], uint64(e.Time.UnixNano()))
	case *events.Order:
		binary.LittleEndian.PutUint64(head[headTime:], uint64(e.Time.UnixNano()))
	}
	binary.LittleEndian.PutUint32(head[headRow:], uint32(number))
	binary.LittleEndian.PutUint32(head[headSource:], uint32(source))
	binary.LittleEndian.PutUint16(head[headLength:], uint16(len(head)-headSize)) // a valid line is far shorter
	return longer, nil
}

// Parse returns the spooled rows of a partition. A file is mostly in order already, but its chunks are
// read on several cores and arrive as they are done. So unless there are very many, they are put back in order.
func Parse(spooled string, of events.Type) []Row {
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
	rows := make([]Row, 0, count)
	for _, rest := range chunks {
		for rest != "" {
			place, length := placeAndLength(rest)
			e := NewRow(of, rest[headSize:length], int64(uint32(place)))
			e.Time, e.Source = int64(binary.LittleEndian.Uint64([]byte(rest[headTime:headRow]))), int32(place>>32)
			rows, rest = append(rows, e), rest[length:]
		}
	}
	return rows
}

// placeAndLength reads the head of a spooled row. The place has its source above its row.
func placeAndLength(row string) (place uint64, length int) {
	head := []byte(row[:headSize])
	return binary.LittleEndian.Uint64(head[headRow:]), headSize + int(binary.LittleEndian.Uint16(head[headLength:]))
}
