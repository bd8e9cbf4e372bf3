package store

import (
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/mod/sumdb/tlog"

	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/cache"
	"github.com/indexledger/indexledger/internal/base/private"
)

// fed adds batches of two trades each, so that in a new log batch n ends at position 2n.
func fed(tb testing.TB, l *Log, count int) []Header {
	tb.Helper()
	batches := make([]Batch, count)
	for i := range batches {
		batches[i] = trades(monday, fmt.Sprint(i), "x")
		batches[i].Digest = nil
	}
	return write(tb, l, batches...)
}

func scanned(tb testing.TB, l *Log, from, to int64) (headers []Header) {
	tb.Helper()
	for h, err := range l.Scan(tb.Context(), from, to) {
		if err != nil {
			require.NoError(tb, err)
		}
		headers = append(headers, h)
	}
	return headers
}

func rootOf(headers []Header) tlog.Hash {
	leaves := make([]string, len(headers))
	for i, h := range headers {
		leaves[i] = h.text()
	}
	return merkleRoot(leaves)
}

// agrees checks all that a log says of its headers, around the ends of pages, against the list of them.
func agrees(t *testing.T, l *Log, want []Header) {
	t.Helper()
	n := int64(len(want))
	for _, size := range []int64{600, 1, 255, 256, 257, 512, 513, n} {
		root := rootOf(want[:size])
		assert.Equal(t, root, must(l.Root(t.Context(), 2*size)))
		assert.Equal(t, Checkpoint{size, 2 * size, root}, must(l.CheckpointAt(t.Context(), size)))
		require.NoError(t, tlog.CheckTree(must(private.Of(l).ProveTree(t.Context(), n, size)), n, rootOf(want), size, root))
		assert.Equal(t, want[size-1:min(n, size+2)], scanned(t, l, 2*size, 2*size+3))
	}
	assert.Equal(t, Checkpoint{n, 2 * n, rootOf(want)}, must(l.End(t.Context())))
	assert.Equal(t, want, scanned(t, l, math.MinInt64, math.MaxInt64))
	assert.Empty(t, scanned(t, l, 2*n+1, math.MaxInt64))
	_, err := l.CheckpointAt(t.Context(), n+1)
	require.ErrorContains(t, err, "there is no batch")
}

func storedEdges(t *testing.T, l *Log) int {
	t.Helper()
	return len(must(l.storage.edgesAfter(t.Context(), 0)))
}

func (s suite) pages(t *testing.T) {
	location := s.fresh(t)
	l := open(t, location, Create)
	follower := open(t, location, ReadOnly)
	var want []Header
	for _, count := range []int{255, 1, 1, 511} {
		want = append(want, fed(t, l, count)...)
		for _, reader := range []*Log{l, follower, open(t, location, ReadOnly)} {
			assert.Equal(t, rootOf(want), must(reader.End(t.Context())).Root)
		}
	}
	private, _ := keys(t)
	for _, reader := range []*Log{l, follower, open(t, location, ReadOnly), open(t, saved(t, packed(t, l, 1536, private)), ReadOnly)} {
		agrees(t, reader, want)
		assert.Equal(t, rootOf(want), verified(t, reader).Root)
	}
	assert.Equal(t, 2, storedEdges(t, l))

	restored := open(t, s.fresh(t), Create)
	must(restored.Restore(t.Context(), strings.NewReader(exported(t, l)), nil))
	assert.Equal(t, 2, storedEdges(t, restored))

	// The end is found without the first page, and damage there is met by whoever reads it.
	tamper(t, location, "UPDATE batches SET header = replace(header, 'ab12', 'ab13') WHERE first_position = 5")
	late := open(t, location, ReadOnly)
	assert.Equal(t, rootOf(want), must(late.End(t.Context())).Root)
	_, err := late.Headers(t.Context())
	assert.ErrorContains(t, err, "batch 3 (positions 5 to 6")
}

func (s suite) edgesAreACache(t *testing.T) {
	for statement, fault := range map[string]string{
		"DROP TABLE cached_edges; DROP TABLE cached_state":                                               "",
		"DELETE FROM cached_edges WHERE first_position = 1025":                                           "", // as when the first release appends
		"UPDATE cached_edges SET batches_before = 1024 WHERE first_position = 1025":                      "1025",
		"UPDATE cached_edges SET hashes = (SELECT root FROM batches WHERE first_position = 1)":           "513",
		"INSERT INTO cached_edges SELECT 9999, 768, hashes FROM cached_edges WHERE first_position = 513": "9999",
		"UPDATE cached_edges SET first_position = 515 WHERE first_position = 513":                        "515",
	} {
		location := s.fresh(t)
		want := fed(t, open(t, location, Create), 610)
		require.NoError(t, execute(t, location, statement))
		agrees(t, open(t, location, ReadOnly), want)
		l := open(t, location, ReadWrite)
		if fault == "" {
			assert.Equal(t, 2, storedEdges(t, l))
		}
		want = append(want, fed(t, l, 1)...)
		c, err := l.Verify(t.Context(), nil)
		if fault != "" {
			require.ErrorContains(t, err, "the row of cached_edges for position "+fault+" is stale or was altered", statement)
			continue
		}
		require.NoError(t, err)
		assert.Equal(t, rootOf(want), c.Root)
	}
}

