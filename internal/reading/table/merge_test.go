package table

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// linesOf writes each row below the header as its number and its first three cells.
func linesOf(t *testing.T, sheet *Sheet) (lines []string) {
	t.Helper()
	for _, row := range allRows(t, sheet) {
		lines = append(lines, fmt.Sprintf("%d:%s,%s,%s", row.Number, row.Cell(0).Text, row.Cell(1).Text, row.Cell(2).Text))
	}
	return lines
}

// mergedXLSX writes rows, which are divided by |, below the header in row 1.
func mergedXLSX(t *testing.T, rows string, ranges ...string) string {
	t.Helper()
	var part strings.Builder
	for row := range strings.SplitSeq(rows, "|") {
		part.WriteString("<row>")
		for cell := range strings.SplitSeq(row, ",") {
			part.WriteString(`<c t="str"><v>` + cell + `</v></c>`)
		}
		part.WriteString("</row>")
	}
	for _, ref := range ranges {
		part.WriteString(`<x:mergeCell ref="` + ref + `"/>`)
	}
	return string(xlsx(t, "", "", part.String()))
}

func TestEveryFormatFillsCellsMergedDown(t *testing.T) {
	want := []string{"2:1,repo,", "3:2,repo,", "4:3,,"}
	odsRow := func(n, rest string) string {
		return `<table:table-row><table:table-cell><text:p>` + n + `</text:p></table:table-cell>` + rest + `</table:table-row>`
	}
	xmlRow := func(n, rest string) string { return `<Row><Cell><Data>` + n + `</Data></Cell>` + rest + `</Row>` }
	for format, content := range map[string]string{
		"xlsx": mergedXLSX(t, "1,repo|2|3", "B2:B3"),
		"ods": string(ods(t, odsStart+odsRow("1", `<table:table-cell table:number-rows-spanned="2"><text:p>repo</text:p></table:table-cell>`)+
			odsRow("2", `<table:covered-table-cell/>`)+odsRow("3", "")+odsEnd)),
		"XML": `<Workbook><Worksheet>` + xmlRow("a", `<Cell><Data>b</Data></Cell>`) +
			xmlRow("1", `<Cell ss:MergeDown="1"><Data>repo</Data></Cell>`) + xmlRow("2", "") + xmlRow("3", "") + `</Worksheet></Workbook>`,
		"HTML": `<table><tr><th>a<th>b<tr><td>1<td rowspan=2>repo<tr><td>2<tr><td>3</table>`,
	} {
		sheet := openSheet(t, content, Options{})
		assert.Equal(t, want, linesOf(t, sheet), format)
		assert.Equal(t, want, linesOf(t, sheet), "%s, read again", format)
	}

	label := func(row, column uint16, text string) []byte {
		return biffRecord(recordLabel, []uint16{row, column, 0, uint16(len(text))}, []byte(text))
	}
	book, err := readBIFF(biff95(label(0, 0, "a"), label(0, 1, "b"), label(1, 0, "1"), label(1, 1, "repo"), label(2, 0, "2"), label(3, 0, "3"),
		biffRecord(recordMergeCells, []uint16{2, 3, 3, 0, 1, 1, 2, 1, 1})), Options{}) // A4:B4 and B2:B3
	require.NoError(t, err)
	sheet := book.sheets(Options{})[0]
	require.NoError(t, sheet.FindHeader(t.Context(), startsWithA))
	assert.Equal(t, want, linesOf(t, sheet))
}

func TestWhatAMergedRangeFills(t *testing.T) {
	for _, c := range []struct{ name, rows, ranges, want string }{
		{"across", "x,,1|y,,2", "A2:B2", "2:x,,1 3:y,,2"},
		{"across and down", "x,,1|,,2", "A2:B3", "2:x,,1 3:x,,2"},
		{"from the header", ",net|x,1", "A1:A2", "2:,net, 3:x,1,"},
		{"a tall row", "x,1|,|y,2", "A2:A3 B2:B3", "2:x,1, 4:y,2,"},
		{"a tall row with unseen values", "x,1|z,9|y,2", "A2:A3 B2:B3", "2:x,1, 4:y,2,"},
		{"an unseen value", "x,1|z,2", "A2:A3", "2:x,1, 3:x,2,"},
		{"an empty cell", "x,1|,|z,2", "A3:A4", "2:x,1, 4:,2,"},
		{"out of order", "x,1|,2|y,3|,4", "A4:A5 $A$3:$A$2", "2:x,1, 3:x,2, 4:y,3, 5:y,4,"},
		{"overlapping", "x,1|,2|,3|,4", "A2:A3 A2:A3 A3:A4", "2:x,1, 3:x,2, 4:x,3, 5:,4,"},
		{"endless", "x,1|,2", "A2:XFD99999999999999999999", "2:x,1, 3:x,2,"},
		{"no range", "x,1|,2", "A2 A:A 2:3 ZZZZ2:ZZZZ3", "2:x,1, 3:,2,"},
	} {
		sheet := openSheet(t, mergedXLSX(t, c.rows, strings.Fields(c.ranges)...), Options{})
		assert.Equal(t, c.want, strings.Join(linesOf(t, sheet), " "), c.name)
	}
}

func TestARowspanEndsWithItsGroupOfRows(t *testing.T) {
	for _, page := range []string{
		`<table><tr><th>a<th>b<tr><td>1<td rowspan=9>x<tr><td>2</table><table><tr><td>3</table>`,
		`<table><tr><th>a<th>b<tbody><tr><td>1<td rowspan=0>x<tr><td>2<tfoot><tr><td>3</table>`,
	} {
		assert.Equal(t, []string{"2:1,x,", "3:2,x,", "4:3,,"}, linesOf(t, openSheet(t, page, Options{})), page)
	}
}

func TestAMergedRangeIsFoundWhereverItLies(t *testing.T) {
	const rows = `<row><c><v>7</v></c><c><v>1</v></c></row><row><c/><c><v>2</v></c></row>`
	between := []string{`<!-- <mergeCell ref="B2:B3"/> -->`, `<f>"mergeCell"</f>`}
	for shift := range 300 { // across the edge of the first window
		between = append(between, strings.Repeat(" ", headBytes-100-shift))
	}
	for _, text := range between {
		book := xlsx(t, "", "", rows+text+`<mergeCell ref="A2:A3"/>`)
		require.Equal(t, []string{"2:7,1,", "3:7,2,"}, linesOf(t, openSheet(t, string(book), Options{})), len(text))
	}
}

func TestAMergedRangeCrossesChunks(t *testing.T) {
	lines := linesOf(t, openSheet(t, mergedXLSX(t, "x,1"+strings.Repeat("|,2", 20000), "A2:A20001"), Options{}))
	assert.Equal(t, []string{"20001:x,2,", "20002:,2,"}, lines[19999:])
}

func TestLimitsOfMergedCells(t *testing.T) {
	long := `<table><tr><th>a<th>b<tr><td>1<td rowspan=0>` + strings.Repeat("x", MaxRowBytes) + strings.Repeat("<tr><td>2", 1100) + `</table>`
	err := openSheet(t, long, Options{}).Read(t.Context(), func(Chunk) error { return nil })
	require.ErrorContains(t, err, "row 1026: merged cells fill more than 1024 MB")

	many := strings.Repeat(`<table:table-row><table:table-cell table:number-rows-spanned="2" table:number-columns-repeated="999999999"/></table:table-row>`, 200)
	assert.Contains(t, exercise(t, ods(t, odsStart+many+odsEnd)), "more than 2000000 ranges")
}
