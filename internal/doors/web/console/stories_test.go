package console_test

import (
	"os"
	"path/filepath"
	"strconv"
	"testing"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/indexledger/indexledger/commands"
	"github.com/indexledger/indexledger/internal/doors/demo"
	"github.com/indexledger/indexledger/internal/testsupport/ledgertest"
	"github.com/indexledger/indexledger/projections"
)

func TestTheCommitteeFindsABadTradeAndRestates(t *testing.T) {
	s := demoSite(t)
	b := s.browser(t)
	badDay := func() projections.Day {
		day := ledgertest.Date(demo.SecondBadDay)
		series, err := s.Now().Series(t.Context(), projections.SeriesQuery{Index: "ALL", From: day, To: day})
		require.NoError(t, err)
		return series.Days[0]
	}
	wrong := badDay()

	b.open("/")
	b.inspect("sign-in")
	b.signIn("chair")
	b.inspect("overview")
	b.follow(`.alerts a[href$="` + demo.SecondBadDay + `"]`)
	assert.Contains(t, b.text(".trades tbody tr"), "700002")
	b.inspect("trades")
	b.follow(`nav a[href="/committee"]`)
	assert.Contains(t, b.text(".trades tbody tr"), "700002", "the committee's page leads with it")
	b.inspect("committee")

	b.follow(".trades .decide")
	assert.Equal(t, "Exclude trade 700002 of ORDA on 2024-06-13", b.text("h1"))
	assert.Contains(t, b.text("table.moves"), "ALL 2024-06-13 "+wrong.Level.StringFixed(2))
	b.fill("#reason", "A slipped digit")
	b.fill("#minutes", "No. 8")
	b.inspect("propose")
	b.follow("#propose")
	assert.Contains(t, b.text("main"), "another member must approve it")
	assert.Equal(t, wrong, badDay(), "a proposal moves nothing")

	b.follow("#sign-out")
	b.signIn("deputy")
	b.follow(".proposals a")
	assert.Contains(t, b.text("main"), "No. 8")
	b.inspect("proposal")
	b.follow("#approve")
	assert.Equal(t, projections.Differs, badDay().Status)

	b.follow("#restate")
	assert.Equal(t, "Notice of restatement (draft)", b.text("h1"))
	b.fill("#reason", "A trade was excluded")
	b.inspect("publish")
	b.follow("#publish")
	assert.Equal(t, "Notice of restatement", b.text("h1"))
	b.inspect("notice")
	assert.Equal(t, projections.Restated, badDay().Status)
	assert.True(t, badDay().Level.GreaterThan(wrong.Level))

	b.open("/indices/KASE/review?exclude=GOBI")
	assert.Contains(t, b.text("main"), "Leaves")
	b.inspect("review")
	b.follow("#apply")
	assert.Equal(t, "Apply the review of KASE from 2024-08-05", b.text("h1"))
	b.inspect("apply")
}

