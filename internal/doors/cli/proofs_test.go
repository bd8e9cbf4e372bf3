package cli_test

import (
	"archive/zip"
	"bytes"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/klauspost/compress/zstd"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/events/store"
	"github.com/indexledger/indexledger/internal/base/digest"
)

// In the small market, the trades of 3, 4 and 5 June start at positions 16, 20 and 26.
const fourthOfJune = "positions 20 to 25, trade 2024-06-04"

// tamper does what the database's administrator could.
func (d desk) tamper(statements string, args ...any) {
	d.t.Helper()
	d.execute("DROP TRIGGER batches_no_update; DROP TRIGGER batches_no_delete")
	d.execute(statements, args...)
}

func (d desk) withLog(mode store.Mode, use func(*store.Log, []store.Header)) {
	d.t.Helper()
	log, err := store.Open(d.t.Context(), d.ledger, mode)
	require.NoError(d.t, err)
	defer log.Close()
	headers, err := log.Headers(d.t.Context())
	require.NoError(d.t, err)
	use(log, headers)
}

// body returns the header and the lines of the batch that starts at a position.
func (d desk) body(first int64) (h store.Header, body string) {
	d.t.Helper()
	d.withLog(store.ReadOnly, func(log *store.Log, headers []store.Header) {
		h = headers[slices.IndexFunc(headers, func(h store.Header) bool { return h.First == first })]
		var err error
		body, err = log.Body(d.t.Context(), h)
		require.NoError(d.t, err)
	})
	return h, body
}

func compressed(plain []byte) []byte { return zstd.EncodeTo(nil, plain) }

// forgedTrades returns the trades of 4 June with one price changed, and a well-formed digest of them.
func (d desk) forgedTrades() (body, itsDigest []byte) {
	d.t.Helper()
	h, honest := d.body(20)
	forged := strings.Replace(honest, "BETA\t51\t", "BETA\t61\t", 1)
	require.NotEqual(d.t, honest, forged)
	sums, err := digest.Of(h.Date, forged, nil)
	require.NoError(d.t, err)
	return compressed([]byte(forged)), compressed(sums.Bytes())
}

func TestVerifyNamesThePlace(t *testing.T) {
	t.Parallel()
	body, forgedDigest := restatedDesk(t).forgedTrades()
	for _, c := range []struct {
		name, statements string
		args             []any
		place, cause     string
	}{
		{"changed body", "UPDATE batches SET body = ? WHERE first_position = 20", []any{body}, fourthOfJune, "its body does not match"},
		{"changed header", "UPDATE batches SET header = replace(header, 'trades.csv', 'others.csv') WHERE first_position = 20", nil, fourthOfJune, "the headers up to here"},
		{"dropped", "DELETE FROM batches WHERE first_position = 16", nil, fourthOfJune, "should start at position 16"},
		{"swapped", `UPDATE batches SET first_position = 0 WHERE first_position = 16; UPDATE batches SET first_position = 16 WHERE first_position = 20;
			UPDATE batches SET first_position = 20 WHERE first_position = 0`, nil, fourthOfJune, "should start at position 16"},
		{"inserted", "INSERT INTO batches SELECT 21, last_position, type, market_date, header, root, body FROM batches WHERE first_position = 20", nil,
			fourthOfJune, "should start at position 26"},
		{"changed lookup column", "UPDATE batches SET market_date = '2024-06-05' WHERE first_position = 20", nil, fourthOfJune, "its lookup columns"},
		{"garbled digest", "UPDATE digests SET digest = x'00ff' WHERE first_position = 20", nil, fourthOfJune, "digest"},
		{"forged digest", "UPDATE digests SET digest = ? WHERE first_position = 20", []any{forgedDigest}, fourthOfJune, "digest is not that of its events"},
	} {
		t.Run(c.name, func(t *testing.T) {
			d := restatedDesk(t)
			d.must("verify")
			d.tamper(c.statements, c.args...)
			message := d.fails("verify")
			assert.Contains(t, message, c.place)
			assert.Contains(t, message, c.cause)

			assert.Contains(t, d.fails("checkpoint", "--key", d.path("exchange.key"), "-o", d.path("signed")), c.place)
			assert.Contains(t, d.fails("pack", "SHARES", "--date", "2024-06-04", "--key", d.path("exchange.key"), "-o", d.path("signed")), c.place)
			assert.NoFileExists(t, d.path("signed"), "nothing is signed that does not verify")
		})
	}
}

func TestVerifyRecomputesWhatWasPublished(t *testing.T) {
	t.Parallel()
	d := restatedDesk(t)
	end := d.tip().Position
	day, err := events.ParseDate("2024-06-05")
	require.NoError(t, err)
	d.withLog(store.ReadWrite, func(log *store.Log, _ []store.Header) {
		draft := store.NewDraft()
		defer draft.Close()
		line := fmt.Appendf(nil, "2024-06-05\tSHARES\t1040.01\t1040\t\t\t%d\tdevel\tFalsified\n", end)
		require.NoError(t, draft.Add(0, store.Batch{Type: events.TypePublication, Date: day, Body: line}))
		w, err := log.Lock(t.Context())
		require.NoError(t, err)
		defer w.Close()
		_, err = w.Append(t.Context(), end, store.Stamp{Actor: "forger"}, draft)
		require.NoError(t, err)
	})
	message := d.fails("verify")
	for _, part := range []string{fmt.Sprint(end + 1), "SHARES", "2024-06-05", "1040.01", "1040.00"} {
		assert.Contains(t, message, part)
	}
}

