package cli_test

import (
	"os/exec"
	"strings"
	"testing"

	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/xuri/excelize/v2"

	"github.com/indexledger/indexledger/internal/testsupport/testenv"
)

func (d desk) workbook(name string) *excelize.File {
	d.t.Helper()
	book, err := excelize.OpenFile(d.path(name))
	require.NoError(d.t, err)
	d.t.Cleanup(func() { book.Close() })
	return book
}

func TestExplanationRecalculates(t *testing.T) {
	t.Parallel()
	office := testenv.Program(t, "soffice", "libreoffice")
	d := newDesk(t)
	want := map[string]string{} // by workbook, from the cases' expected series
	for _, c := range []struct{ folder, index, series string }{
		{"kase", "KASE", "01"}, {"aix", "QAZAQ", "01"}, {"edition-2", "DOLLAR", "13"}, {"edition-2", "EQUAL", "09"},
		{"kase-bonds", "KZGB", "01"}, {"kase-bonds", "BM", "05"},
		{"kase-bonds", "GBFACE", "07"}, {"kase-bonds", "GBVALUE", "08"}, {"kase-bonds", "CBFACE", "09"},
	} {
		market := d.on(d.path(c.folder + ".db"))
		market.must("import", testenv.Root("testdata", "cases", c.folder, "input"))
		_, days := d.records(d.read(testenv.Root("testdata", "cases", c.folder, "expected", c.series+"-series-"+c.index+".csv")))
		day := days[len(days)-2]
		market.must("explain", c.index, "--date", day["date"], "--format", "xlsx", "-o", d.path(c.index+".xlsx"))
		want[c.index+".xlsx"] = day["level"]
	}

	// The formulas must follow their inputs: (202 × 1,000 + 51 × 2,000) / 200 = 1520.
	restatedDesk(t).must("explain", "SHARES", "--date", "2024-06-04", "-o", d.path("edited.xlsx"))
	edited := d.workbook("edited.xlsx")
	require.NoError(t, edited.SetCellInt("members", "B2", 202))
	require.NoError(t, edited.Save())
	want["edited.xlsx"] = "1520"

	convert := exec.CommandContext(t.Context(), office, "-env:UserInstallation=file://"+d.path("profile"), "--headless", "--convert-to", "xlsx", "--outdir", d.path("again"))
	for name := range want {
		convert.Args = append(convert.Args, d.path(name))
	}
	out, err := convert.CombinedOutput()
	require.NoError(t, err, "%s", out)

	for name, level := range want {
		ours := d.workbook(name)
		labels, err := ours.SearchSheet("summary", "level")
		require.NoError(t, err)
		require.Len(t, labels, 1, name)
		cell := "B" + labels[0][1:]
		formula, err := ours.GetCellFormula("summary", cell)
		require.NoError(t, err)
		require.Contains(t, formula, "ROUND(", name)

		got, err := d.workbook("again/"+name).GetCellValue("summary", cell, excelize.Options{RawCellValue: true})
		require.NoError(t, err)
		assert.Equal(t, decimal.RequireFromString(level).String(), got, name)
	}
}

func TestExplanationSaysWhatASpreadsheetCannotHold(t *testing.T) {
	t.Parallel()
	d := newDesk(t)
	d.must("import", testenv.Root("testdata", "cases", "kase-market", "input"))
	assert.Contains(t, d.must("explain", "CAP"), "A spreadsheet keeps 15 digits")
	assert.NotContains(t, restatedDesk(t).must("explain", "TOTAL"), "A spreadsheet keeps")
}

func TestTextNeverBecomesAFormula(t *testing.T) {
	t.Parallel()
	const text = "=1+1"
	d := restatedDesk(t)
	d.must("import", d.write("securities.csv", "symbol,date,name\nALFA,2024-06-04,"+text+"\n"), "--actor", text)
	for _, question := range []string{"constituents SHARES", "log --after 44"} {
		assert.Contains(t, d.must(strings.Fields(question+" --format csv")...), ",'"+text)

		d.must(append(strings.Fields(question), "-o", d.path("answer.xlsx"))...)
		book, found := d.workbook("answer.xlsx"), 0
		for _, sheet := range book.GetSheetList() {
			cells, err := book.SearchSheet(sheet, text)
			require.NoError(t, err)
			for _, cell := range cells {
				formula, err := book.GetCellFormula(sheet, cell)
				require.NoError(t, err)
				assert.Empty(t, formula)
				found++
			}
		}
		assert.Equal(t, 1, found, question)
	}
	assert.Contains(t, d.must("series", "BONDS", "--format", "csv"), "2024-06-04,990.00,-10.00,-1.00,", "a signed change stays a number")
}

// The template's index is 400,000 ALFA, 1,250,000 BETA and 600,000 GAMA, worth 952.5 million at 1000.
func TestTemplateToPack(t *testing.T) {
	t.Parallel()
	d := newDesk(t)
	book := d.path("market.xlsx")
	d.must("template", "-o", book)
	assert.Contains(t, d.fails("template", "-o", book), "may hold your work")
	d.must("import", book)
	// After ALFA's split, (800,000 × 515 + 1,250,000 × 246 + 600,000 × 407.5) / 952,500.
	assert.Regexp(t, `EXAMPLE +2024-06-07 +1012.07 `, d.must("publish"))

	filled := d.workbook("market.xlsx")
	cells, err := filled.SearchSheet("prices", "407.5")
	require.NoError(t, err)
	require.Len(t, cells, 1)
	require.NoError(t, filled.SetCellFloat("prices", cells[0], 417.5, -1, 64))
	require.NoError(t, filled.Save())
	assert.Contains(t, d.fails("import", book), "market.xlsx, sheet prices row 8, close")
	d.must("import", book, "--correct", "--reason", "Mistyped")
	d.must("publish", "--reason", "A close was mistyped")

	d.must("keygen", d.path("exchange"))
	d.must("pack", "EXAMPLE", "--date", "2024-06-07", "--key", d.path("exchange.key"), "-o", d.path("example.pack"))
	// 970 million / 952,500.
	assert.Regexp(t, `2024-06-07 +level +1012.07 +1018.37 +1018.37`, d.must("verify", d.path("example.pack"), "--key", d.path("exchange.pub")))
}

func TestTheTemplatesLeftoverRowsAreNamedAsSuch(t *testing.T) {
	t.Parallel()
	d := newDesk(t)
	d.must("template", "-o", d.path("market.xlsx"))
	filled := d.workbook("market.xlsx")
	require.NoError(t, filled.SetCellStr("securities", "A3", "OURS")) // in place of BETA
	require.NoError(t, filled.Save())
	refusal := d.fails("import", d.path("market.xlsx"))
	for _, place := range []string{"actions row 2", "baskets row 3", "prices row 7", "shares row 3", "trades row 3"} {
		assert.Contains(t, refusal, "sheet "+place+", symbol: BETA is one of the template's examples")
	}
	assert.NotContains(t, refusal, "ALFA")
}
