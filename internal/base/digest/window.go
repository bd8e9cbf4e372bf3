package digest

import (
	"encoding/binary"
	"unsafe"
)

// A window is a body from the start of one line on. It is read a word, or eight bytes, at a time. Any uint8 is
// a place in it with a whole word after it, so the compiler checks no bounds.
type window [256 + 8]byte

// windowAt returns nil near the end of a body.
func windowAt(body string, start int) *window {
	if len(body)-start < len(window{}) {
		return nil
	}
	return (*window)(unsafe.Slice(unsafe.StringData(body), len(body))[start:]) //nolint:gosec // nothing writes to a window
}

// word has the first of its bytes lowest.
func (w *window) word(at uint8) uint64 { return binary.LittleEndian.Uint64(w[at : int(at)+8]) }

const (
	ones  = 0x0101010101010101 // times a byte, it repeats the byte
	highs = 0x80 * ones
)

// upTo takes a word in which the high bit marks some bytes. It returns how many bytes are before the first mark,
// and a mask of those and the marked one. A word without a mark counts as if its last byte had one.
func upTo(marks uint64) (length uint8, mask uint64) {
	mask = marks ^ (marks - 1)
	return uint8((mask >> 8 & ones) * ones >> 56), mask
}

// nameAt passes up to seven visible ASCII characters. The key has them and the byte that ends them.
func (w *window) nameAt(at uint8) (end uint8, key uint64) {
	word := w.word(at)
	length, mask := upTo(((word - '!'*ones) | (word + ones) | word) & highs) // a borrow or carry spoils only later bytes
	return at + length, word & mask
}

// maxName keeps a line with four such names within a window.
const maxName = 42

// nameEnd passes up to maxName visible ASCII characters.
func (w *window) nameEnd(at uint8) uint8 {
	for limit := at + maxName; at != limit; at += 7 {
		if end, _ := w.nameAt(at); end != at+7 {
			return end
		}
	}
	return at
}

// digitsAt passes up to seven digits, and returns their values, one in each byte.
func (w *window) digitsAt(at uint8) (length uint8, digits uint64) {
	digits = w.word(at) ^ '0'*ones
	length, mask := upTo(((digits + (0x80-10)*ones) | digits) & highs)
	return length, digits & (mask >> 8)
}

// valueOf reads the bytes of a word as a number of eight digits: in pairs, in fours, and whole.
func valueOf(digits uint64) uint64 {
	digits = (digits * (10<<8 + 1) >> 8) & 0x00FF00FF00FF00FF
	digits = (digits * (100<<16 + 1) >> 16) & 0x0000FFFF0000FFFF
	return digits * (10000<<32 + 1) >> 32
}

// wholeOf is valueOf for fewer digits, of which there is at least one.
func wholeOf(length uint8, digits uint64) uint64 { return valueOf(digits << (-(8 * length) & 63)) }
