package site

import (
	"context"
	"flag"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/indexledger/indexledger/internal/base/disclosed"
	"github.com/indexledger/indexledger/internal/base/locale"
	"github.com/indexledger/indexledger/internal/testsupport/testenv"
)

var screenshots = flag.String("screenshots", "", "keep a picture of each page in this `folder`")

const desktop, phone = 1280, 375

// A browser reads one site. It fails its test if a page breaks its security policy, or asks for anything.
type browser struct {
	t   *testing.T
	ctx context.Context
	url string
}

func newBrowser(t *testing.T, s *Site, quotes ...disclosed.Quote) *browser {
	t.Helper()
	program := testenv.Program(t, "chromium", "chromium-browser", "google-chrome")
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		assert.True(t, strings.HasSuffix(r.URL.Path, ".html"), "a page asked for %s", r.URL)
		assert.NoError(t, s.Write(w, r.URL.Path[1:], quotes...))
	}))
	ctx, stopAllocator := chromedp.NewExecAllocator(context.WithoutCancel(t.Context()), append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.ExecPath(program), chromedp.Flag("disable-gpu", true), chromedp.Flag("disable-quic", true),
		chromedp.Flag("disable-component-update", true), chromedp.Flag("no-sandbox", os.Geteuid() == 0))...)
	ctx, stopTab := chromedp.NewContext(ctx)
	var listening sync.WaitGroup
	t.Cleanup(func() {
		stopTab()
		stopAllocator()
		listening.Wait()
		server.Close()
	})
	require.NoError(t, chromedp.Do(ctx, chromedp.EmulateViewport(desktop, 800))) // the browser lives as long as its first step's context
	messages := chromedp.Console(ctx)
	listening.Go(func() {
		for m, err := range messages {
			if err != nil {
				return
			}
			assert.NotContains(t, []chromedp.ConsoleType{"error", "warning", chromedp.ConsoleException}, m.Type, m.Text)
		}
	})
	return &browser{t, ctx, server.URL + "/"}
}

func run[T any](b *browser, a chromedp.Action[T]) T {
	b.t.Helper()
	ctx, stop := context.WithTimeout(b.ctx, 2*time.Minute)
	defer stop()
	result, err := chromedp.Run(ctx, a)
	require.NoError(b.t, err)
	return result
}

func (b *browser) keep(name string, file func() []byte) {
	b.t.Helper()
	if *screenshots != "" {
		require.NoError(b.t, os.WriteFile(filepath.Join(*screenshots, strings.ReplaceAll(name, "/", "-")), file(), 0o600))
	}
}

// layoutFaults returns what does not fit: the page in the window, a figure in its cell, or a chart's labels.
const layoutFaults = `(() => {
	const faults = [], page = document.documentElement;
	const all = (selector) => [...document.querySelectorAll(selector)].filter((e) => e.checkVisibility() && e.getBoundingClientRect().width);
	if (getComputedStyle(document.body).margin !== "0px") faults.push("the style was not applied");
	if (page.scrollWidth > page.clientWidth) faults.push("the page is " + page.scrollWidth + " wide");
	if (all("h1").length !== 1) faults.push("it needs exactly one main heading");
	for (const cell of all("td.num")) if (cell.scrollWidth > cell.clientWidth + 1) faults.push("cut off: " + cell.textContent);
	const labels = all(".axis text");
	labels.slice(1).forEach((label, i) => {
		if (label.getBoundingClientRect().left < labels[i].getBoundingClientRect().right) faults.push("overlaps: " + label.textContent);
	});
	return faults;
})()`

func (b *browser) inspect(path string) {
	b.t.Helper()
	run(b, chromedp.Navigate(b.url+path))
	for _, width := range []int64{phone, desktop} {
		run(b, chromedp.EmulateViewport(width, 800))
		assert.Empty(b.t, run(b, chromedp.Evaluate[[]string](layoutFaults)), "%s at a width of %d", path, width)
		b.keep(fmt.Sprintf("%s-%d.png", path, width), func() []byte { return run(b, chromedp.FullScreenshot(100)) })
	}
}

func (b *browser) printedPages(path string) int {
	b.t.Helper()
	pdf := run(b, chromedp.PrintToPDF(chromedp.PDFPaper(chromedp.PaperA4)))
	b.keep(path+".pdf", func() []byte { return pdf })
	return len(regexp.MustCompile(`/Type\s*/Page\b`).FindAll(pdf, -1))
}

func TestInABrowser(t *testing.T) {
	market := crowdedMarket(t, 12)
	young := crowdedIndex(t, "NEW", 0)
	young.Series, young.Announcements, young.Actions, young.Rules = []disclosed.Series{{Measure: disclosed.Level}}, nil, nil, young.Rules[:1]
	total := crowdedIndex(t, "TOTAL", 1)
	for i, d := range total.Days { // a market's value in money
		total.Days[i] = disclosed.Day{Date: d.Date, Level: d.Level.Shift(9).Round(2), Change: some(d.Change.Decimal.Shift(9).Round(2)), ChangePercent: d.ChangePercent}
	}
	total.Series, total.Rules = total.Series[:1], []disclosed.Version{presetVersion(t, "kase-cap", time.Time{})}
	market.Indices = append(market.Indices, young, total)
	s := New(market, languages(t, locale.Tags()...), []byte("signed"))
	b := newBrowser(t, s, disclosed.Quote{
		Index: "TOP", Time: lastDay.Add(14 * time.Hour), Level: figure(43210.98, 2), Change: some(figure(-123.45, 2)), ChangePercent: some(figure(-0.28, 2)),
	})
	for _, path := range []string{"index.html", "index.ru.html", "bulletins.mn.html", "notices.az.html", "notice-1.kk.html"} {
		b.inspect(path)
	}
	for _, path := range []string{"NEW/index.html", "TOTAL/index.ru.html", "TOP/index.ru.html", "TOP/index.kk.html", "TOP/index.mn.html", "TOP/index.az.html", "TOP/index.html"} {
		b.inspect(path)
		assert.Equal(t, 2, b.printedPages(path), path)
	}

	shownChart := chromedp.Evaluate[[]string](`[...document.querySelectorAll(".plot")].filter((e) => e.checkVisibility()).map((e) => e.ariaLabel)`)
	assert.Equal(t, []string{"28 Jun 2012 – 28 Jun 2024"}, run(b, shownChart))
	run(b, chromedp.Click(chromedp.CSS(`label[for="span-1y"]`)))
	assert.Equal(t, []string{"28 Jun 2023 – 28 Jun 2024"}, run(b, shownChart), "a span is chosen without a script")
}
