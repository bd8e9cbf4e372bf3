package store

import (
	"crypto/sha256"
	"database/sql"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/testsupport/testenv"
)

var (
	monday = must(events.ParseDate("2024-03-04"))
	noon   = time.Date(2024, 3, 6, 12, 0, 0, 0, time.UTC)
	stamp  = Stamp{Actor: "оператор", Time: noon}
)

// A place returns the location of a ledger that does not exist yet.
type place func(tb testing.TB) string

func inFile(tb testing.TB) string {
	tb.Helper()
	return filepath.Join(tb.TempDir(), "ledger.db")
}

// inPostgres gives each ledger a schema of its own, which is quicker to make than a database.
func inPostgres(tb testing.TB) place {
	tb.Helper()
	server := testenv.Postgres(tb)
	var n atomic.Int64
	return func(tb testing.TB) string {
		tb.Helper()
		schema := fmt.Sprintf("ledger%d", n.Add(1))
		require.NoError(tb, execute(tb, server, "CREATE SCHEMA "+schema))
		return server + "&search_path=" + schema
	}
}

// execute runs SQL behind the store's back.
func execute(tb testing.TB, location, statements string, args ...any) error {
	tb.Helper()
	driver := "sqlite3"
	if looksRemote(location) {
		driver = "pgx"
	}
	db, err := sql.Open(driver, location)
	require.NoError(tb, err)
	defer db.Close()
	_, err = db.ExecContext(tb.Context(), statements, args...)
	return err
}

// tamper does what the database's administrator could.
func tamper(tb testing.TB, location, statements string, args ...any) {
	tb.Helper()
	disarm := "DROP TRIGGER batches_no_update; DROP TRIGGER batches_no_delete"
	if looksRemote(location) {
		disarm = "DROP TRIGGER batches_append_only ON batches"
	}
	require.NoError(tb, execute(tb, location, disarm))
	require.NoError(tb, execute(tb, location, statements, args...))
}

func open(tb testing.TB, location string, mode Mode) *Log {
	tb.Helper()
	l, err := Open(tb.Context(), location, mode)
	require.NoError(tb, err)
	tb.Cleanup(func() { require.NoError(tb, l.Close()) })
	return l
}

func draftOf(tb testing.TB, batches ...Batch) *Draft {
	tb.Helper()
	d := NewDraft()
	tb.Cleanup(func() { require.NoError(tb, d.Close()) })
	for _, b := range batches {
		require.NoError(tb, d.Add(0, b))
	}
	return d
}

// appendDraft writes at the end of the log, wherever that is.
func appendDraft(tb testing.TB, l *Log, s Stamp, d *Draft) ([]Header, error) {
	tb.Helper()
	w, err := l.Lock(tb.Context())
	if err != nil {
		return nil, err
	}
	defer w.Close()
	end, err := l.End(tb.Context())
	if err != nil {
		return nil, err
	}
	return w.Append(tb.Context(), end.Position, s, d)
}

func write(tb testing.TB, l *Log, batches ...Batch) []Header {
	tb.Helper()
	headers, err := appendDraft(tb, l, stamp, draftOf(tb, batches...))
	require.NoError(tb, err)
	return headers
}

func headersOf(tb testing.TB, l *Log) []Header {
	tb.Helper()
	headers, err := l.Headers(tb.Context())
	require.NoError(tb, err)
	return headers
}

func verified(tb testing.TB, l *Log) Checkpoint {
	tb.Helper()
	c, err := l.Verify(tb.Context(), nil)
	require.NoError(tb, err)
	return c
}

func trades(day events.Date, ids ...string) Batch {
	var body []byte
	for _, id := range ids {
		body = fmt.Appendf(body, "%s\t%d\tALFA\t101.5\t10\tcontinuous\n", id, day.Time().Unix())
	}
	return Batch{Type: events.TypeTrade, Date: day, Source: "сделки.csv", SourceHash: "ab12", Body: body, Digest: digestOf(string(body))}
}

func digestOf(body string) []byte { return fmt.Appendf(nil, "%d lines", strings.Count(body, "\n")) }

// sample is five invented batches, at positions 1, 2 to 4, 5 to 6, 7 and 8.
func sample() []Batch {
	return []Batch{
		{Type: events.TypeMarket, Body: []byte("Биржа \"<A&B>\"\\n\u2028\tKZT\tAsia/Almaty\n")},
		trades(monday, "a", "b", "c"),
		trades(monday+1, "d", "e"),
		{Type: events.TypeToken, Body: []byte("auditor\treader\t00ff\n")},
		{Type: events.TypeCorrection, Date: monday + 1, Body: []byte("5\t2024-03-05\ttrade\tmistyped\n")},
	}
}

// filled returns a ledger with the sample, in two writes.
func filled(tb testing.TB, location string) *Log {
	tb.Helper()
	l := open(tb, location, Create)
	write(tb, l, sample()[:3]...)
	write(tb, l, sample()[3:]...)
	return l
}

func keys(tb testing.TB) (private, public string) {
	tb.Helper()
	private, public, err := GenerateKey("exchange.example")
	require.NoError(tb, err)
	return private, public
}

func saved(tb testing.TB, content []byte) string {
	tb.Helper()
	path := inFile(tb)
	require.NoError(tb, os.WriteFile(path, content, 0o644))
	return path
}

// merkleRoot is RFC 6962, section 2.1, word for word.
func merkleRoot(leaves []string) [32]byte {
	switch len(leaves) {
	case 0:
		return sha256.Sum256(nil)
	case 1:
		return sha256.Sum256([]byte("\x00" + leaves[0]))
	}
	k := 1
	for 2*k < len(leaves) {
		k *= 2
	}
	left, right := merkleRoot(leaves[:k]), merkleRoot(leaves[k:])
	return sha256.Sum256([]byte("\x01" + string(left[:]) + string(right[:])))
}

func cachedNames(t *testing.T, l *Log) []string {
	t.Helper()
	return must(l.storage.(*database).cacheNames(t.Context(), 0))
}
