package console_test

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/stretchr/testify/require"
)

func TestTheOperatorChoosesColumnsOnceForASource(t *testing.T) {
	b := smallSite(t).browser(t)
	b.signIn("operator")
	preview := func(day string) {
		file := filepath.Join(t.TempDir(), "deals-"+day+".csv")
		content := "Time;Paper;Price;Qty;Board\n" + day + " 12:00:00;A;11;5;MAIN\n" + day + " 13:00:00;A;99;5;NEGO\n"
		require.NoError(t, os.WriteFile(file, []byte(content), 0o600))
		b.open("/import")
		b.do(chromedp.SetUploadFiles(b.has("#files"), []string{file}), chromedp.Click(b.has("#preview")))
	}
	preview("2024-03-06")
	b.await("#outcome", "needs symbol")
	b.inspect("columns")
	b.do(chromedp.SetValue(b.has(`[aria-label="Read Paper as"]`), "symbol"), chromedp.Click(b.has("#again")))
	b.await("#outcome", `"NEGO" (1 row)`)
	b.do(chromedp.SendKeys(b.has(`[aria-label="Keep only rows whose Board is"]`), "MAIN"),
		chromedp.SendKeys(b.has("#save_layout"), "exchange"), chromedp.Click(b.has("#again")))
	b.await("#outcome", "left out 1 row")
	b.do(chromedp.Click(b.has("#record")))
	b.await("#outcome", "The import is in the log")

	preview("2024-03-07")
	b.await("#outcome", "read with the layout exchange: “Columns” symbol=Paper “Keep only rows with” Board=MAIN")
}
