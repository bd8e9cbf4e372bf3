package console_test

import (
	"bufio"
	"context"
	"io"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/indexledger/indexledger/internal/doors/cli"
	"github.com/indexledger/indexledger/internal/testsupport/ledgertest"
)

// setUpSite runs `serve --setup` in an empty folder. The test has no other hold on its ledger.
func setUpSite(t *testing.T, more ...string) *site {
	t.Helper()
	ctx, stop := context.WithCancel(t.Context())
	printed, stdout := io.Pipe()
	words := []string{"serve", "--setup", "--ledger", filepath.Join(t.TempDir(), "ledger.db"), "--listen", "127.0.0.1:0", "--log-level", "error"}
	var serving sync.WaitGroup
	serving.Go(func() {
		defer stdout.Close()
		assert.Zero(t, cli.Run(ctx, append(words, more...), strings.NewReader(""), stdout, t.Output()))
	})
	t.Cleanup(func() { stop(); serving.Wait() })
	url, err := bufio.NewReader(printed).ReadString('\n')
	require.NoError(t, err)
	return &site{url: strings.TrimSpace(url), secrets: map[string]string{}}
}

// record previews some files on the import page, and records them.
func (b *browser) record(files ledgertest.Files) {
	b.t.Helper()
	var paths []string
	dir := b.t.TempDir()
	for name, text := range files {
		paths = append(paths, filepath.Join(dir, name))
		require.NoError(b.t, os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600))
	}
	b.do(chromedp.SetUploadFiles(b.has("#files"), paths), chromedp.Click(b.has("#preview")))
	b.await("#outcome", "Record as")
	b.do(chromedp.Click(b.has("#record")))
	b.await("#outcome", "The import is in the log")
}

func (b *browser) choose(selector, value string) {
	b.t.Helper()
	b.has(selector)
	require.Equal(b.t, value, get(b, chromedp.Evaluate[string]("{const e = document.querySelector("+strconv.Quote(selector)+"); e.value = "+strconv.Quote(value)+"; e.value}")))
}

func TestFromAnEmptyFolderToAnAmendedCapWithNoTerminal(t *testing.T) {
	b := setUpSite(t).browser(t)
	b.open("/")
	assert.Equal(t, "Set up the ledger", b.text("h1"))
	b.inspect("setup")
	b.follow("#upload")
	b.record(small())
	b.follow("#continue")
	assert.Contains(t, b.text(".standings"), "2,000.00 on 5 March 2024")
	for id, name := range map[string]string{"operator": "desk", "chair": "chair", "deputy": "deputy"} {
		b.fill("#"+id, name)
	}
	b.inspect("setup-users")
	b.follow("#finish")
	for _, holder := range []string{"desk", "chair", "deputy"} {
		b.site.secrets[holder] = b.text(`[data-holder="` + holder + `"]`)
	}
	b.inspect("setup-tokens")

	// A's price goes from 10 to 110, which is 1,000 points, and raises an alert.
	b.follow("#begin")
	assert.Equal(t, "Tuesday, 5 March 2024", b.text("h1"))
	assert.Contains(t, b.text("#stale"), "days old")
	assert.Contains(t, b.text(".contributions tbody tr"), "10.00 110.00 +1,000.00% +1,000.00")
	assert.Contains(t, b.text(".index summary"), "4 members, 3 at a carried price")
	assert.Contains(t, b.text("#held"), "Acknowledge the alert")
	b.do(chromedp.Click(b.has(`input[name="alert"]`)))
	b.fill("#note", "The broker confirmed it")
	b.inspect("today")
	b.follow("#acknowledge")
	assert.Contains(t, b.text("#alerts"), "Acknowledged by desk: The broker confirmed it")
	b.inspect("today-checked")
	b.follow("#publish")
	assert.Contains(t, b.text("table.bulletin"), "2,000.00")
	b.follow(`nav a[href="/published"]`)
	assert.Contains(t, b.text("table.bulletin"), "2,000.00 +1,000.00")
	b.inspect("published")

	b.follow(`nav a[href="/import"]`)
	b.record(ledgertest.Files{"trades-wrong.csv": nextDay})
	b.open("/import/recent")
	b.inspect("imports")
	b.follow(".undo")
	b.fill("#reason", "The wrong file")
	b.inspect("undo")
	b.follow("#undo")
	assert.Contains(t, b.text("h1"), "Waiting", "the policy is on")

	b.follow(`nav a[href="/market/securities"]`)
	b.inspect("securities")
	b.follow(`.choices a[href="/market/actions"]`)
	b.fill(`[name="symbol"]`, "B")
	b.fill(`[name="date"]`, "06.03.2024")
	b.choose(`[name="type"]`, "dividend")
	b.fill(`[name="amount"]`, "1.5")
	b.follow("#preview")
	b.inspect("actions")
	b.follow("#record")
	assert.Contains(t, b.text("table.actions"), "2024-03-06 B Dividend 1.5")

	b.follow("#sign-out")
	b.signIn("chair")
	b.follow(".proposals a")
	b.inspect("proposal-undo")
	b.follow("#approve")
	b.open("/today")
	assert.Equal(t, "Tuesday, 5 March 2024", b.text("h1"), "the wrong file's day is gone")
	assert.Contains(t, b.text(".due"), "Dividend of B")

	// Under a cap of 40%, A's 110,000 is held to 60,000 beside the others' 90,000.
	b.follow(`nav a[href="/committee"]`)
	b.follow("#amend")
	b.choose(`[name="name"]`, "cap")
	b.fill(`[name="value"]`, "40%")
	b.inspect("amend")
	b.follow("#preview")
	proposed := b.text(".effect table.rules") + b.text(".effect table.members")
	assert.Contains(t, proposed, "Cap unset 0.4")
	assert.Contains(t, proposed, "A Stays 55.00% 40.00%")
	b.fill("#reason", "Too much rests on one share")
	b.fill("#minutes", "No. 1")
	b.choose("#decided", "2024-03-05")
	b.inspect("propose-amendment")
	b.follow("#propose")

	b.follow("#sign-out")
	b.signIn("deputy")
	b.follow(".proposals a")
	assert.Equal(t, proposed, b.text(".effect table.rules")+b.text(".effect table.members"))
	b.inspect("proposal-amendment")
	b.follow("#approve")
	b.open("/committee/amend")
	assert.Contains(t, b.text(".amendments"), "2024-03-06 Cap 0.4 Too much rests on one share Minutes No. 1 Decided 2024-03-05")
	b.follow(`a[href="/users"]`)
	assert.Contains(t, b.text("main"), "Two-person policy On")
	b.inspect("users")

	get(b, chromedp.Evaluate[bool](`new EventSource("/api/v1/stream").addEventListener("update", (e) => { document.querySelector("h1").textContent = JSON.parse(e.data).levels[0].level; e.target.close(); }), true`))
	b.await("h1", "2000.00")
}
