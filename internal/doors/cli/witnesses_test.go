package cli_test

import (
	"archive/zip"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/indexledger/indexledger/events/store"
	"github.com/indexledger/indexledger/internal/testsupport/testenv"
)

// copyAs returns a desk with a copy of the ledger.
func (d desk) copyAs(name string) desk {
	d.t.Helper()
	copied := d.on(d.path(name))
	copied.must("restore", d.write(name+".jsonl", d.must("export")))
	return copied
}

func (d desk) addClose(day, price string) {
	d.t.Helper()
	d.must("import", d.write("prices.csv", "date,symbol,close\n2024-06-"+day+",ALFA,"+price+"\n"))
}

func TestAWitnessCosignsOneHistory(t *testing.T) {
	t.Parallel()
	d := restatedDesk(t)
	w := testenv.Witness(t, d.path("exchange.pub"))
	cosign := []string{"checkpoint", "--key", d.path("exchange.key"), "--witness", w.URL, "--witness-key", w.Key}
	verify := func(checkpoint string) []string {
		return []string{"verify", "--key", d.path("exchange.pub"), "--checkpoint", d.write("kept.checkpoint", checkpoint), "--witness-key", d.write("witness.pub", "\ufeff"+w.Key+"\r\n")}
	}
	first, fork := d.must(cosign...), d.copyAs("fork.db")
	assert.Regexp(t, `^exchange\n\d+\n\S{44}\n\n— exchange \S+\n— witness.example \S+\n$`, first)
	for _, day := range []string{"06", "07", "10"} {
		d.addClose(day, "105")
		assert.Regexp(t, `Witnessed: witness.example saw the first \d+ events by 20\d\d-`, d.must(verify(d.must(cosign...))...))
	}
	d.must(cosign...) // the same size again
	assert.Contains(t, d.must(verify(first)...), "Not witnessed: the events after")

	assert.Contains(t, fork.fails(cosign...), "is an old copy")
	for _, day := range []string{"06", "07", "10"} {
		fork.addClose(day, "106")
	}
	assert.Contains(t, fork.fails(cosign...), "it has cosigned another history", "at the same size")
	fork.addClose("11", "106")
	assert.Contains(t, fork.fails(append(cosign, "-o", d.path("fork.checkpoint"))...), "it has cosigned another history")
	assert.NoFileExists(t, d.path("fork.checkpoint"))
	assert.Contains(t, fork.fails(verify(d.must(cosign...))...), "was rewritten, or is another ledger")

	for _, alone := range []string{fork.must(cosign[:3]...), fork.must("checkpoint", "--standard", "--key", d.path("exchange.key"))} {
		fork.must(verify(alone)[:5]...)
		assert.Contains(t, fork.fails(verify(alone)...), "the checkpoint: it has no cosignature of the witness witness.example+")
		borrowed := alone + first[strings.LastIndex(first, "— "):]
		assert.Contains(t, fork.fails(verify(borrowed)...), "does not match")
	}
	assert.Contains(t, d.fails("verify", "--witness-key", w.Key), "neither was given")

	d.must("keygen", d.path("stranger"))
	assert.Contains(t, d.fails(slices.Replace(slices.Clone(cosign), 2, 3, d.path("stranger.key"))...), "it does not know this log")
	assert.Contains(t, d.fails(slices.Replace(slices.Clone(cosign), 6, 7, d.path("stranger.pub"))...), "check --witness-key")
	assert.Contains(t, d.fails("series", "SHARES", "--format", "csv", "-o", d.write("kept", first)), "will not be written over")

	// A pack takes the same flags, and its own checkpoint then has the cosignature.
	pack := []string{"pack", "SHARES", "--date", "2024-06-04", "-o", d.path("shares.pack")}
	check := []string{"verify", d.path("shares.pack"), "--key", d.path("exchange.pub"), "--witness-key", w.Key}
	d.must(append(pack, cosign[1:3]...)...)
	assert.Contains(t, d.fails(check...), "the pack's checkpoint: it has no cosignature")
	d.must(append(pack, cosign[1:]...)...)
	assert.Contains(t, d.must(check...), "Witnessed:")
	both := d.must(append(check, "--checkpoint", d.write("kept.checkpoint", first))...)
	assert.Equal(t, 2, strings.Count(both, "Witnessed:"), "the earlier cosignature is the one that exposes back-dating")
	assert.Contains(t, fork.fails(append(pack, cosign[1:]...)...), "another history")
}

