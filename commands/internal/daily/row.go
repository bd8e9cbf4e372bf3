// Package daily holds an import's trades, orders and stated prices as encoded lines, a day at a time, so that
// millions can be spooled, sorted and held against the log without being decoded.
package daily

import (
	"crypto/sha256"
	"encoding/hex"
	"strconv"
	"strings"

	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/digest"
)

// A Row is a trade, order or stated price in its encoded form, with the offsets of its id and symbol,
// so that rows can be sorted and compared without being decoded.
type Row struct {
	Line   string
	Time   int64 // in Unix nanoseconds
	Place  int64 // its row in a source, or its position in the log
	Source int32

	idEnd, symbolStart, symbolEnd uint16
}

// NewRow finds the key in a valid line: a stated price starts with its symbol, and a trade or an
// order with its id, time and symbol.
func NewRow(of events.Type, line string, place int64) Row {
	e := Row{Line: line, Place: place}
	if of != events.TypePrice {
		idEnd := strings.IndexByte(line, '\t')
		e.idEnd, e.symbolStart = uint16(idEnd), uint16(idEnd+1+strings.IndexByte(line[idEnd+1:], '\t')+1)
	}
	e.symbolEnd = e.symbolStart + uint16(strings.IndexByte(line[e.symbolStart:], '\t'))
	return e
}

// ID is empty for a stated price.
func (e *Row) ID() string { return e.Line[:e.idEnd] }

// Symbol returns the symbol as the line has it.
func (e *Row) Symbol() string { return e.Line[e.symbolStart:e.symbolEnd] }

// SetSymbol respells the row's symbol.
func (e *Row) SetSymbol(symbol string) {
	e.Line = e.Line[:e.symbolStart] + symbol + e.Line[e.symbolEnd:]
	e.symbolEnd = e.symbolStart + uint16(len(symbol))
}

// DeriveIDs gives each trade or order without an id one that follows from its values. Equal rows of one
// file are then numbered, so they stay two trades, and the file gives the same ids in any order of its
// rows. The rows must be sorted, which puts equal rows side by side.
func DeriveIDs(rows []Row) {
	var previous Row
	equal := 0
	for i := range rows {
		e := &rows[i]
		if e.idEnd > 0 {
			continue
		}
		if equal++; e.Line != previous.Line || e.Source != previous.Source {
			equal = 1
		}
		previous = *e
		sum := sha256.Sum256([]byte(e.Line))
		id := "~" + hex.EncodeToString(sum[:8])
		if equal > 1 {
			id += "-" + strconv.Itoa(equal)
		}
		shift := uint16(len(id))
		e.Line, e.idEnd, e.symbolStart, e.symbolEnd = id+e.Line, shift, e.symbolStart+shift, e.symbolEnd+shift
	}
}

// IDsRise reports whether each row's id comes after the one before.
func IDsRise(rows []Row) bool {
	for i := 1; i < len(rows); i++ {
		if digest.CompareIDs(rows[i-1].ID(), rows[i].ID()) >= 0 {
			return false
		}
	}
	return true
}