func (s suite) since(t *testing.T) {
	location := s.fresh(t)
	l := open(t, location, Create)
	want := fed(t, l, 800)
	since := func(c Checkpoint) (seen []Header, err error) {
		end, err := private.Of(l).VerifySince(t.Context(), c, func(h *Header, body string, _ []byte) (func() error, error) {
			return func() error { seen = append(seen, *h); return nil }, h.checkBody([]byte(body))
		})
		if err == nil {
			assert.Equal(t, rootOf(want), end.Root)
		}
		return append([]Header{}, seen...), err
	}
	at := func(size int64) Checkpoint { return Checkpoint{size, 2 * size, rootOf(want[:size])} }
	for _, size := range []int64{0, 1, 256, 300, 512, 800} {
		assert.Equal(t, want[size:], must(since(at(size))))
	}
	_, err := since(Checkpoint{300, 600, at(299).Root})
	require.ErrorContains(t, err, "was rewritten")
	_, err = since(Checkpoint{801, 1602, at(800).Root})
	require.ErrorContains(t, err, "was truncated")

	refusal := errors.New("refused")
	_, err = private.Of(l).VerifySince(t.Context(), at(300), func(*Header, string, []byte) (func() error, error) {
		return func() error { return refusal }, nil
	})
	require.ErrorIs(t, err, refusal)
	require.ErrorContains(t, err, "batch 301 (")

	tamper(t, location, "UPDATE batches SET body = root WHERE first_position = 599")
	assert.Len(t, must(since(at(300))), 500)
	_, err = since(at(299))
	assert.ErrorContains(t, err, "batch 300 (")
}

func (s suite) cacheRows(t *testing.T) {
	ctx, location := t.Context(), s.fresh(t)
	l := filled(t, location)
	reader := open(t, location, ReadOnly)
	cached := func(name string) *cache.Row {
		row, found, err := private.Of(reader).Cached(ctx, name)
		require.NoError(t, err)
		if !found {
			return nil
		}
		return &row
	}
	a, b := cache.Row{Name: "a", Position: 3, Version: "v1", Data: []byte("first")}, cache.Row{Name: "b", Position: 8, Version: "v1", Data: []byte("second")}
	require.NoError(t, private.Of(l).Keep(ctx, []cache.Row{b, {Name: "a"}, {Name: "c"}}, nil))
	require.NoError(t, private.Of(l).Keep(ctx, []cache.Row{a}, []string{"c", "unknown"}))
	assert.Equal(t, []string{"a", "b"}, cachedNames(t, reader))
	assert.Equal(t, []*cache.Row{&a, &b, nil}, []*cache.Row{cached("a"), cached("b"), cached("c")})
	require.ErrorContains(t, private.Of(l).Keep(ctx, []cache.Row{{Name: "a", Position: 9}}, nil), "no position 9")
	require.ErrorContains(t, private.Of(reader).Keep(ctx, []cache.Row{a}, nil), "for reading only")
	assert.Equal(t, []bool{true, false}, []bool{private.Of(l).Writable(), private.Of(reader).Writable()})
	verified(t, l)

	for _, change := range []string{"position = 2", "version = 'v2'", "data = checksum"} {
		require.NoError(t, execute(t, location, "UPDATE cached_state SET "+change+" WHERE name = 'a'"))
		assert.Nil(t, cached("a"))
		_, err := l.Verify(ctx, nil)
		require.ErrorContains(t, err, `the row "a" of cached_state is stale or was altered`)
		require.NoError(t, private.Of(l).Keep(ctx, []cache.Row{a}, nil))
	}

	tamper(t, location, "DELETE FROM batches WHERE first_position = 8")
	other := open(t, location, ReadWrite)
	write(t, other, trades(monday, "another history"))
	assert.Equal(t, []*cache.Row{&a, nil}, []*cache.Row{cached("a"), cached("b")})

	require.NoError(t, execute(t, location, "DROP TABLE cached_state"))
	assert.Nil(t, cached("a"))
	assert.Empty(t, cachedNames(t, reader))
	require.NoError(t, private.Of(other).Keep(ctx, []cache.Row{a}, nil))
	assert.Equal(t, &a, cached("a"))
}

func TestACacheThatReturnsAfterItWasMissedIsNoDamage(t *testing.T) {
	l := filled(t, inFile(t))
	db := l.storage.(*database)
	require.NoError(t, execute(t, l.String(), "DROP TABLE cached_state"))
	missed := db.query(t.Context(), nil, "SELECT name FROM cached_state")
	require.Error(t, missed)
	require.NoError(t, private.Of(l).Keep(t.Context(), []cache.Row{{Name: "a"}}, nil))
	assert.NoError(t, unlessAbsent(missed))
}

func (s suite) laterFormat(t *testing.T) {
	l := filled(t, s.fresh(t))
	newer := trades(monday, "z")
	newer.Format = 2
	write(t, l, newer, trades(monday, "y"), Batch{Type: events.TypeMarket, Body: []byte("Demo\tKZT\tUTC\t2\n")})
	restored := open(t, s.fresh(t), Create)
	assert.Equal(t, verified(t, l), must(restored.Restore(t.Context(), strings.NewReader(exported(t, l)), nil)))
	var versions string
	for _, h := range headersOf(t, restored) {
		versions += h.text()[:1]
	}
	assert.Equal(t, "11111212", versions)
	newer.Format = 3
	assert.ErrorContains(t, draftOf(t).Add(0, newer), "format 3")
}
