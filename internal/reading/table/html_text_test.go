package table

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// htmlCell reads one cell of a page, and checks that its neighbour is unharmed.
func htmlCell(t *testing.T, head, content string) Cell {
	t.Helper()
	rows := cellsBelowHeader(t, []byte("<html>"+head+"<table><tr><th>a<th>b<tr><td>"+content+"<td>next</table>"))
	require.Len(t, rows, 1, content)
	require.Equal(t, []Cell{{Text: "next"}}, rows[0][1:], content)
	return rows[0][0]
}

func TestAPageIsReadAsItIsShown(t *testing.T) {
	for content, want := range map[string]string{
		`<span style="display:none">101</span>101`:                           "101",
		`<span hidden>10150</span>101.50`:                                    "101.50",
		`1<i style="color:red; DISPLAY : None !important">7</i>01`:           "101",
		`<span style="visibility:hidden">00</span>7`:                         "7",
		`<span hidden><span>1</span>2<br></span>3`:                           "3",
		`<b><span hidden>1</b>2`:                                             "2",
		`<p hidden>1<p>2`:                                                    "2",
		`<input hidden><img style="display:none">5`:                          "5",
		`5<span hidden>6`:                                                    "5",
		`<span style="display:inline" aria-hidden=true>1</span>&nbsp;<b>000`: "1\u00a0000",
		`<p>101 100</p><br>`:                                                 "101 100",
		`2024-03-05<br>12:00:00`:                                             "2024-03-05 12:00:00",
		`5<sup>th</sup> March<br>2024`:                                       "5 th March 2024",
		`35<br>%`:                                                            "35 %",
		`101<sup>*</sup>`:                                                    "101 *",
	} {
		assert.Equal(t, Cell{Text: want}, htmlCell(t, "", content), content)
	}
}

func TestFiguresThatStandApartAreRefused(t *testing.T) {
	for _, content := range []string{
		`101<br>100`, `101&nbsp;<br/> 100.5`, `<div>101</div><div>100</div>`, `<ul><li>101<li>100</ul>`, `1<br>000<br>000`, `(101<br>100)`,
		`101<sup>100</sup>`, `<sup>1</sup>101`, `101<sub>100</sub>`, `<s>99</s>100`, `-<br>5`,
	} {
		_, err := htmlCell(t, "", content).Words()
		assert.ErrorContains(t, err, "leave one figure in the cell", content)
	}
}

func TestTheHiddenEndOfATextInExcelsPage(t *testing.T) {
	const head = `<meta name=Generator content="Microsoft Excel 15">`
	assert.Equal(t, Cell{Text: "special_dividend"}, htmlCell(t, head, `special_di<span style='display:none'>vidend</span>`))
	assert.Equal(t, Cell{Text: "101"}, htmlCell(t, head, `<span style='display:none'>7</span>101`))
	assert.Equal(t, Broken, htmlCell(t, head, `101<span style='display:none'>100</span>`).Kind)
}

func TestAHiddenRowOfAPageIsRead(t *testing.T) {
	page := `<div hidden><table><tr><th>a<th>b<tr style="display:none"><td>1<td>2</table></div>`
	assert.Equal(t, []string{"2:1,2,"}, linesOf(t, openSheet(t, page, Options{})))
}

func TestEndlessNestingInACellIsRefused(t *testing.T) {
	assert.Contains(t, exercise(t, []byte("<table><tr><td>"+strings.Repeat("<b>", 513))), "row 1: a cell has elements more than 512 deep")
}
