package verifypage_test

import (
	"archive/zip"
	"bytes"
	"context"
	"flag"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/indexledger/indexledger/internal/doors/cli"
	"github.com/indexledger/indexledger/internal/doors/verifypage"
	"github.com/indexledger/indexledger/internal/testsupport/testenv"
)

var (
	largePack  = flag.String("pack", "", "for BenchmarkPage: a pack's `file`")
	itsKey     = flag.String("key", "", "for BenchmarkPage: the `file` of its public key")
	screenshot = flag.String("screenshot", "", "keep a picture of the page in this `file`")
)

// A browser has verify.html on disk, and no network.
type browser struct {
	tb  testing.TB
	ctx context.Context
}

func newBrowser(tb testing.TB) browser {
	tb.Helper()
	options := append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.ExecPath(testenv.Program(tb, "chromium", "chromium-browser", "google-chrome")),
		chromedp.Flag("disable-gpu", true), chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true),
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND"), chromedp.Flag("no-sandbox", os.Geteuid() == 0))
	testenv.Program(tb, "go")
	var page bytes.Buffer
	require.NoError(tb, verifypage.Build(tb.Context(), &page, "test"))
	path := filepath.Join(tb.TempDir(), "verify.html")
	require.NoError(tb, os.WriteFile(path, page.Bytes(), 0o600))

	ctx, stopAllocator := chromedp.NewExecAllocator(context.WithoutCancel(tb.Context()), options...)
	ctx, stopTab := chromedp.NewContext(ctx)
	tb.Cleanup(func() {
		stopTab()
		stopAllocator()
	})
	require.NoError(tb, chromedp.Do(ctx, chromedp.EmulateViewport(1200, 1500), chromedp.Navigate("file://"+path)))
	return browser{tb, ctx}
}

// check gives the page files, by the ids of its inputs, and returns its verdict and all that it says.
func (b browser) check(patience time.Duration, files ...string) (verdict, text string) {
	b.tb.Helper()
	ctx, stop := context.WithTimeout(b.ctx, patience)
	defer stop()
	require.NoError(b.tb, chromedp.Do(ctx, chromedp.Click(chromedp.CSS("button")), chromedp.WaitReady(chromedp.CSS("#verdict:not([data-verdict])"))))
	for i := len(files) - 2; i >= 0; i -= 2 { // the pack last, since that starts the check
		require.NoError(b.tb, chromedp.Do(ctx, chromedp.SetUploadFiles(chromedp.CSS("#"+files[i]), []string{files[i+1]})))
	}
	require.NoError(b.tb, chromedp.Do(ctx, chromedp.WaitReady(chromedp.CSS("#verdict[data-verdict]"))))
	said, err := chromedp.Run(ctx, chromedp.Evaluate[[2]string](`[document.getElementById("verdict").dataset.verdict, document.body.innerText]`))
	require.NoError(b.tb, err)
	return said[0], strings.Join(strings.Fields(said[1]), " ")
}

// edited returns a copy of a pack in which one text is replaced.
func edited(t *testing.T, path, old, replacement string) string {
	t.Helper()
	pack, err := zip.OpenReader(path)
	require.NoError(t, err)
	defer pack.Close()
	var out bytes.Buffer
	w := zip.NewWriter(&out)
	for _, f := range pack.File {
		r, err := f.Open()
		require.NoError(t, err)
		data, err := io.ReadAll(r)
		require.NoError(t, err)
		part, err := w.Create(f.Name)
		require.NoError(t, err)
		_, err = part.Write(bytes.Replace(data, []byte(old), []byte(replacement), 1))
		require.NoError(t, err)
	}
	require.NoError(t, w.Close())
	copied := filepath.Join(t.TempDir(), "edited.pack")
	require.NoError(t, os.WriteFile(copied, out.Bytes(), 0o600))
	return copied
}