func TestCheckpointExposesTruncationAndRewriting(t *testing.T) {
	t.Parallel()
	d := restatedDesk(t)
	d.must("checkpoint", "--key", d.path("exchange.key"), "-o", d.path("kept"))
	check := []string{"verify", "--checkpoint", d.path("kept"), "--key", d.path("exchange.pub")}
	d.must("token", "add", "auditor", "--role", "reader")
	assert.Contains(t, d.must(check...), "only appended to")

	d.must("keygen", d.path("stranger"))
	assert.Contains(t, d.fails("verify", "--checkpoint", d.path("kept"), "--key", d.path("stranger.pub")), "not by stranger")

	d.tamper("DELETE FROM batches WHERE first_position >= 39")
	assert.Contains(t, d.fails("verify"), "the log may have been cut short", "the stored state knows more than the log")
	d.execute("DELETE FROM cached_state")
	assert.Contains(t, d.must("verify"), "Not proved", "by itself, a shorter log is a sound one")
	assert.Regexp(t, `truncated.*\b44\b|\b44\b.*truncated`, d.fails(check...))

	d.must("exclude", "--trade", "666,667", "--reason", "Another story", "--minutes", "No. 1")
	d.must("publish", "--reason", "Two trades were excluded")
	d.must("verify")
	assert.Contains(t, d.fails(check...), "rewritten")
}

func TestPackMustBeCompleteAndAuthentic(t *testing.T) {
	t.Parallel()
	d := restatedDesk(t)
	d.must("correct", "21", "--reason", "It was never made")
	d.must("pack", "SHARES", "--date", "2024-06-04", "--key", d.path("exchange.key"), "-o", d.path("whole.pack"))
	without := func(part string) string {
		whole, err := zip.OpenReader(d.path("whole.pack"))
		require.NoError(t, err)
		defer whole.Close()
		var out bytes.Buffer
		w := zip.NewWriter(&out)
		for _, f := range whole.File {
			if !strings.HasSuffix(f.Name, part) {
				require.NoError(t, w.Copy(f))
			}
		}
		require.NoError(t, w.Close())
		return d.write("cut.pack", out.String())
	}
	key := "--key=" + d.path("exchange.pub")
	d.must("verify", without("no such part"), key)
	assert.Contains(t, d.fails("verify", without("45-correction.txt"), key), "position 45, correction")
	assert.Contains(t, d.fails("verify", without("39-exclusion.txt"), key), "positions 39 to 40, exclusion")
	assert.Contains(t, d.fails("verify", without("20-trade.txt"), key), fourthOfJune)
	assert.Contains(t, d.on(without("20-trade.txt")).fails("series", "SHARES"), fourthOfJune, "nor does a query answer from it")

	d.must("keygen", d.path("stranger"))
	assert.Contains(t, d.fails("verify", d.path("whole.pack"), "--key", d.path("stranger.pub")), "not by stranger")
}

func TestDigestsAreOnlyACache(t *testing.T) {
	t.Parallel()
	d := restatedDesk(t)
	answers := func() (all []string) {
		for _, question := range []string{
			"status", "verify", "restatements", "alerts", "closes", "series SHARES", "series BONDS", "series TOTAL", "series BONDS --known-at 38",
			"explain SHARES", "explain BONDS --date 2024-06-04", "ticks SHARES", "review SHARES", "diff TOTAL --between 38 44",
		} {
			all = append(all, d.must(strings.Fields(question+" --format json")...))
		}
		return all
	}
	before := answers()
	d.execute("DELETE FROM digests")
	assert.Equal(t, before, answers())
	d.execute("DROP TABLE digests")
	assert.Equal(t, before, answers())
}

func TestKeysAndCheckpointsAreNeverWrittenOver(t *testing.T) {
	t.Parallel()
	d := restatedDesk(t)
	private, public := d.path("exchange.key"), d.path("exchange.pub")
	for _, key := range []string{private, public} {
		info, err := os.Stat(key)
		require.NoError(t, err)
		assert.Equal(t, os.FileMode(0o600), info.Mode().Perm())
	}
	assert.Contains(t, d.fails("keygen", d.path("exchange")), "never written over")
	d.must("checkpoint", "--key", private, "-o", d.path("kept"))
	for _, path := range []string{private, public, d.path("kept"), d.ledger, d.write("key-copy", d.read(private))} {
		before := d.read(path)
		assert.Contains(t, d.fails("export", "-o", path), "will not be written over")
		assert.Equal(t, before, d.read(path))
	}

	require.NoError(t, os.Remove(private))
	d.fails("keygen", d.path("exchange"))
	assert.NoFileExists(t, private, "a new private key would not match the old public one")
	assert.Contains(t, d.fails("checkpoint", "--key", public), "exchange.pub is not a private key")
	assert.Contains(t, d.fails("verify", "--checkpoint", d.path("kept"), "--key", d.path("key-copy")), "key-copy is the private key")
}
