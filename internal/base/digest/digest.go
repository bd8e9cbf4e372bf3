// Package digest sums a batch of trades up by symbol and method.
//
// A closing price, a turnover and a count of firms all follow from these sums, so a replay reads raw
// trades only for ticks and where a decision or a correction touches a batch. A digest is a cache:
// without it every answer is the same, and verification recomputes it.
package digest

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unsafe"

	"github.com/shopspring/decimal"

	"github.com/indexledger/indexledger/events"
)

// A Digest is the summary of some trades of one day.
type Digest struct {
	LowID, HighID string  // in the order of [CompareIDs]
	Tallies       []Tally // by symbol, then by method
	firms         string  // the list that the tallies' sets are of
}

// A Tally sums the trades of one symbol by one method.
type Tally struct {
	Symbol   string
	Method   events.Method
	Count    int64
	Last     Last
	Quantity Amount
	Value    Amount // Σ price × quantity
	firms    firmSet
}

// Last is the last trade of a [Tally].
type Last struct {
	Time   int64 // Unix nanoseconds
	ID     string
	Price  events.Number
	Offset int64 // from the batch's first event
}

// After reports whether this trade comes after the other: by time, then by id.
func (l *Last) After(other *Last) bool {
	return l.Time > other.Time || l.Time == other.Time && CompareIDs(l.ID, other.ID) > 0
}

// CompareIDs orders ids shorter first and then bytewise, which for numbers is their own order.
func CompareIDs(a, b string) int {
	if len(a) != len(b) {
		return cmp.Compare(len(a), len(b))
	}
	return strings.Compare(a, b)
}

// MayHave reports whether a trade with that id can be among the digest's.
func (d *Digest) MayHave(id string) bool {
	return CompareIDs(d.LowID, id) <= 0 && CompareIDs(id, d.HighID) <= 0
}

// Firms returns the distinct buyers and sellers. "" is among them if some trade left one unnamed.
func (t *Tally) Firms() []string { return t.firms.names() }

// Merge adds another tally of the same symbol and method.
func (t *Tally) Merge(other *Tally) {
	if other.Last.After(&t.Last) {
		t.Last = other.Last
	}
	t.Count += other.Count
	t.Quantity = amountOf(t.Quantity.Decimal().Add(other.Quantity.Decimal()))
	t.Value = amountOf(t.Value.Decimal().Add(other.Value.Decimal()))
	if t.firms != other.firms {
		firms := append(t.Firms(), other.Firms()...)
		slices.Sort(firms)
		t.firms = setOfAll(slices.Compact(firms))
	}
}

// An Amount is an exact sum. It stays text until it is needed, which for most is never.
type Amount string

func amountOf(d decimal.Decimal) Amount { return Amount(events.NumberOf(d)) }

// Decimal returns the amount's value.
func (a Amount) Decimal() decimal.Decimal { return decimal.RequireFromString(string(a)) }

func (a Amount) valid() bool {
	const maxLength = 160 // two Numbers multiplied, a billion times over
	points, filled := 0, false
	for i := range len(a) {
		switch c := a[i]; {
		case c == '.':
			points++
		case c < '0' || c > '9':
			return false
		case c != '0':
			filled = true
		}
	}
	return filled && points <= 1 && len(a) <= maxLength
}

// version starts the stored form. A digest of another version is simply not used.
const version = "digest1"

// ErrVersion is the error of a digest that another version of the program stored.
var ErrVersion = errors.New("the digest is of another version")

// Bytes returns the stored form, which is the same for the same trades in the same order.
func (d *Digest) Bytes() []byte {
	text := fmt.Appendf(nil, "%s\t%s\t%s\t%s\n", version, d.LowID, d.HighID, d.firms)
	field := func(s string) { text = append(append(text, s...), '\t') }
	count := func(n int64) { text = append(strconv.AppendInt(text, n, 10), '\t') }
	for i := range d.Tallies {
		t := &d.Tallies[i]
		field(t.Symbol)
		field(string(t.Method))
		count(t.Count)
		count(t.Last.Time)
		field(t.Last.ID)
		field(string(t.Last.Price))
		count(t.Last.Offset)
		field(string(t.Quantity))
		field(string(t.Value))
		text = append(append(text, t.firms.marks...), '\n')
	}
	return text
}

// Parse reads the stored form, and keeps its memory, which the caller must not change afterwards.
func Parse(stored []byte) (*Digest, error) {
	text := unsafe.String(unsafe.SliceData(stored), len(stored)) //nolint:gosec // a copy would be a sixth of all that a replay allocates
	first, rest, _ := strings.Cut(text, "\n")
	head := strings.SplitN(first, "\t", 4)
	if len(head) != 4 || head[0] != version {
		return nil, ErrVersion
	}
	d := &Digest{LowID: head[1], HighID: head[2], firms: head[3], Tallies: make([]Tally, 0, strings.Count(rest, "\n"))}
	for r := (reader{rest: rest}); r.rest != ""; {
		t := Tally{Symbol: r.upTo('\t'), Method: events.Method(r.upTo('\t')), Count: r.count()}
		t.Last = Last{Time: r.count(), ID: r.upTo('\t'), Price: events.Number(r.amount()), Offset: r.count()}
		t.Quantity, t.Value, t.firms = r.amount(), r.amount(), firmSet{d.firms, r.upTo('\n')}
		if r.damaged {
			return nil, errors.New("the digest is damaged")
		}
		d.Tallies = append(d.Tallies, t)
	}
	return d, nil
}

type reader struct {
	rest    string
	damaged bool
}

func (r *reader) upTo(end byte) (field string) {
	i := strings.IndexByte(r.rest, end)
	if i < 0 {
		r.damaged = true
		return ""
	}
	field, r.rest = r.rest[:i], r.rest[i+1:]
	return field
}

func (r *reader) count() (n int64) {
	for _, c := range []byte(r.upTo('\t')) {
		n, r.damaged = n*10+int64(c-'0'), r.damaged || c-'0' > 9
	}
	return n
}

func (r *reader) amount() Amount {
	a := Amount(r.upTo('\t'))
	r.damaged = r.damaged || !a.valid()
	return a
}