// The figures are worked out in the small market's market.toml.
func TestThePageVerifiesFromDisk(t *testing.T) {
	b, dir := newBrowser(t), t.TempDir()
	in := func(name string) string { return filepath.Join(dir, name) }
	frozen := func(name string) string { return testenv.Root("testdata", "format1", name) }
	run := func(words ...string) {
		var messages strings.Builder
		require.Zero(t, cli.Run(t.Context(), append(words, "--ledger", in("ledger.db")), strings.NewReader(""), io.Discard, &messages), messages.String())
	}
	const reason = "<img src=x> slipped"
	run("import", testenv.Root("internal", "doors", "cli", "testdata", "market"))
	run("publish")
	run("keygen", in("exchange"))
	run("checkpoint", "--standard", "--key", in("exchange.key"), "-o", in("kept.checkpoint"))
	run("exclude", "--trade", "666,667", "--reason", reason, "--minutes", "No. 7", "--actor", "secretary")
	run("publish", "--reason", "Two trades were excluded")
	witness := testenv.Witness(t, in("exchange.pub"))
	run("pack", "SHARES", "--date", "2024-06-04", "--key", in("exchange.key"), "-o", in("new.pack"), "--witness", witness.URL, "--witness-key", witness.Key)
	require.NoError(t, os.WriteFile(in("witness.pub"), []byte(witness.Key+"\r\n"), 0o600))

	for _, c := range []struct {
		name, verdict string
		files, says   []string
	}{
		{"an edited price", "failed", []string{"pack", edited(t, in("new.pack"), "BETA\t51\t", "BETA\t61\t"), "key", in("exchange.pub")},
			[]string{"edited.pack", "trade 2024-06-04", "does not match the hash"}},
		{"a wrong key", "failed", []string{"pack", in("new.pack"), "key", frozen("exchange.pub")},
			[]string{"checkpoint.txt in the pack: it is signed by the key exchange+"}},
		{"a ledger", "failed", []string{"pack", frozen("ledger.sqlite"), "key", frozen("exchange.pub")}, []string{"ledger.sqlite is not a pack"}},
		{"no cosignature", "failed", []string{"pack", frozen("shares.pack"), "key", frozen("exchange.pub"), "witness", in("witness.pub")},
			[]string{"no cosignature of the witness witness.example"}},
		{"the first release's", "ok", []string{"pack", frozen("shares.pack"), "key", frozen("exchange.pub"), "checkpoint", frozen("ledger.checkpoint")},
			[]string{"The pack of SHARES for 2024-06-05 verifies", "2024-06-05 level 1243.48 1040.00 1040.00", "the first 74 events are those of the signed checkpoint"}},
		{"a new one", "ok", []string{"pack", in("new.pack"), "key", in("exchange.pub"), "checkpoint", in("kept.checkpoint"), "witness", in("witness.pub")},
			[]string{"2024-06-04 level 5610.00 1020.00 1020.00", "value / divisor = 204,000", "recorded by secretary alone", reason, "Witnessed: witness.example"}},
	} {
		verdict, text := b.check(2*time.Minute, c.files...)
		assert.Equal(t, c.verdict, verdict, "%s: %s", c.name, text)
		for _, words := range c.says {
			assert.Contains(t, text, words, c.name)
		}
		assert.Equal(t, verdict == "ok", strings.Contains(text, "The values"), "%s: figures come only with a pass", c.name)
	}
	if *screenshot != "" {
		picture, err := chromedp.Run(b.ctx, chromedp.CaptureScreenshot())
		require.NoError(t, err)
		require.NoError(t, os.WriteFile(*screenshot, picture, 0o600))
	}
}

// BenchmarkPage times the page on a pack of one's own.
func BenchmarkPage(b *testing.B) {
	if *largePack == "" {
		b.Skip("needs -pack and -key")
	}
	browser := newBrowser(b)
	for b.Loop() {
		verdict, text := browser.check(time.Hour, "pack", *largePack, "key", *itsKey)
		require.Equal(b, "ok", verdict, text)
	}
}
