package table

import (
	"archive/zip"
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/xuri/excelize/v2"
	utf16 "golang.org/x/text/encoding/unicode"

	"github.com/indexledger/indexledger/internal/testsupport/testenv"
)

func archive(tb testing.TB, namesAndParts ...string) []byte {
	tb.Helper()
	var file bytes.Buffer
	w := zip.NewWriter(&file)
	for i := 0; i < len(namesAndParts); i += 2 {
		part, err := w.Create(namesAndParts[i])
		require.NoError(tb, err)
		_, err = io.WriteString(part, namesAndParts[i+1])
		require.NoError(tb, err)
	}
	require.NoError(tb, w.Close())
	return file.Bytes()
}

func cellsBelowHeader(t *testing.T, data []byte) (cells [][]Cell) {
	t.Helper()
	for _, row := range allRows(t, openSheet(t, string(data), Options{})) {
		cells = append(cells, row.Cells)
	}
	return cells
}

func TestAWorkbookInAnotherPlaceAndEncoding(t *testing.T) {
	wide, err := utf16.UTF16(utf16.BigEndian, utf16.UseBOM).NewEncoder().String(`<?xml version="1.0" encoding="UTF-16"?><w>
		<row><c t="str"><v>a</v></c><c t="str"><v>b</v></c></row>
		<row><c t="inlineStr"><v>101</v><is><t>101</t></is></c><c t="str"><v>Цена</v></c><c><f>1-1</f><v>0</v></c><c><f>1+1</f><v>2</v></c><c><v>0</v></c></row></w>`)
	require.NoError(t, err)
	book := archive(t, "_rels/.rels", `<R><r Type="x/officeDocument" Target="/main/book.xml"/></R>`,
		"main/book.xml", `<workbook><sheet name="one" r:id="s"/><calcPr fullCalcOnLoad="true"/></workbook>`,
		"main/_rels/book.xml.rels", `<R><r Id="s" Type="x/worksheet" Target="s.xml"/></R>`, "main/s.xml", wide)
	assert.Equal(t, [][]Cell{{{"101", Text}, {"Цена", Text}, uncalculatedCell, {"2", Numeric}, {"0", Numeric}}}, cellsBelowHeader(t, book))
}

func TestAFormulaOfTextNeedsAValue(t *testing.T) {
	book := xlsx(t, "", "", `<row><c t="str"><f>B1</f></c><c t="str"><f>""</f><v></v></c><c><f>1-1</f><v>0</v></c></row>`)
	assert.Equal(t, [][]Cell{{uncalculatedCell, {}, {"0", Numeric}}}, cellsBelowHeader(t, book))
}

const (
	htmlSample = `<html><meta charset="koi8-r"><style>td{}</style><table><tr><th>a<th>b<th>c
		<tr><td rowspan=2>` + "\xe3\xc5\xce\xc1" + `<td x:num="1234.5678">1,234.57<td sdval="0.355">36%
		<tr><td x:num="45356">05.03.2024<td sdval="7">007<tr><td colspan=2>1&nbsp;000<sup>1</sup><td>x &amp; y</table>`
	xmlSample = `<?xml version="1.0"?><Workbook><Styles><Style ss:ID="p"><NumberFormat ss:Format="Percent"/></Style></Styles>
		<Worksheet ss:Name="one"><Table><Row><Cell><Data ss:Type="String">a</Data></Cell><Cell><Data ss:Type="String">b</Data></Cell></Row>
		<Row ss:Index="4"><Cell ss:MergeAcross="1" ss:StyleID="p"><Data ss:Type="Number">0.355</Data><Comment><Data>why</Data></Comment></Cell>
		<Cell><Data ss:Type="DateTime">2024-03-05T11:59:59.9999</Data></Cell><Cell ss:Index="5" ss:Formula="=1"/><Cell><Data ss:Type="String">x & y</Data></Cell>
		</Row></Table></Worksheet></Workbook>`
	odsStart = `<office:document><table:table table:name="one"><table:table-row><table:table-cell><text:p>a</text:p></table:table-cell>
		<table:table-cell><text:p>b</text:p></table:table-cell></table:table-row>`
	odsEnd    = `</table:table></office:document>`
	odsSample = odsStart + `<table:table-row table:number-rows-repeated="1000000"><table:table-cell table:number-columns-repeated="16384"/></table:table-row>
		<table:table-row table:number-rows-repeated="2"><table:table-cell table:number-columns-repeated="2" office:value-type="float" office:value="1.5"/>
		<table:table-cell table:formula="of:=1"/><table:table-cell><office:annotation><text:p>why</text:p></office:annotation><text:p>x<text:s/>y</text:p></table:table-cell>
		</table:table-row>` + odsEnd
)

