package store

import (
	"context"
	"encoding/hex"
	"errors"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/mod/sumdb/tlog"
	"golang.org/x/sync/errgroup"
)

func TestSQLite(t *testing.T) { suite{inFile}.run(t) }

func TestPostgres(t *testing.T) {
	t.Parallel()
	fresh := inPostgres(t)
	suite{fresh}.run(t)

	t.Run("the lock", func(t *testing.T) { postgresLocking{fresh}.run(t) })
	t.Run("a role that may only select and insert", func(t *testing.T) { insertOnlyRole(t, fresh(t)) })
	t.Run("no truncation", func(t *testing.T) {
		location := fresh(t)
		filled(t, location)
		assert.ErrorContains(t, execute(t, location, "TRUNCATE batches"), "append-only")
	})
	t.Run("commits wait for the disk, whatever the URL says", func(t *testing.T) {
		w, err := open(t, fresh(t)+"&synchronous_commit=off", Create).Lock(t.Context())
		require.NoError(t, err)
		defer w.Close()
		var setting string
		require.NoError(t, w.tx.conn.QueryRowContext(t.Context(), "SHOW synchronous_commit").Scan(&setting))
		assert.Equal(t, "on", setting)
	})
	t.Run("no password in a name or an error", func(t *testing.T) {
		location := strings.Replace(fresh(t), "ledger@", "ledger:s3cret@", 1) + "&password=s3cret"
		assert.NotContains(t, open(t, location, Create).String(), "s3cret")
		_, err := Open(t.Context(), strings.Replace(location, "/postgres?", "/nowhere?", 1), Create)
		require.ErrorIs(t, err, fs.ErrNotExist)
		assert.NotContains(t, err.Error(), "s3cret")
	})
}

// A suite is what both stores must do alike.
type suite struct{ fresh place }

func (s suite) run(t *testing.T) {
	t.Helper()
	t.Run("round trip", s.roundTrip)
	t.Run("absent", s.absent)
	t.Run("foreign or newer", s.foreignOrNewer)
	t.Run("without its table", s.withoutItsTable)
	t.Run("roots", s.roots)
	t.Run("moved", s.moved)
	t.Run("all or nothing", s.allOrNothing)
	t.Run("locking", s.locking)
	t.Run("racing", s.racing)
	t.Run("digests", s.digests)
	t.Run("small batches", s.smallBatches)
	t.Run("lost positions", s.lost)
	t.Run("pages", s.pages)
	t.Run("edges are a cache", s.edgesAreACache)
	t.Run("since a checkpoint", s.since)
	t.Run("cache rows", s.cacheRows)
	t.Run("a later format", s.laterFormat)
	t.Run("append only", s.appendOnly)
	t.Run("tampering", s.tampering)
	t.Run("checkpoints", s.checkpoints)
	t.Run("export and restore", s.exportAndRestore)
	t.Run("pack", s.pack)
}

func (s suite) roundTrip(t *testing.T) {
	location := s.fresh(t)
	l := open(t, location, Create)
	reader := open(t, location, ReadOnly)
	assert.Empty(t, headersOf(t, reader))

	written := write(t, l, sample()[:3]...)
	early := headersOf(t, reader)
	setBack := Stamp{Actor: "committee", Request: "key-1", Time: noon.Add(-time.Hour)}
	more, err := appendDraft(t, l, setBack, draftOf(t, sample()[3:]...))
	require.NoError(t, err)
	assert.Empty(t, write(t, l))

	headers := headersOf(t, reader)
	require.Equal(t, append(written, more...), headers)
	assert.Equal(t, written, early)
	places := [][3]int64{{1, 1, 1}, {2, 4, 1}, {5, 6, 1}, {7, 7, 7}, {8, 8, 7}}
	for i, b := range sample() {
		h := headers[i]
		place := [3]int64{h.First, h.Last(), h.Write}
		assert.Equal(t, places[i], place)
		assert.Equal(t, noon, h.Recorded)
		body, err := reader.Body(t.Context(), h)
		require.NoError(t, err)
		digest, err := reader.Digest(t.Context(), h)
		require.NoError(t, err)
		read := Batch{h.Type, h.Date, h.Source, h.SourceHash, []byte(body), digest, 0}
		assert.Equal(t, b, read)
	}
	assert.Equal(t, "оператор", headers[0].Actor)
	assert.Equal(t, "key-1", headers[4].Request)
	assert.Zero(t, reader.Horizon())

	_, err = reader.Lock(t.Context())
	assert.ErrorContains(t, err, "for reading only")
}