func TestAWitnessExposesBackdating(t *testing.T) {
	t.Parallel()
	d := newDesk(t)
	d.must("keygen", d.path("exchange"))
	w := testenv.Witness(t, d.path("exchange.pub"))
	record := func(day string, ago time.Duration) {
		log, err := store.Open(t.Context(), d.ledger, store.Create)
		require.NoError(t, err)
		defer log.Close()
		end, err := log.End(t.Context())
		require.NoError(t, err)
		draft := store.NewDraft()
		defer draft.Close()
		require.NoError(t, draft.Add(0, store.Batch{Type: "calendar", Body: []byte("2024-06-" + day + "\tclosed\n")}))
		writer, err := log.Lock(t.Context())
		require.NoError(t, err)
		defer writer.Close()
		_, err = writer.Append(t.Context(), end.Position, store.Stamp{Actor: "operator", Time: time.Now().Add(-ago)}, draft)
		require.NoError(t, err)
	}
	record("03", 72*time.Hour)
	kept := d.write("kept.checkpoint", d.must("checkpoint", "--key", d.path("exchange.key"), "--witness", w.URL, "--witness-key", w.Key))
	record("04", 48*time.Hour)

	verify := []string{"verify", "--key", d.path("exchange.pub"), "--checkpoint", kept}
	d.must(verify...)
	assert.Regexp(t, "event 2 says that it was recorded at .* it is back-dated", d.fails(append(verify, "--witness-key", w.Key)...))
}

func TestAWitnessThatMisbehaves(t *testing.T) {
	t.Parallel()
	d := restatedDesk(t)
	for want, answer := range map[string]http.HandlerFunc{
		"its answer is not signed": func(w http.ResponseWriter, _ *http.Request) { _, _ = io.WriteString(w, "<html>Sign in to the proxy") },
		"it answered 307": func(w http.ResponseWriter, r *http.Request) {
			http.Redirect(w, r, "/elsewhere", http.StatusTemporaryRedirect)
		},
		"not know this log by this key": func(w http.ResponseWriter, _ *http.Request) { w.WriteHeader(http.StatusForbidden) },
	} {
		server := httptest.NewServer(answer)
		assert.Contains(t, d.fails("checkpoint", "--key", d.path("exchange.key"), "--witness", server.URL, "--witness-key", d.path("exchange.pub")), want)
		server.Close()
	}
}

func TestAPackIsForPeople(t *testing.T) {
	t.Parallel()
	d := restatedDesk(t)
	d.must("pack", "SHARES", "--date", "2024-06-05", "--key", d.path("exchange.key"), "-o", d.path("shares.pack"))
	pack, err := zip.OpenReader(d.path("shares.pack"))
	require.NoError(t, err)
	defer pack.Close()
	require.NoError(t, os.CopyFS(d.path("unzipped"), pack))

	opening, figures, _ := strings.Cut(d.read(d.path("unzipped/report.html")), "<dl>")
	assert.Contains(t, opening, "The close of SHARES for 5 June 2024 was first published as 1243.48.")
	assert.Contains(t, opening, "is now 1040.00: 203.48 points (16.36%) lower.")
	assert.Regexp(t, `The exclusion of trade 666 of ALFA on 2024-06-04 \(event \d+\), decided on .* alone.* Reason: “Slipped digits”. Minutes: No. 1.`, opening)
	assert.NotContains(t, opening, "trade 667", "it was excluded with 666, but is of a bond")
	assert.Contains(t, figures, "260,000.00")
	assert.Contains(t, d.read(d.path("unzipped/README.txt")), "by another route than this pack")

	book := d.workbook("unzipped/explain.xlsx")
	quantity, err := book.GetCellFormula("members", "E2")
	require.NoError(t, err)
	assert.Equal(t, "C2*D2", quantity)
	summary, err := book.GetRows("summary")
	require.NoError(t, err)
	assert.Contains(t, summary, []string{"first_published", "1243.48"})

	// The signature covers what people read.
	var edited strings.Builder
	out := zip.NewWriter(&edited)
	for _, f := range pack.File {
		if f.Name == "explain.xlsx" {
			_, err = out.Create(f.Name)
		} else {
			err = out.Copy(f)
		}
		require.NoError(t, err)
	}
	require.NoError(t, out.Close())
	assert.Contains(t, d.fails("verify", d.write("edited.pack", edited.String())), "explain.xlsx in the pack: it does not match the hash in the manifest")
}

func TestADossierOfALedgerThatDoesNotVerify(t *testing.T) {
	t.Parallel()
	d := restatedDesk(t)
	dossier := []string{"dossier", "--from", "2024-06-01", "--to", "2024-06-30", "-o", d.path("dossier.html")}
	d.must(dossier...)
	assert.Contains(t, d.read(d.path("dossier.html")), "The ledger verifies")

	forged, _ := d.forgedTrades()
	d.tamper("UPDATE batches SET body = ? WHERE first_position = 20", forged)
	assert.Contains(t, d.fails(dossier...), "the ledger does not verify")
	assert.Contains(t, d.read(d.path("dossier.html")), fourthOfJune)
	assert.NotContains(t, d.read(d.path("dossier.html")), "Interventions")
}
