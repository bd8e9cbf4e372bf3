package store

import (
	"crypto/sha256"
	"strings"
	"testing"
	"time"

	"github.com/oklog/ulid/v2"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/indexledger/indexledger/events"
)

const goldenHeader = "1\t11\t3\t9\t01HR9QG0G0000000000000000Z\t2024-03-06T12:00:00.25Z\tоператор\ttrades.csv\tab12\t\ttrade\t2024-03-04\t" +
	"ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad"

func TestHeaderText(t *testing.T) {
	want := Header{
		First: 11, Count: 3, Write: 9, ID: ulid.MustParse("01HR9QG0G0000000000000000Z"), Recorded: noon.Add(250 * time.Millisecond),
		Actor: "оператор", Source: "trades.csv", SourceHash: "ab12", Type: events.TypeTrade, Date: monday, BodyHash: sha256.Sum256([]byte("abc")),
	}
	assert.Equal(t, goldenHeader, want.text())
	got, err := parseHeader(goldenHeader)
	require.NoError(t, err)
	assert.Equal(t, want, got)

	for _, edit := range [][2]string{
		{"1\t", "3\t"}, {"1\t", "0\t"}, {"\t11\t", "\t011\t"}, {"\t3\t", "\t0\t"}, {"\t9\t", "\t12\t"}, {"\t11\t", "\t9223372036854775807\t"},
		{"01HR", "01hr"}, {"0000000000000Z", "0ZZZZZZZZZZZZZ"}, {".25Z", ".250Z"}, {"2024-03-06", "1969-03-06"}, {"ab12", "ab\r"}, {"ab12", "\xff"},
		{"\ttrade\t", "\trumour\t"}, {"2024-03-04", ""}, {"ba78", "BA78"}, {"15ad", "15ad\t"}, {"15ad", "15ad00"},
	} {
		_, err := parseHeader(strings.Replace(goldenHeader, edit[0], edit[1], 1))
		assert.Error(t, err, "%q", edit)
	}
}

func TestEventIDs(t *testing.T) {
	h := must(parseHeader(goldenHeader))
	assert.Equal(t, "01HR9QG0G00000000000000011", h.EventID(13).String())
	for position := int64(10); position <= 14; position++ {
		got, ok := h.PositionOf(h.EventID(position))
		if assert.Equal(t, position >= 11 && position <= 13, ok) && ok {
			assert.Equal(t, position, got)
		}
	}
	_, ok := h.PositionOf(ulid.MustParse("01HR9QG0G1000000000000000Z"))
	assert.False(t, ok)
}

func TestWhatMayFollowAHeader(t *testing.T) {
	c := chain{last: must(parseHeader(goldenHeader))}
	next := c.last
	next.First = 14
	require.NoError(t, c.admits(next))
	for _, alter := range []func(*Header){
		func(h *Header) { h.First = 15 },
		func(h *Header) { h.Write = 11 },
		func(h *Header) { h.Actor = "another" },
		func(h *Header) { h.Request = "another" },
		func(h *Header) { h.Recorded = noon.Add(time.Hour) },
		func(h *Header) { h.Write, h.Recorded = 14, noon },
	} {
		h := next
		alter(&h)
		assert.Error(t, c.admits(h), h.text())
	}
}

func FuzzHeader(f *testing.F) {
	f.Add(goldenHeader)
	f.Fuzz(func(t *testing.T, text string) {
		h, err := parseHeader(text)
		if err != nil {
			return
		}
		assert.Equal(t, text, h.text())
		assert.Less(t, len(text), maxHeaderBytes)
		assert.NotContains(t, text, "\n")
		assert.LessOrEqual(t, h.ID.Compare(h.EventID(h.Last())), 0)
	})
}