func (s suite) absent(t *testing.T) {
	location := s.fresh(t)
	for _, mode := range []Mode{ReadWrite, ReadOnly} {
		_, err := Open(t.Context(), location, mode)
		require.ErrorIs(t, err, fs.ErrNotExist)
	}
	assert.NoFileExists(t, location)
}

func (s suite) foreignOrNewer(t *testing.T) {
	foreign, newer := s.fresh(t), s.fresh(t)
	require.NoError(t, execute(t, foreign, "CREATE TABLE batches (flour integer)"))
	require.NoError(t, filled(t, newer).Close())
	upgrade := "PRAGMA user_version = 2"
	if looksRemote(newer) {
		upgrade = "UPDATE indexledger SET format = 2"
	}
	require.NoError(t, execute(t, newer, upgrade))
	for _, mode := range []Mode{ReadOnly, ReadWrite, Create} {
		_, err := Open(t.Context(), foreign, mode)
		require.ErrorContains(t, err, "another program's")
		_, err = Open(t.Context(), newer, mode)
		require.ErrorContains(t, err, "format 2")
	}
}

func (s suite) withoutItsTable(t *testing.T) {
	location := s.fresh(t)
	require.NoError(t, filled(t, location).Close())
	require.NoError(t, execute(t, location, "DROP TABLE batches"))
	_, err := Open(t.Context(), location, Create)
	assert.ErrorContains(t, err, "is damaged")
}

func (s suite) roots(t *testing.T) {
	l := open(t, s.fresh(t), Create)
	var batches []Batch
	for i := range 35 {
		batches = append(batches, trades(monday, fmt.Sprint(i), "x"))
	}
	var leaves []string
	for _, h := range write(t, l, batches...) {
		leaves = append(leaves, h.text())
	}
	for n := range len(leaves) + 1 {
		root, err := l.Root(t.Context(), int64(2*n))
		require.NoError(t, err)
		assert.Equal(t, tlog.Hash(merkleRoot(leaves[:n])), root, "%d leaves", n)
	}
	assert.Equal(t, Checkpoint{35, 70, merkleRoot(leaves)}, verified(t, l))
	for position, want := range map[int64]string{3: "use 2 or 4", 71: "ends at 70", -1: "no position -1"} {
		_, err := l.Root(t.Context(), position)
		assert.ErrorContains(t, err, want)
	}
}

func (s suite) moved(t *testing.T) {
	location := s.fresh(t)
	l := open(t, location, Create)
	filled(t, location)
	w, err := l.Lock(t.Context())
	require.NoError(t, err)
	defer w.Close()
	d := draftOf(t, trades(monday, "z"))
	for _, after := range []int64{8, 9} {
		_, err = w.Append(t.Context(), after-1, stamp, d)
		require.ErrorIs(t, err, ErrMoved)
		headers, err := w.Append(t.Context(), after, stamp, d)
		require.NoError(t, err)
		assert.Equal(t, after+1, headers[0].First)
	}
	require.NoError(t, w.Close())
	_, err = w.Append(t.Context(), 10, stamp, d)
	assert.ErrorContains(t, err, "closed")
}

func (s suite) allOrNothing(t *testing.T) {
	location := s.fresh(t)
	l := filled(t, location)
	before := verified(t, l)

	_, err := appendDraft(t, l, Stamp{Actor: "a\tb"}, draftOf(t, trades(monday, "y")))
	require.ErrorContains(t, err, "control character")
	_, err = appendDraft(t, l, Stamp{Time: noon.AddDate(9000, 0, 0)}, draftOf(t, trades(monday, "y")))
	require.ErrorContains(t, err, "check the clock")

	// The database refuses the second batch, once it has taken the first.
	require.NoError(t, execute(t, location, "CREATE UNIQUE INDEX snag ON batches (type) WHERE first_position > 8"))
	_, err = appendDraft(t, l, stamp, draftOf(t, trades(monday, "y"), trades(monday, "z")))
	require.ErrorContains(t, err, "nothing was written")
	assert.Equal(t, before, verified(t, l))
	assert.EqualValues(t, 9, write(t, l, trades(monday, "y"))[0].First)
}