func TestTheAuditorTracesALevelAndGoesBack(t *testing.T) {
	b := demoSite(t).browser(t)
	b.signIn("auditor")

	b.follow(".standings a.level")
	b.follow(".members a")
	assert.Contains(t, b.text("h1"), "Trade")
	assert.Contains(t, b.text(".provenance"), "By tester File trades.csv", "two clicks from a level")
	b.inspect("event")

	b.open("/indices/KASE")
	assert.Contains(t, b.text(".legend"), "As first published")
	for _, kind := range []string{"rebalance", "action", "decision"} {
		b.has(".marks ." + kind)
	}
	b.inspect("index")
	b.follow("#fit")
	assert.NotContains(t, b.text(".legend"), "off the scale")
	b.do(chromedp.EmulateViewport(desktop, 720))
	b.keep("console.png", chromedp.CaptureScreenshot())

	box := get(b, chromedp.Evaluate[struct{ X, Y, Width float64 }](`document.querySelector(".plot").getBoundingClientRect().toJSON()`))
	from, to, y := box.X+0.6*box.Width, box.X+0.75*box.Width, box.Y+50
	b.do(chromedp.MouseEvent("mouseMoved", from, y))
	assert.Contains(t, b.text(".tip"), "April 2024 Price 2,")
	b.keep("hover.png", chromedp.CaptureScreenshot())
	b.leave(chromedp.MouseEvent("mousePressed", from, y, chromedp.ButtonLeft, chromedp.ClickCount(1)),
		chromedp.MouseEvent("mouseMoved", to, y, chromedp.ButtonLeft), chromedp.MouseEvent("mouseReleased", to, y, chromedp.ButtonLeft, chromedp.ClickCount(1)))
	assert.Regexp(t, `from=2024-04-\d\d&to=2024-05-\d\d`, b.address())

	b.follow(`.restatements a[href$="` + demo.BadDay + `"]`)
	corrected := b.text(".figures .level")
	first := b.text(".note.warn b")
	assert.Contains(t, b.text("table.left_out"), demo.BadTrade)
	b.inspect("day")

	exclusion, err := strconv.Atoi(b.text("table.left_out td:nth-child(5)"))
	require.NoError(t, err)
	b.leave(chromedp.SendKeys(b.has("#known-at"), strconv.Itoa(exclusion-1)+kb.Enter))
	assert.Contains(t, b.text(".then"), "As known at")
	assert.Equal(t, first, b.text(".figures .level"), "the day as it stood before the exclusion")
	b.inspect("day-then")
	b.follow(`nav a[href^="/log"]`)
	assert.Contains(t, b.text(".entries tbody tr"), strconv.Itoa(exclusion-1), "the moment holds from page to page")
	b.inspect("log")
	b.open("/indices/KASE/day?date=" + demo.BadDay + "&known_at=" + strconv.Itoa(exclusion-1))
	b.follow("#present")
	assert.Equal(t, corrected, b.text(".figures .level"))

	const a4 = 695 // CSS pixels between the margins
	b.keep("day.pdf", chromedp.PrintToPDF(chromedp.PDFPaper(chromedp.PaperA4)))
	_, err = chromedp.Call(b.ctx, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{Media: "print"})
	require.NoError(t, err)
	b.do(chromedp.EmulateViewport(a4, 1000))
	assert.Equal(t, a4, get(b, chromedp.Evaluate[int](`Math.max(innerWidth, document.documentElement.scrollWidth)`)), "nothing is cut off on paper")
	printed := b.text("body")
	assert.Contains(t, printed, "This page knows the log through position")
	assert.Contains(t, printed, "Where each price came from")
	assert.NotContains(t, printed, "Sign out")
}

func TestTheOperatorImportsWhileTheOverviewFollows(t *testing.T) {
	s := smallSite(t)
	b := s.browser(t)
	b.signIn("operator")
	assert.Empty(t, get(b, chromedp.Evaluate[string]("document.cookie")), "no script can read the token")

	assert.Equal(t, "2,000.00", b.text(".standings a.level"))
	s.Must(commands.Exclude{Trades: []string{"6"}, Resolution: ledgertest.Resolution})
	b.await(".standings a.level", "1,010.00")

	file := filepath.Join(t.TempDir(), "trades.csv")
	require.NoError(t, os.WriteFile(file, []byte(nextDay), 0o600))
	b.follow(`nav a[href="/import"]`)
	before := s.Now().Position()
	b.do(chromedp.SetUploadFiles(b.has("#files"), []string{file}), chromedp.Click(b.has("#preview")))
	b.await("#outcome", "1,060.00")
	assert.Equal(t, before, s.Now().Position())
	b.inspect("import")
	b.do(chromedp.Click(b.has("#record")))
	b.await("#outcome", "The import is in the log")
	assert.Equal(t, before+2, s.Now().Position())

	b.open("/indices/X/day")
	for _, name := range []string{scriptName, kazakhName, mongolianName, azerbaijaniName} {
		assert.Contains(t, b.text(".members"), name)
	}
	assert.Equal(t, 1, get(b, chromedp.Evaluate[int]("document.scripts.length")))
	b.inspect("names")
}

func TestTheKeyboardReachesEverythingInSight(t *testing.T) {
	b := smallSite(t, open).browser(t)
	b.open("/indices/X")
	const stops = `[...document.querySelectorAll("a[href], button, input, summary, [tabindex]")].filter(e => e.tabIndex >= 0 && e.checkVisibility())`
	for i := range get(b, chromedp.Evaluate[int](stops+".length")) {
		b.do(chromedp.KeyEvent(kb.Tab))
		require.Equal(t, i, get(b, chromedp.Evaluate[int](stops+".indexOf(document.activeElement)")))
		require.Equal(t, "solid", get(b, chromedp.Evaluate[string]("getComputedStyle(document.activeElement).outlineStyle")), "stop %d", i)
	}
	b.do(chromedp.Focus(b.has(".plot")), chromedp.KeyEvent(kb.ArrowLeft))
	assert.Equal(t, "4 March 2024 Price 1,000.00 Total return 1,000.00", b.text(".tip"))
	b.leave(chromedp.KeyEvent(kb.Enter))
	assert.Contains(t, b.text("h1"), "X on 4 March 2024")
}
