package report

import (
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/xuri/excelize/v2"

	"github.com/indexledger/indexledger/internal/testsupport/testenv"
)

func opened(t *testing.T, r Report) *excelize.File {
	t.Helper()
	book, err := excelize.OpenReader(strings.NewReader(written(t, XLSX, r)))
	require.NoError(t, err)
	t.Cleanup(func() { assert.NoError(t, book.Close()) })
	return book
}

func rows(t *testing.T, book *excelize.File, sheet string, raw bool) (lines []string) {
	t.Helper()
	cells, err := book.GetRows(sheet, excelize.Options{RawCellValue: raw})
	require.NoError(t, err)
	for _, row := range cells {
		lines = append(lines, strings.Join(row, "|"))
	}
	return lines
}

func TestWorkbook(t *testing.T) {
	book := opened(t, sample())
	assert.Equal(t, []string{"members", "alerts", "summary"}, book.GetSheetList())
	assert.Equal(t, []string{
		"symbol|date|price|change|trades|note",
		"ҚАЗАҚ|2024-03-01|1234.50|+1.20|12",
		"東京|2024-03-04|7|-0.35",
		"=1+1||0.125|0.00|0",
	}, rows(t, book, "members", false))
	assert.Equal(t, "ҚАЗАҚ|45352|1234.5|1.2|12", rows(t, book, "members", true)[1], "real dates and numbers")
	assert.Equal(t, []string{"An invented index", "", "position|42", "change|+0.50", "successor", "", "Provisional."}, rows(t, book, "summary", false))

	formula, err := book.GetCellFormula("members", "A4")
	require.NoError(t, err)
	assert.Empty(t, formula)
	panes, err := book.GetPanes("members")
	require.NoError(t, err)
	assert.True(t, panes.Freeze)
}

func TestWorkbookHasRealTimes(t *testing.T) {
	times := List("ticks", "", []string{"2024-03-01T12:00:00+05:00", "2024-03-01T18:00:00.27-04:00"},
		Field[string]{Name: "time", Time: true, Value: func(s string) string { return s }})
	book := opened(t, Report{Tables: []Table{times}})
	serial, err := strconv.ParseFloat(rows(t, book, "ticks", true)[2], 64)
	require.NoError(t, err)
	assert.InDelta(t, 45352.75+0.27/86400, serial, 1e-9)
	assert.Equal(t, "2024-03-01 12:00:00", rows(t, book, "ticks", false)[1])
}

func TestWorkbookKeepsTextAsItIs(t *testing.T) {
	for _, text := range []string{"007", " padded ", "<b>&amp;", "two\nlines", "_x0041_"} {
		assert.Equal(t, []string{text}, rows(t, opened(t, Report{Title: text}), "summary", false))
	}
}

func TestWorkbookNamesAnySheet(t *testing.T) {
	book := opened(t, Report{Tables: []Table{{Name: "Summary"}, {Name: "a/b"}, {Name: "a:b"}, {}, {Name: strings.Repeat("я", 40)}}})
	assert.Equal(t, []string{"Summary 2", "a_b", "a_b 2", "table", strings.Repeat("я", 27), "summary"}, book.GetSheetList())
}

func TestWorkbookRefusesWhatItCannotHold(t *testing.T) {
	require.NoError(t, writeWorkbook(io.Discard, counting(9, nil), 10))
	require.ErrorContains(t, writeWorkbook(io.Discard, counting(10, nil), 10), "table rows has more than the 9 rows")
	require.ErrorContains(t, Write(io.Discard, XLSX, Report{Notes: []string{strings.Repeat("x", 32768)}}), "32767 characters")
}

// derivation gives wrong values for all that is calculated, so that only a recalculation can pass.
func derivation() Report {
	return Report{
		Title: "Level",
		Facts: []Fact{{"divisor", "3", Number}, {"level", "9.99", Number}},
		Tables: []Table{table("members",
			[]Column{{"symbol", Text}, {"price", Number}, {"quantity", Integer}, {"factor", Number}, {"value", Number}, {"weight", Number}},
			[]string{"=1+1", "12.50", "100", "0.6", "9.9", "9.999"},
			[]string{"007", "5", "50", "1", "9.9", "9.999"},
		)},
		Formulas: []Formula{
			{Table: "members", Name: "value", Expr: "[price]*[quantity]*[factor]"},
			{Table: "members", Name: "weight", Expr: "[value]/SUM([members.value])"},
			{Table: "", Name: "level", Expr: "ROUND(SUM([members.value])/{divisor},2)"},
		},
	}
}