func ods(tb testing.TB, content string) []byte {
	tb.Helper()
	return archive(tb, "mimetype", "application/vnd.oasis.opendocument.spreadsheet", "content.xml", content)
}

func TestMarkupCells(t *testing.T) {
	assert.Equal(t, [][]Cell{
		{{"Цена", Text}, {"1234.5678", Numeric}, {"35.5%", Numeric}}, {{"Цена", Text}, {"05.03.2024", Text}, {"007", Text}}, {{"1\u00a0000 1", Text}, {}, {"x & y", Text}},
	}, cellsBelowHeader(t, []byte(htmlSample)))
	assert.Equal(t, [][]Cell{{{"35.5%", Numeric}, {}, {"2024-03-05 12:00:00", Moment}, {}, uncalculatedCell, {"x & y", Text}}}, cellsBelowHeader(t, []byte(xmlSample)))
	row := []Cell{{"1.5", Numeric}, {"1.5", Numeric}, uncalculatedCell, {"x y", Text}}
	assert.Equal(t, [][]Cell{row, row}, cellsBelowHeader(t, ods(t, odsSample)))
}

// biff95 writes the records of an Excel 95 workbook in windows-1251, with one sheet that has these records.
func biff95(cells ...[]byte) []byte {
	start := biffRecord(recordBOF, uint16(0x0500), uint16(5))
	globals := func(sheetAt int) []byte {
		return bytes.Join([][]byte{
			start, biffRecord(recordCodePage, uint16(1251)), biffRecord(recordBoundSheet, uint32(sheetAt), uint16(0), []byte("\x03one")), biffRecord(recordEOF),
		}, nil)
	}
	return bytes.Join([][]byte{globals(len(globals(0))), start, bytes.Join(cells, nil), biffRecord(recordEOF)}, nil)
}

func biffRecord(id uint16, fields ...any) []byte {
	var data []byte
	for _, field := range fields {
		data, _ = binary.Append(data, binary.LittleEndian, field)
	}
	head, _ := binary.Append(nil, binary.LittleEndian, []uint16{id, uint16(len(data))})
	return append(head, data...)
}

func biffSample() []byte {
	at := func(column uint16) []uint16 { return []uint16{0, column, 0} }
	return biff95(
		biffRecord(recordLabel, at(0), uint16(4), []byte("\xd6\xe5\xed\xe0")),
		biffRecord(recordMulRk, at(1), uint32(12345<<2|3), uint16(0), int32(-7<<2|2), uint16(2)),
		biffRecord(recordFormula, at(3), uint64(0), uint16(2)),
		biffRecord(recordFormula, at(4), math.Float64bits(2.5), uint16(2)),
		biffRecord(recordBoolErr, at(5), []byte{0x2A, 1}),
	)
}

func TestExcel95Cells(t *testing.T) {
	book, err := readBIFF(biffSample(), Options{})
	require.NoError(t, err)
	assert.Equal(t, []Cell{{"Цена", Text}, {"123.45", Numeric}, {"-7", Numeric}, uncalculatedCell, {"2.5", Numeric}, {"#N/A", Text}}, book.grids[0].rows[1])

	_, err = readBIFF(biffSample()[:60], Options{})
	require.ErrorContains(t, err, "damaged")
	_, err = readBIFF(append(biffRecord(recordBOF, uint16(0x0600)), biffRecord(recordFilePass, uint16(1))...), Options{})
	require.ErrorContains(t, err, "password")
}

