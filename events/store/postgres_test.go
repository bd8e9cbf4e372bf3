package store

import (
	"context"
	"database/sql"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/indexledger/indexledger/internal/base/cache"
	"github.com/indexledger/indexledger/internal/base/private"
	"github.com/indexledger/indexledger/internal/testsupport/testenv"
)

func limitsOf(l *Log) *limits { return &l.storage.(*database).limits }

type postgresLocking struct{ fresh place }

func (p postgresLocking) run(t *testing.T) {
	t.Helper()
	t.Run("is taken back from a frozen writer, and not from a slow one", p.reclaimed)
	t.Run("is taken back from one that the server does not time out", p.ended)
	t.Run("excludes the first release, and not autovacuum", p.conflicts)
	t.Run("a silent server is not waited for", p.silent)
}

func (p postgresLocking) reclaimed(t *testing.T) {
	location := p.fresh(t)
	other, proxy := filled(t, location), testenv.NewProxy(t, location)
	l := open(t, proxy.URL, ReadWrite)
	limitsOf(l).idle = 2 * time.Second

	w := must(l.Lock(t.Context()))
	defer w.Close()
	limitsOf(other).lock = 3 * time.Second
	_, err := other.Lock(t.Context())
	require.ErrorIs(t, err, errBusy)

	proxy.Silence(true)
	limitsOf(other).lock = time.Minute
	assert.EqualValues(t, 9, write(t, other, trades(monday, "y"))[0].First)
	proxy.Silence(false)
	_, err = w.Append(t.Context(), 9, stamp, draftOf(t, trades(monday, "z")))
	require.ErrorContains(t, err, "nothing was written")
	assert.EqualValues(t, 9, verified(t, other).Position)
}

func (p postgresLocking) ended(t *testing.T) {
	location := p.fresh(t)
	l, frozen := filled(t, location), open(t, location, ReadWrite)
	limitsOf(frozen).idle = time.Hour
	w := must(frozen.Lock(t.Context()))
	defer w.Close()
	*limitsOf(l) = limits{lock: 2 * time.Second, statement: time.Second, idle: 900 * time.Millisecond}
	taken := must(l.Lock(t.Context()))
	require.NoError(t, taken.Close())
	_, err := w.Append(t.Context(), 8, stamp, draftOf(t, trades(monday, "z")))
	require.ErrorContains(t, err, "nothing was written")
}

func (p postgresLocking) conflicts(t *testing.T) {
	const firstRelease, autovacuum = "LOCK TABLE batches IN EXCLUSIVE MODE", "LOCK TABLE batches IN SHARE UPDATE EXCLUSIVE MODE"
	location := p.fresh(t)
	l := filled(t, location)
	w := must(l.Lock(t.Context()))
	require.NoError(t, execute(t, location, "BEGIN; "+autovacuum+" NOWAIT; COMMIT"))
	require.ErrorContains(t, execute(t, location, "BEGIN; "+firstRelease+" NOWAIT; COMMIT"), "could not obtain lock")
	require.NoError(t, w.Close())

	db := must(sql.Open("pgx", location))
	defer db.Close()
	old := must(db.BeginTx(t.Context(), nil))
	must(old.ExecContext(t.Context(), firstRelease))
	limitsOf(l).lock = 50 * time.Millisecond
	_, err := l.Lock(t.Context())
	require.ErrorIs(t, err, errBusy)
	require.ErrorContains(t, private.Of(l).Check(t.Context()), "cannot be written")
	require.NoError(t, old.Rollback())
	limitsOf(l).lock = time.Minute
	require.NoError(t, private.Of(l).Check(t.Context()))
	assert.EqualValues(t, 8, verified(t, l).Position)
}

