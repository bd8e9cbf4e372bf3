package console_test

import (
	"context"
	"flag"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/indexledger/indexledger/internal/testsupport/testenv"
)

var screenshots = flag.String("screenshots", "", "keep a picture of each page in this `folder`")

const desktop, phone = 1280, 375

// patience is how long one step may take, on a busy machine.
const patience = 30 * time.Second

// A browser fails its test if a page throws, breaks its security policy or cannot load something.
type browser struct {
	t    *testing.T
	ctx  context.Context
	site *site
}

func (s *site) browser(t *testing.T) *browser {
	t.Helper()
	options := append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.ExecPath(testenv.Program(t, "chromium", "chromium-browser", "google-chrome")),
		chromedp.Flag("disable-gpu", true), chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true),
		chromedp.Flag("no-sandbox", os.Geteuid() == 0))
	ctx, stopAllocator := chromedp.NewExecAllocator(context.WithoutCancel(t.Context()), options...)
	ctx, stopTab := chromedp.NewContext(ctx)
	var listening sync.WaitGroup
	t.Cleanup(func() {
		stopTab()
		stopAllocator()
		listening.Wait()
	})
	b := &browser{t, ctx, s}
	require.NoError(t, chromedp.Do(ctx, chromedp.EmulateViewport(desktop, 800))) // the browser lives as long as its first step's context
	messages := chromedp.Console(ctx)
	listening.Go(func() {
		for m, err := range messages {
			if err != nil {
				return
			}
			if strings.Contains(m.Text, "status of 422") {
				continue // the browser logs a refusal, which the page shows
			}
			assert.NotContains(t, []chromedp.ConsoleType{"error", "warning", chromedp.ConsoleException}, m.Type, m.Text)
		}
	})
	return b
}

type action = chromedp.Action[chromedp.Void]

func (b *browser) do(steps ...action) {
	b.t.Helper()
	get(b, chromedp.Steps(steps...))
}

func get[T any](b *browser, a chromedp.Action[T]) T {
	b.t.Helper()
	ctx, stop := context.WithTimeout(b.ctx, patience)
	defer stop()
	result, err := chromedp.Run(ctx, a)
	require.NoError(b.t, err)
	return result
}

// leave takes steps that lead to another page, and waits for it.
func (b *browser) leave(steps ...action) {
	b.t.Helper()
	ctx, stop := context.WithTimeout(b.ctx, patience)
	defer stop()
	response, err := chromedp.RunResponse(ctx, steps...)
	require.NoError(b.t, err)
	require.EqualValues(b.t, 200, response.Status, b.text("main"))
}

func (b *browser) open(path string) {
	b.t.Helper()
	b.leave(chromedp.Navigate(b.site.url + path))
}

// has fails at once where chromedp would wait.
func (b *browser) has(selector string) chromedp.CSS {
	b.t.Helper()
	require.True(b.t, get(b, chromedp.Evaluate[bool]("!!document.querySelector("+strconv.Quote(selector)+")")), "no %s at %s", selector, b.address())
	return chromedp.CSS(selector)
}

func (b *browser) follow(selector string) {
	b.t.Helper()
	b.leave(chromedp.Click(b.has(selector)))
}

func (b *browser) fill(selector, text string) {
	b.t.Helper()
	b.do(chromedp.SendKeys(b.has(selector), text))
}

func (b *browser) text(selector string) string {
	b.t.Helper()
	b.has(selector)
	return get(b, chromedp.Evaluate[string]("document.querySelector("+strconv.Quote(selector)+`).innerText.replace(/\s+/g, " ").trim()`))
}

func (b *browser) await(selector, text string) {
	b.t.Helper()
	get(b, chromedp.Poll[bool]("document.querySelector("+strconv.Quote(selector)+")?.innerText.includes("+strconv.Quote(text)+")"))
}

func (b *browser) address() string { return get(b, chromedp.Location()) }

func (b *browser) signIn(holder string) {
	b.t.Helper()
	b.open("/sign-in")
	b.fill("#token", b.site.secrets[holder])
	b.follow("#sign-in")
}

func (b *browser) keep(name string, file chromedp.Action[[]byte]) {
	b.t.Helper()
	if *screenshots != "" {
		require.NoError(b.t, os.WriteFile(filepath.Join(*screenshots, name), get(b, file), 0o600))
	}
}

// inspect holds the page to what every page owes its reader, on a phone and on a desktop.
func (b *browser) inspect(name string) {
	b.t.Helper()
	script, err := os.ReadFile(filepath.Join("testdata", "inspect.js"))
	require.NoError(b.t, err)
	for _, width := range []int64{phone, desktop} {
		b.do(chromedp.EmulateViewport(width, 800))
		assert.Empty(b.t, get(b, chromedp.Evaluate[[]string](string(script))), "%s at a width of %d", name, width)
		b.keep(name+"-"+strconv.FormatInt(width, 10)+".png", chromedp.FullScreenshot(100))
	}
}