// The texts are long and many, so that some are cut between the records of an .xls workbook.
func TestWhatLibreOfficeSaves(t *testing.T) {
	office, dir, book := testenv.Program(t, "soffice", "libreoffice"), t.TempDir(), excelize.NewFile()
	style := func(column, code string) {
		id, err := book.NewStyle(&excelize.Style{CustomNumFmt: &code})
		require.NoError(t, err)
		require.NoError(t, book.SetCellStyle("Sheet1", column+"2", column+"401", id))
	}
	require.NoError(t, book.SetSheetRow("Sheet1", "A1", &[]any{"a", "b"}))
	var want [][]Cell
	for i := range 400 {
		name, at := fmt.Sprintf("%s %d", strings.Repeat([]string{"Қазақ", "Bank"}[i%2], 9), i), time.Date(2024, 3, 5, 10, 0, 7*i, 0, time.UTC)
		serial := 45356 + float64(36000+7*i)/secondsPerDay
		require.NoError(t, book.SetSheetRow("Sheet1", fmt.Sprint("A", i+2), &[]any{name, float64(i) + 0.125, -i - 1, 45356, serial, 0.355}))
		require.NoError(t, book.SetCellFormula("Sheet1", fmt.Sprint("G", i+2), `"x"&"y"`))
		require.NoError(t, book.SetCellFormula("Sheet1", fmt.Sprint("H", i+2), "1-1"))
		want = append(want, []Cell{
			{name, Text}, {fmt.Sprint(i, ".125"), Numeric}, {fmt.Sprint(-i - 1), Numeric}, {"2024-03-05", Moment},
			{at.Format(time.DateTime), Moment}, {"35.5%", Numeric}, {"xy", Text}, {"0", Numeric},
		})
	}
	style("D", "dd.mm.yyyy")
	style("E", "yyyy-mm-dd hh:mm:ss")
	style("F", "0%")
	require.NoError(t, book.SaveAs(filepath.Join(dir, "book.xlsx")))
	convert := func(source, format string) []byte {
		output, err := exec.CommandContext(t.Context(), office, "-env:UserInstallation=file://"+filepath.Join(dir, "profile"),
			"--headless", "--convert-to", format, "--outdir", dir, filepath.Join(dir, source)).CombinedOutput()
		require.NoError(t, err, "%s", output)
		extension, _, _ := strings.Cut(format, ":")
		data, err := os.ReadFile(filepath.Join(dir, "book."+extension))
		require.NoError(t, err, "%s", output)
		return data
	}
	// The filter for Excel's XML recurses once for each column, and gives up on a sheet's 16,384 empty ones.
	narrow := regexp.MustCompile(` table:number-columns-repeated="\d{3,}"`).ReplaceAll(convert("book.xlsx", "fods"), nil)
	require.NoError(t, os.WriteFile(filepath.Join(dir, "book.fods"), narrow, 0o600))
	for _, c := range [][2]string{{"book.xlsx", "xls"}, {"book.xlsx", "ods"}, {"book.fods", "xml:MS Excel 2003 XML"}} {
		source, format := c[0], c[1]
		got := cellsBelowHeader(t, convert(source, format))
		require.Len(t, got, len(want), format)
		for i := range want {
			if format[:3] == "xml" { // it has no date without a time
				want[i][3].Text = "2024-03-05 00:00:00"
				at, err := time.Parse(time.DateTime, got[i][4].Text) // and the filter writes 10:00:00 as 09:59:59.99
				require.NoError(t, err)
				got[i][4].Text = at.Round(time.Second).Format(time.DateTime)
			}
			require.Equal(t, want[i], got[i], format)
		}
	}
}

