package store

import (
	"bytes"
	"encoding/base64"
	"math/rand/v2"
	"os"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/sync/errgroup"

	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/spool"
)

// noise returns a batch of one line that hardly compresses.
func noise(seed byte, size int) Batch {
	raw := make([]byte, size)
	must(rand.NewChaCha8([32]byte{seed}).Read(raw))
	return Batch{Type: events.TypeMarket, Body: append(base64.StdEncoding.AppendEncode(nil, raw), '\n'), Digest: []byte{seed}}
}

func TestDraftOrder(t *testing.T) {
	d := draftOf(t)
	for i, order := range []int64{5, -1, 5, 2} {
		require.NoError(t, d.Add(order, trades(monday+events.Date(i), "a", "b")))
	}
	var days []events.Date
	for i, h := range d.Headers(10, stamp) {
		assert.EqualValues(t, 11+2*i, h.First)
		days = append(days, h.Date-monday)
	}
	assert.Equal(t, []events.Date{1, 3, 0, 2}, days)
}

func TestALargeDraftSpillsWithoutATrace(t *testing.T) {
	l, temp := open(t, inFile(t), Create), t.TempDir()
	t.Setenv("TMPDIR", temp)
	d := draftOf(t)
	var group errgroup.Group
	for i := range byte(7) {
		group.Go(func() error {
			b := noise(i, 1<<20)
			defer clear(b.Body)
			return d.Add(int64(i), b)
		})
	}
	require.NoError(t, group.Wait())
	assert.Positive(t, d.spool.OnDisk())
	assert.Empty(t, must(os.ReadDir(temp)))

	written, err := appendDraft(t, l, stamp, d)
	require.NoError(t, err)
	for i, h := range d.Headers(0, stamp) {
		want := noise(byte(i), 1<<20)
		assert.Equal(t, string(want.Body), must(d.Body(t.Context(), h)))
		assert.Equal(t, string(want.Body), must(l.Body(t.Context(), written[i])))
		assert.Equal(t, want.Digest, must(d.Digest(t.Context(), h)))
	}
	require.NoError(t, d.Close())
	_, err = appendDraft(t, l, stamp, d)
	assert.ErrorIs(t, err, spool.ErrClosed)
}

func TestTheLargestBodyCanBeReadBack(t *testing.T) {
	l := open(t, inFile(t), Create)
	write(t, l, Batch{Type: events.TypeMarket, Body: bytes.Repeat([]byte("abc\n"), maxBodyBytes/4)})
	assert.EqualValues(t, maxBodyBytes/4, verified(t, l).Position)
}

func TestDraftRefusals(t *testing.T) {
	for want, alter := range map[string]func(*Batch){
		"must be lines":       func(b *Batch) { b.Body = nil },
		"ended by a line":     func(b *Batch) { b.Body = []byte("a\nb") },
		"UTF-8":               func(b *Batch) { b.Body = []byte("\xff\n") },
		"larger than 16 MiB":  func(b *Batch) { b.Body = make([]byte, maxBodyBytes+1) },
		"not a type of event": func(b *Batch) { b.Type = "rumour" },
		"needs a market date": func(b *Batch) { b.Date = 0 },
		"outside 1900":        func(b *Batch) { b.Date = -5 },
		"control character":   func(b *Batch) { b.Source = "a\nb" },
		"longer than 1024":    func(b *Batch) { b.Source = string(make([]byte, 1025)) },
	} {
		b := trades(monday, "a")
		alter(&b)
		assert.ErrorContains(t, draftOf(t).Add(0, b), want)
	}
}
