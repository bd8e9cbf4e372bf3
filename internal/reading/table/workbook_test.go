package table

import (
	"archive/zip"
	"bytes"
	"compress/gzip"
	"io"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// xlsx writes a workbook by hand. Its styles are 1 date, 2 percent, 3 time, 4 date and time, 5 days.
func xlsx(tb testing.TB, properties, texts, rows string) []byte {
	tb.Helper()
	var file bytes.Buffer
	archive := zip.NewWriter(&file)
	for _, part := range [][2]string{
		{"xl/workbook.xml", `<workbook><workbookPr ` + properties + `/><sheets><sheet name="one" r:id="s"/></sheets></workbook>`},
		{"xl/_rels/workbook.xml.rels", `<R><r Id="s" Type="x/worksheet" Target="/xl/s.xml"/><r Type="x/styles" Target="y.xml"/><r Type="x/sharedStrings" Target="t.xml"/></R>`},
		{"xl/y.xml", `<s><numFmt numFmtId="164" formatCode="[$-419]dd\.mm\.yyyy\ h:mm"/><numFmt numFmtId="165" formatCode="[Red]0&quot; days&quot;\%"/>
			<cellStyleXfs><xf numFmtId="14"/></cellStyleXfs>
			<cellXfs><xf/><xf numFmtId="14"/><xf numFmtId="10"/><xf numFmtId="46"/><xf numFmtId="164"/><xf numFmtId="165"/></cellXfs></s>`},
		{"xl/t.xml", `<sst><si><t>a</t></si>` + texts + `</sst>`},
		{"xl/s.xml", `<w><row><c t="s"><v>0</v></c><c t="s"><v>0</v></c></row>` + rows + `</w>`},
	} {
		w, err := archive.Create(part[0])
		require.NoError(tb, err)
		_, err = io.WriteString(w, part[1])
		require.NoError(tb, err)
	}
	require.NoError(tb, archive.Close())
	return file.Bytes()
}

func TestWorkbookCells(t *testing.T) {
	first := func(properties, cell string) Cell {
		const rich = `<si><r><t>Nu</t></r><r><t>ra_x0021_</t></r><rPh><t>sound</t></rPh></si>`
		rows := allRows(t, openSheet(t, string(xlsx(t, properties, rich, `<row r="7"><c r="B7" `+cell+`</c></row>`)), Options{}))
		require.Equal(t, 7, rows[0].Number)
		return rows[0].Cell(1)
	}
	for cell, want := range map[string]Cell{
		`><v>0.15000000000000002</v>`:          {"0.15", Numeric},
		`><v>7.9029999999999996</v>`:           {"7.903", Numeric},
		`><v>1.04181234567E+11</v>`:            {"104181234567", Numeric},
		`s="2"><v>0.55000000000000004</v>`:     {"55%", Numeric},
		`s="1"><v>45657</v>`:                   {"2024-12-31", Moment},
		`s="4"><v>45657.479166666664</v>`:      {"2024-12-31 11:30:00", Moment},
		`s="4"><v>45657</v>`:                   {"2024-12-31 00:00:00", Moment},
		`s="3"><v>4.1673611111111111</v>`:      {"100:01:00", Clock},
		`s="5"><v>45657</v>`:                   {"45657", Numeric},
		`><f>1+1</f><v>2</v>`:                  {"2", Numeric},
		`t="s"><v>1</v>`:                       {"Nura!", Text},
		`t="inlineStr"><is><t> 1.234</t></is>`: {"1.234", Text},
		`t="b"><v>1</v>`:                       {"true", Text},
	} {
		assert.Equal(t, want, first("", cell), cell)
	}
	assert.Equal(t, Cell{"2024-12-31", Moment}, first(`date1904="1"`, `s="1"><v>44195</v>`))
	for cell, cause := range map[string]string{
		`t="e"><v>#N/A</v>`:              "spreadsheet's error",
		`><f>1+1</f>`:                    "never calculated",
		`><v>1.2345678901234501E+18</v>`: "lost digits",
		`s="1"><v>12.5</v>`:              "early 1900",
	} {
		_, err := first("", cell).Words()
		assert.ErrorContains(t, err, cause)
	}
}

func TestHalfConvertedDatesAreRefused(t *testing.T) {
	read := func(serial string) error {
		rows := `<row><c s="1"><v>` + serial + `</v></c></row><row><c t="str"><v>13/04/2024</v></c></row>`
		sheet := openSheet(t, string(xlsx(t, "", "", rows)), Options{})
		_, err := sheet.Dates(t.Context(), 0).Read(Cell{Text: "13/04/2024"})
		return err
	}
	require.ErrorContains(t, read("45355"), "exchanged the day and month") // 4 March, which was 03/04
	require.NoError(t, read("45657"))
}

// exercise reads everything in a file in every way, and returns the first fault in its structure.
func exercise(t *testing.T, data []byte) (fault string) {
	t.Helper()
	file, err := Open(t.Context(), opener(data), Options{})
	if err != nil {
		return err.Error()
	}
	for _, sheet := range file.Sheets {
		if err := sheet.FindHeader(t.Context(), startsWithA); err != nil {
			return err.Error()
		}
		numbers, dates, last := sheet.Numbers(t.Context(), 0, false), sheet.Dates(t.Context(), 1), sheet.Header.Number
		err := sheet.Read(t.Context(), func(chunk Chunk) error {
			for row := range chunk {
				require.Greater(t, row.Number, last)
				if last = row.Number; fault == "" {
					fault = row.Fault
				}
				if n, _, err := numbers.Read(row.Cell(0)); err == nil {
					require.True(t, n == "0" || !n.Decimal().IsZero(), "%q is not canonical", n)
				}
				if stamp, err := dates.Read(row.Cell(1)); err == nil {
					require.True(t, stamp.Timed || stamp.Date > 0)
					require.Less(t, uint32(stamp.Seconds), uint32(secondsPerDay))
				}
			}
			return nil
		})
		if err != nil {
			return err.Error()
		}
	}
	return fault
}

func gzipped(tb testing.TB, content string) []byte {
	tb.Helper()
	var file bytes.Buffer
	w := gzip.NewWriter(&file)
	_, err := io.WriteString(w, content)
	require.NoError(tb, err)
	require.NoError(tb, w.Close())
	return file.Bytes()
}

func TestLimitsAndDamage(t *testing.T) {
	declared := func(name string, size uint64) []byte {
		var file bytes.Buffer
		archive := zip.NewWriter(&file)
		_, err := archive.CreateRaw(&zip.FileHeader{Name: name, UncompressedSize64: size})
		require.NoError(t, err)
		require.NoError(t, archive.Close())
		return file.Bytes()
	}
	long := strings.Repeat("x", MaxRowBytes+headBytes)
	book, packed := xlsx(t, "", "", ""), gzipped(t, "a,b\n"+strings.Repeat("1,2\n", 50000))
	for _, c := range []struct {
		cause string
		data  []byte
	}{
		{"row 3: the row is longer than 1 MB", []byte("a,b\n1,2\n" + long)},
		{"row 2: the row is longer than 1 MB", gzipped(t, "a,b\n\""+strings.Repeat("1,2\n", MaxRowBytes))},
		{"more than 16384 cells", []byte("a,b\n" + strings.Repeat("1,", MaxColumns) + "1\n")},
		{"larger than 32 MB", []byte("[{}" + strings.Repeat(" ", maxDocumentBytes))},
		{"unpacks to more than 1024 MB", declared("xl/workbook.xml", maxUnpackedBytes+1)},
		{"a cell of more than 1 MB", xlsx(t, "", "<si><t>"+long+"</t></si>", "")},
		{"64 MB of different texts", xlsx(t, "", strings.Repeat("<si><t>"+long[:MaxRowBytes/2]+"</t></si>", 129), "")},
		{"more than 16384 cells", xlsx(t, "", "", `<row><c r="ZZZZ2"><v>1</v></c></row>`)},
		{"not an .xlsx or .ods workbook", declared("content.xml", 0)},
		{"the workbook is damaged", book[:len(book)/2]},
		{"the workbook is damaged", xlsx(t, "", "", `<row><c t="s"><v>9</v></c></row>`)},
		{"the workbook is damaged", xlsx(t, "", "", `<row><c>`)},
		{"damaged or cut short", packed[:len(packed)-5]},
		{"the workbook is damaged", []byte("\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1")},
		{"a database", []byte("SQLite format 3\x00")},
		{"a web page or XML without a table", []byte("<html><p>Sign in")},
		{"ends inside a table", []byte("<html><table><tr><td>a<td>b<tr><td>1<td>2")},
		{"not text", []byte("\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR\x00\x00\x01\x00\x00\x00\x01")},
		{"nothing in it", []byte(" \n\n")},
		{"never closed", []byte("a,b\n\"1,2\n3,4\n")},
		{"not closed until row 3", []byte("a,b,c\n1,\",3\n4,\",6\n")},
		{"ends in the middle of this row", []byte("a,b,c\n1,2,3\n4,5")},
		{"the row has 3 cells and the header names 2", []byte("a,b\n1,5,x\n")},
		{"the row has 3 cells and the header names 2", []byte("a,b\n1,5,\n")},
		{"given twice", []byte(`{"a":1,"a":2}` + "\n" + `{"a":1}`)},
		{"not one whole JSON object", []byte(`{"a":1}` + "\n" + `{"a":`)},
	} {
		assert.Contains(t, exercise(t, c.data), c.cause)
	}
}

type zeros struct{}

func (zeros) Read(p []byte) (int, error) { clear(p); return len(p), nil }

func TestAnEndlessWorkbookIsRefused(t *testing.T) {
	_, err := Open(t.Context(), func() (io.ReadCloser, error) {
		return io.NopCloser(io.MultiReader(strings.NewReader("PK\x03\x04"), zeros{})), nil
	}, Options{})
	require.ErrorContains(t, err, "larger than 100 MB")
}

func FuzzRead(f *testing.F) {
	for _, seed := range []string{
		"a,b\n259.40,2024-12-31T17:00:00.5+05:00\n\"1,234.5\",20241231\n",
		"sep=;\r\ntitle\r\na;b\r\n1 234,56;31.12.24 5:00 PM\r\n(1,0418E+11%);3 \xe0\xef\xf0 2024\r\n",
		"\xff\xfea\x00\t\x00b\x00\n\x001\x00\t\x004\x005\x003\x008\x005\x00",
		`{"a":1.5e3,"b":"03/04/2024","c":[{"}":null}]}` + "\n",
		`[{"a":"\u0031","b":0.5}]`,
	} {
		f.Add([]byte(seed), false)
	}
	f.Add(gzipped(f, "a,b\n1,2\n"), false)
	f.Add([]byte(`<row r="2"><c r="A2" s="2"><v>0.5</v></c><c s="4"><f/><v>45657.5</v></c><c t="s"><v>0</v></c></row>`), true)
	f.Fuzz(func(t *testing.T, data []byte, asSheet bool) {
		if asSheet { // a mutated archive would seldom get past its checksums
			data = xlsx(t, "", "", string(data))
		}
		exercise(t, data)
	})
}