func TestLimitsOfFormatsInMemory(t *testing.T) {
	filled := func(rows, columns string) []byte {
		return ods(t, odsStart+`<table:table-row table:number-rows-repeated="`+rows+`"><table:table-cell table:number-columns-repeated="`+columns+
			`" office:value-type="float" office:value="1"/></table:table-row>`+odsEnd)
	}
	for cause, data := range map[string][]byte{
		"its cells take more than 128 MB": filled("999999999", "16000"),
		"more than 16384 cells":           filled("1", "999999999"),
		"more than 4096 sheets":           ods(t, "<d>"+strings.Repeat("<table:table/>", maxSheets+1)+"</d>"),
		"the workbook is damaged":         ods(t, odsStart),
		"larger than 64 MB":               gzipped(t, "<html>"+strings.Repeat(" ", maxMarkupBytes)),
		"a text of more than 2 MB":        []byte("<table><tr><td>" + strings.Repeat("x", 3*MaxRowBytes)),
		"row 1: the row has more than":    []byte("<table><tr>" + strings.Repeat("<td colspan=1000>x", 20) + "</table>"),
		"larger than 32 MB":               []byte(`{"a":{"columns":[` + strings.Repeat(" ", maxDocumentBytes)),
		"not valid JSON":                  []byte(`{"a":{"columns":["a"],"data":[[1]`),
	} {
		assert.Contains(t, exercise(t, data), cause)
	}
}

func TestAPageOfSeveralSaysSo(t *testing.T) {
	const format = "JSON of columns and data, UTF-8"
	for _, c := range []struct{ data, cursor, want string }{
		{"[1],[2]", "[0,250,2]", ", rows 1 to 2 of 250"},
		{"[1],[2]", "[100,250,2]", ", rows 101 to 102 of 250"},
		{"[1],[2]", "[248,250,100]", ", rows 249 to 250 of 250"},
		{"", "[300,250,100]", ", none of 250 rows"},
		{"[1],[2]", "[0,2,100]", ""},
		{"[1],[2]", "[null]", ""},
		{"[1],[2]", "", ""},
	} {
		table := `"history":{"columns":["a"],"data":[` + c.data + `]}`
		cursor := `"history.cursor":{"columns":["INDEX","TOTAL","PAGESIZE"],"data":[` + c.cursor + `]}`
		assert.Equal(t, format+c.want, openSheet(t, "{"+table+","+cursor+"}", Options{}).Format())
		assert.Equal(t, format+c.want, openSheet(t, "{"+cursor+","+table+"}", Options{}).Format())
		assert.Equal(t, format, openSheet(t, "{"+table+","+strings.Replace(cursor, "history", "other", 1)+"}", Options{}).Format())
	}
}

func FuzzXLS(f *testing.F) {
	saved, err := os.ReadFile(testenv.Root("testdata", "faults", "layouts", "saved-as-xls", "prices.xls"))
	require.NoError(f, err)
	stream, err := workbookStream(saved)
	require.NoError(f, err)
	f.Add(saved)
	f.Add(stream)
	f.Add(biffSample())
	f.Fuzz(func(t *testing.T, data []byte) {
		if bytes.HasPrefix(data, []byte(compoundSignature)) {
			exercise(t, data)
		} else if book, err := readBIFF(data, Options{}); err == nil { // a mutated container would seldom yield its records
			require.LessOrEqual(t, book.size, maxGridBytes)
		}
	})
}

func FuzzMarkup(f *testing.F) {
	for _, seed := range []string{htmlSample, xmlSample, `<?xml version="1.0"?>` + odsSample} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) { exercise(t, data) })
}

func FuzzColumnar(f *testing.F) {
	f.Add([]byte(`{"h":{"metadata":{"a":[]},"columns":["a","b"],"data":[[1.5,"2024-03-05"],[null,"]"]]},"h.cursor":{"columns":["x"],"data":[]}}`))
	f.Add([]byte(`{"columns":["a","b"],"data":[[{"c":[1]},true]]}`))
	f.Fuzz(func(t *testing.T, data []byte) { exercise(t, data) })
}