func (p postgresLocking) silent(t *testing.T) {
	proxy := testenv.NewProxy(t, p.fresh(t))
	l := filled(t, proxy.URL)
	h, w := write(t, l, noise(1, 5000))[0], must(l.Lock(t.Context()))
	proxy.Silence(true)
	*limitsOf(l) = limits{lock: 50 * time.Millisecond, cacheLock: 50 * time.Millisecond, statement: 50 * time.Millisecond, idle: time.Minute}
	ctx := context.WithoutCancel(t.Context())
	for name, call := range map[string]func() error{
		"End":    func() error { _, err := l.End(ctx); return err },
		"Body":   func() error { _, err := l.Body(ctx, h); return err },
		"Verify": func() error { _, err := l.Verify(ctx, nil); return err },
		"Cached": func() error { _, _, err := private.Of(l).Cached(ctx, "a"); return err },
		"Keep":   func() error { return private.Of(l).Keep(ctx, []cache.Row{{Name: "a"}}, nil) },
		"Append": func() error { _, err := w.Append(ctx, h.Last(), stamp, draftOf(t, trades(monday, "z"))); return err },
	} {
		require.ErrorIs(t, call(), errSilent, name)
	}
	require.NoError(t, w.Close())
	_, err := l.Lock(ctx)
	require.ErrorIs(t, err, errSilent)

	proxy.Silence(false)
	*limitsOf(l) = defaultLimits
	assert.Equal(t, h.Last()+1, write(t, l, trades(monday, "z"))[0].First)
}

func insertOnlyRole(t *testing.T, location string) {
	t.Helper()
	filled(t, location)
	_, schema, _ := strings.Cut(location, "search_path=")
	require.NoError(t, execute(t, location, "CREATE ROLE clerk LOGIN; GRANT USAGE ON SCHEMA "+schema+" TO clerk; GRANT SELECT ON ALL TABLES IN SCHEMA "+schema+" TO clerk"))
	asClerk := strings.Replace(location, "ledger@", "clerk@", 1)
	_, err := Open(t.Context(), asClerk, ReadWrite)
	require.ErrorIs(t, err, ErrReadOnly)

	require.NoError(t, execute(t, location, "GRANT INSERT ON ALL TABLES IN SCHEMA "+schema+" TO clerk"))
	l := open(t, asClerk, ReadWrite)
	fed(t, l, pageSize)
	assert.Equal(t, "1 lines", string(must(l.Digest(t.Context(), write(t, l, trades(monday, "z"))[0]))))
	assert.Equal(t, 1, storedEdges(t, l))
	second := cache.Row{Name: "a", Position: 2, Version: "v1", Data: []byte("second")}
	require.NoError(t, private.Of(l).Keep(t.Context(), []cache.Row{{Name: "a"}, {Name: "b"}}, nil))
	require.NoError(t, private.Of(l).Keep(t.Context(), []cache.Row{second}, []string{"b"}))
	row, _, err := private.Of(l).Cached(t.Context(), "a")
	require.NoError(t, err)
	assert.Equal(t, second, row)
	assert.Equal(t, []string{"a"}, cachedNames(t, l))
	verified(t, l)

	// It cannot make the tables again, and does without them.
	require.NoError(t, execute(t, location, "DROP TABLE digests, cached_edges, cached_state"))
	l = open(t, asClerk, ReadWrite)
	end := write(t, l, trades(monday, "y"))[0].Last()
	assert.Equal(t, end, verified(t, l).Position)
}

func (s suite) lost(t *testing.T) {
	for from, want := range map[int]string{599: "positions 599 to 602 are gone", 401: "positions 401 to 602, and perhaps earlier ones, are gone"} {
		location := s.fresh(t)
		l := open(t, location, Create)
		fed(t, l, 301)
		tamper(t, location, "DELETE FROM batches WHERE first_position >= $1", from)
		_, err := l.End(t.Context())
		require.ErrorIs(t, err, ErrLost)
		require.ErrorContains(t, err, want)
		require.ErrorIs(t, private.Of(l).Keep(t.Context(), []cache.Row{{Name: "a", Position: 602}}, nil), ErrLost)

		fed(t, open(t, location, ReadWrite), 200) // another history outgrows the lost one
		_, err = appendDraft(t, l, stamp, draftOf(t, trades(monday, "z")))
		require.ErrorIs(t, err, ErrLost)
	}
}