func TestFormulasHoldNoValues(t *testing.T) {
	book := opened(t, derivation())
	assert.Equal(t, []string{"summary", "members"}, book.GetSheetList())
	formula, err := book.GetCellFormula("summary", "B4")
	require.NoError(t, err)
	assert.Equal(t, "ROUND(SUM('members'!$E$2:$E$3)/summary!$B$3,2)", formula)
	assert.Equal(t, "level|", rows(t, book, "summary", true)[3])
}

func TestUnknownReferences(t *testing.T) {
	for f, want := range map[[3]string]string{
		{"members", "value", "[prise]"}:     `no column "prise"`,
		{"members", "value", "[price"}:      "lacks its ]",
		{"members", "worth", "1"}:           `no column "worth"`,
		{"", "level", "{base}"}:             `no fact "base"`,
		{"", "level", "[price]"}:            "names no table",
		{"", "level", "SUM([bonds.value])"}: `table "bonds"`,
	} {
		r := derivation()
		r.Formulas = []Formula{{Table: f[0], Name: f[1], Expr: f[2]}}
		assert.ErrorContains(t, Write(io.Discard, XLSX, r), want)
	}
}

func TestLibreOfficeRecalculatesTheLevel(t *testing.T) {
	office, dir := testenv.Program(t, "soffice", "libreoffice"), t.TempDir()
	path := filepath.Join(dir, "level.xlsx")
	require.NoError(t, os.WriteFile(path, []byte(written(t, XLSX, derivation())), 0o600))

	const everySheetAsShown = "csv:Text - txt - csv (StarCalc):44,34,76,1,,1033,false,true,true,false,false,-1"
	convert := exec.CommandContext(t.Context(), office, "-env:UserInstallation=file://"+filepath.Join(dir, "profile"),
		"--headless", "--convert-to", everySheetAsShown, "--outdir", dir, path)
	convert.Env = append(os.Environ(), "LC_ALL=C.UTF-8")
	output, err := convert.CombinedOutput()
	require.NoError(t, err, "%s", output)

	for sheet, want := range map[string]string{
		"summary": "level,333.33\n", // (750 + 250) / 3
		"members": "=1+1,12.50,100,0.6,750.0,0.750\n007,5,50,1,250.0,0.250\n",
	} {
		got, err := os.ReadFile(filepath.Join(dir, "level-"+sheet+".csv"))
		require.NoError(t, err, "%s", output)
		assert.Contains(t, string(got), want)
	}
}

func TestAFormulaForSomeRows(t *testing.T) {
	r := derivation()
	r.Formulas = []Formula{{Table: "members", Name: "quantity", Expr: "[price]*10", Rows: []int{1}}}
	book := opened(t, r)
	for cell, want := range map[string]string{"C2": "", "C3": "B3*10"} {
		formula, err := book.GetCellFormula("members", cell)
		require.NoError(t, err)
		assert.Equal(t, want, formula)
	}
}

func TestLibreOfficeShowsEverySecond(t *testing.T) {
	office, dir := testenv.Program(t, "soffice", "libreoffice"), t.TempDir()
	var times []time.Time
	want := "time\n"
	for i := range 1080 {
		at := time.Date(2024, 3, 5, 9, 0, 0, 0, time.FixedZone("", 5*3600)).Add(time.Duration(i) * 61 * time.Minute).Add(time.Duration(i%7) * time.Second)
		times, want = append(times, at), want+at.Format(time.DateTime)+"\n"
	}
	r := Report{Tables: []Table{List("ticks", "", times, Field[time.Time]{Name: "time", Time: true, Value: func(at time.Time) string { return at.Format(time.RFC3339) }})}}
	path := filepath.Join(dir, "ticks.xlsx")
	require.NoError(t, os.WriteFile(path, []byte(written(t, XLSX, r)), 0o600))
	output, err := exec.CommandContext(t.Context(), office, "-env:UserInstallation=file://"+filepath.Join(dir, "profile"),
		"--headless", "--convert-to", "csv:Text - txt - csv (StarCalc):44,34,76,1,,1033,false,true,true", "--outdir", dir, path).CombinedOutput()
	require.NoError(t, err, "%s", output)
	got, err := os.ReadFile(filepath.Join(dir, "ticks.csv"))
	require.NoError(t, err, "%s", output)
	assert.Equal(t, want, string(got))
}

func TestNoSheetClaimsToBeOneCell(t *testing.T) {
	book, err := excelize.OpenReader(strings.NewReader(written(t, XLSX, derivation())))
	require.NoError(t, err)
	for _, sheet := range book.GetSheetList() {
		size, err := book.GetSheetDimension(sheet)
		require.NoError(t, err)
		assert.NotEqual(t, "A1", size, sheet)
	}
}
