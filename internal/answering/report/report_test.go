package report

import (
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

var formats = []Format{Terminal, CSV, JSON, XLSX, HTML}

func table(name string, columns []Column, rows ...[]string) Table {
	fields := make([]Field[[]string], len(columns))
	for i, c := range columns {
		fields[i] = Field[[]string]{Name: c.Name, Kind: c.Kind, Value: func(row []string) string { return row[i] }}
	}
	return List(name, "", rows, fields...)
}

func sample() Report {
	members := table("members",
		[]Column{{"symbol", Text}, {"date", Date}, {"price", Number}, {"change", Signed}, {"trades", Integer}, {"note", Text}},
		[]string{"ҚАЗАҚ", "2024-03-01", "1234.50", "1.20", "12", ""},
		[]string{"東京", "2024-03-04", "7", "-0.35", "", ""},
		[]string{"=1+1", "", "0.125", "0.00", "0", ""},
	)
	members.Title = "Members"
	return Report{
		Title:  "An invented index",
		Facts:  []Fact{{"position", "42", Integer}, {"change", "0.50", Signed}, {"successor", "", Text}},
		Tables: []Table{members, {Name: "alerts", Columns: []Column{{"text", Text}}, Empty: "No alerts."}},
		Notes:  []string{"Provisional."},
	}
}

func written(t *testing.T, f Format, r Report) string {
	t.Helper()
	var out strings.Builder
	require.NoError(t, Write(&out, f, r))
	return out.String()
}

// counting is a table of n rows, and then the given error, if any.
func counting(n int, end error) Report {
	items := func(yield func(int, error) bool) {
		for i := range n {
			if !yield(i, nil) {
				return
			}
		}
		if end != nil {
			yield(0, end)
		}
	}
	return Report{Tables: []Table{Stream("rows", "", items,
		Field[int]{Name: "n", Kind: Integer, Value: strconv.Itoa},
		Field[int]{Name: "level", Kind: Number, Value: func(int) string { return "1234.56" }},
		Field[int]{Name: "late", Kind: Text, Value: func(i int) string { return strings.Repeat("x", min(i/2000, 1)) }},
	)}}
}

func TestTerminal(t *testing.T) {
	assert.Equal(t, `An invented index

position  42
change    +0.50

Members
symbol  date           price  change  trades
──────  ──────────  ────────  ──────  ──────
ҚАЗАҚ   2024-03-01  1234.50    +1.20      12
東京    2024-03-04     7       -0.35
=1+1                   0.125    0.00       0

No alerts.

Provisional.
`, written(t, Terminal, sample()))
}

func TestTerminalMakesTextHarmlessAndWrapsNotes(t *testing.T) {
	const text = "a\x1b[2J\nb\u202e\xff"
	r := Report{Title: text, Tables: []Table{table("t", []Column{{"c", Text}}, []string{text})}, Notes: []string{strings.Repeat("слово ", 14)}}
	assert.Equal(t, "a�[2J b��\n\nc\n─────────\na�[2J b��\n\n"+strings.Repeat("слово ", 12)+"слово\nслово\n", written(t, Terminal, r))
}

func TestTerminalKeepsColumnsInLineBesideLongText(t *testing.T) {
	long, other := strings.Repeat("a", 40)+" "+strings.Repeat("b", 40), strings.Repeat("c", 70)
	columns := []Column{{Name: "first"}, {Name: "second"}, {Name: "n", Kind: Integer}}
	lines := strings.Split(written(t, Terminal, Report{Tables: []Table{table("t", columns, []string{long, other, "1"}, []string{"x", "y", "2"})}}), "\n")
	assert.Equal(t, []string{long[:40] + spaces(22) + "1  " + other, long[41:], "x" + spaces(61) + "2  y", ""}, lines[2:])
}

func TestTerminalKeepsAColumnThatFillsLate(t *testing.T) {
	lines := strings.Split(written(t, Terminal, counting(2001, nil)), "\n")
	require.Len(t, lines, 2+2001+1)
	assert.Equal(t, "1001  1234.56", lines[2+1001])
	assert.Equal(t, "2000  1234.56  x", lines[2+2000])
}

func TestCSV(t *testing.T) {
	r := sample()
	assert.Equal(t, `symbol,date,price,change,trades,note
ҚАЗАҚ,2024-03-01,1234.50,+1.20,12,
東京,2024-03-04,7,-0.35,,
'=1+1,,0.125,0.00,0,
`, written(t, CSV, r))
	r.Tables = r.Tables[1:]
	assert.Equal(t, "text\n", written(t, CSV, r))
	r.Tables = nil
	assert.Equal(t, "position,change,successor\n42,+0.50,\n", written(t, CSV, r))
	for _, first := range "=+-@\t\r" {
		assert.Contains(t, written(t, CSV, Report{Facts: []Fact{{"a", string(first) + "x", Text}}}), "'"+string(first)+"x")
	}
}

func TestJSON(t *testing.T) {
	assert.Equal(t, strings.Split(`{
  "title": "An invented index",
  "position": 42,
  "change": "+0.50",
  "successor": null,
  "members": [
    {"symbol": "ҚАЗАҚ", "date": "2024-03-01", "price": "1234.50", "change": "+1.20", "trades": 12, "note": null},
    {"symbol": "東京", "date": "2024-03-04", "price": "7", "change": "-0.35", "trades": null, "note": null},
    {"symbol": "=1+1", "date": null, "price": "0.125", "change": "0.00", "trades": 0, "note": null}
  ],
  "alerts": [],
  "notes": [
    "Provisional."
  ]
}
`, "\n"), strings.Split(written(t, JSON, sample()), "\n"))

	for _, text := range []string{`"`, `\`, "\n\x00", "</script>"} {
		var got struct{ Title string }
		require.NoError(t, json.Unmarshal([]byte(written(t, JSON, Report{Title: text})), &got))
		assert.Equal(t, text, got.Title)
	}
	assert.ErrorContains(t, Write(io.Discard, JSON, Report{Facts: []Fact{{Name: "notes"}}}), `two values named "notes"`)
}

func TestHTML(t *testing.T) {
	page := written(t, HTML, sample())
	assert.Contains(t, page, `<td class="figure">1234.50</td><td class="figure">+1.20</td>`)
	assert.Contains(t, page, "<p>No alerts.</p>")

	const text = "<script>"
	full := table(text, []Column{{text, Text}}, []string{text})
	full.Title = text
	page = written(t, HTML, Report{Title: text, Facts: []Fact{{text, text, Text}}, Tables: []Table{full, {Empty: text}}, Notes: []string{text}})
	assert.NotContains(t, page, text)
	assert.Equal(t, 9, strings.Count(page, "&lt;script&gt;"))
}

func TestCellsMustBeOfTheirKind(t *testing.T) {
	for _, bad := range []Fact{
		{"a", "-1+A1", Number}, {"a", "1e5", Number}, {"a", "1.", Number}, {"a", "-", Number}, {"a", "+1", Signed},
		{"a", "1.0", Integer}, {"a", "007", Integer}, {"a", "2023-02-29", Date},
	} {
		for _, f := range formats {
			var out bytes.Buffer
			require.ErrorContains(t, Write(&out, f, Report{Facts: []Fact{bad}}), strconv.Quote(bad.Value))
			r := Report{Tables: []Table{table("t", []Column{{"a", bad.Kind}}, []string{bad.Value})}}
			require.ErrorContains(t, Write(&out, f, r), "table t row 1, a: ")
			assert.Zero(t, out.Len())
		}
	}
	r := sample()
	r.Tables[0].Columns = r.Tables[0].Columns[:2]
	assert.ErrorContains(t, Write(io.Discard, CSV, r), "row 1 has 6 cells for 2 columns")
}

type fullDisk struct{}

func (fullDisk) Write([]byte) (int, error) { return 0, io.ErrShortWrite }

func TestErrorsEndTheReport(t *testing.T) {
	broken := errors.New("the log is damaged")
	for _, f := range formats {
		require.ErrorIs(t, Write(io.Discard, f, counting(3, broken)), broken, f)
		require.ErrorIs(t, Write(io.Discard, f, counting(1500, broken)), broken, f)
		require.ErrorIs(t, Write(fullDisk{}, f, sample()), io.ErrShortWrite, f)
		if f != XLSX { // the others write as they read, and so never reach the end
			require.ErrorIs(t, Write(fullDisk{}, f, counting(100_000, broken)), io.ErrShortWrite, f)
		}
	}
}

func TestParseFormat(t *testing.T) {
	for _, want := range formats {
		got, err := ParseFormat(strings.ToUpper(string(want)))
		require.NoError(t, err)
		assert.Equal(t, want, got)
	}
	_, err := ParseFormat("xslx")
	assert.EqualError(t, err, `the format "xslx" is not one of table, csv, json, xlsx, html; did you mean xlsx?`)
}

func BenchmarkWrite100000Rows(b *testing.B) {
	for _, f := range formats {
		b.Run(string(f), func(b *testing.B) {
			for b.Loop() {
				require.NoError(b, Write(io.Discard, f, counting(100_000, nil)))
			}
		})
	}
}