func (s suite) locking(t *testing.T) {
	location := s.fresh(t)
	l, other := filled(t, location), open(t, location, ReadWrite)
	lockCtx, cancel := context.WithCancel(t.Context())
	w, err := l.Lock(lockCtx)
	require.NoError(t, err)
	defer w.Close()
	cancel()
	_, err = w.Append(t.Context(), 0, stamp, draftOf(t))
	require.ErrorIs(t, err, ErrMoved)

	for _, rival := range []*Log{l, other} {
		assert.EqualValues(t, 8, verified(t, rival).Position)
		ctx, cancel := context.WithTimeout(t.Context(), 50*time.Millisecond)
		_, err := rival.Lock(ctx)
		cancel()
		require.ErrorIs(t, err, context.DeadlineExceeded)
	}
	require.NoError(t, w.Close())
	assert.EqualValues(t, 9, write(t, other, trades(monday, "z"))[0].First)
}

func (s suite) racing(t *testing.T) {
	const logs, writersEach, writes = 3, 2, 8
	location := s.fresh(t)
	d := draftOf(t, trades(monday, "a"), trades(monday+1, "b", "c"))
	var group errgroup.Group
	for range logs {
		group.Go(func() error {
			l, err := Open(t.Context(), location, Create)
			if err != nil {
				return err
			}
			var writers errgroup.Group
			for range writersEach * writes {
				writers.Go(func() error {
					_, err := appendDraft(t, l, Stamp{}, d)
					return err
				})
			}
			return errors.Join(writers.Wait(), l.Close())
		})
	}
	require.NoError(t, group.Wait())
	l := open(t, location, ReadOnly)
	assert.EqualValues(t, 3*logs*writersEach*writes, verified(t, l).Position)
	for i, h := range headersOf(t, l) {
		assert.EqualValues(t, i/2*3+1, h.Write)
	}
}

func (s suite) digests(t *testing.T) {
	for statement, fault := range map[string]string{
		"DELETE FROM digests":                   "",
		"DROP TABLE digests":                    "",
		"UPDATE digests SET digest = body_hash": "batch 2 (positions 2 to 4, trade 2024-03-04): its digest cannot be decompressed",
		"UPDATE digests SET body_hash = digest": "batch 2 (positions 2 to 4, trade 2024-03-04): its digest was made from another body",
	} {
		location := s.fresh(t)
		l := filled(t, location)
		require.NoError(t, execute(t, location, statement))
		digest, err := l.Digest(t.Context(), headersOf(t, l)[1])
		require.NoError(t, err)
		assert.Nil(t, digest)
		if _, err = l.Verify(t.Context(), nil); fault != "" {
			require.ErrorContains(t, err, fault)
			continue
		}
		require.NoError(t, err)
		write(t, l, trades(monday, "y", "z"))
		assert.Equal(t, map[int64]string{1: "", 2: "", 5: "", 7: "", 8: "", 9: "2 lines"}, visited(t, l))
	}
}

// visited returns the digests that Verify passes on, by position.
// smallBatches reads some from pages, some that were written after their page was read, and one too large for any.
func (s suite) smallBatches(t *testing.T) {
	l := open(t, s.fresh(t), Create)
	var want []Batch
	for _, count := range []int{blockSpan - 3, 5, blockSpan} {
		var more []Batch
		for range count {
			more = append(more, trades(monday, strconv.Itoa(len(want)+len(more))))
		}
		noise := make([]byte, 2*smallBytes)
		_, _ = rand.NewChaCha8([32]byte{}).Read(noise)
		more[0] = trades(monday, hex.EncodeToString(noise))
		write(t, l, more...)
		want = append(want, more...)
		for i, h := range headersOf(t, l) {
			body, err := l.Body(t.Context(), h)
			require.NoError(t, err)
			digest, err := l.Digest(t.Context(), h)
			require.NoError(t, err)
			require.Equal(t, []string{string(want[i].Body), string(want[i].Digest)}, []string{body, string(digest)})
		}
	}
}

func visited(t *testing.T, l *Log) map[int64]string {
	t.Helper()
	var mu sync.Mutex
	digests := map[int64]string{}
	_, err := l.Verify(t.Context(), func(h Header, body string, digest []byte) error {
		mu.Lock()
		defer mu.Unlock()
		digests[h.First] = string(digest)
		return h.checkBody([]byte(body))
	})
	require.NoError(t, err)
	return digests
}

func (s suite) appendOnly(t *testing.T) {
	location := s.fresh(t)
	l := filled(t, location)
	for _, statement := range []string{"UPDATE batches SET type = 'order'", "DELETE FROM batches"} {
		require.ErrorContains(t, execute(t, location, statement), "append-only")
	}
	require.Error(t, execute(t, location, "INSERT OR REPLACE INTO batches SELECT * FROM batches"))
	assert.EqualValues(t, 8, verified(t, l).Position)
}
