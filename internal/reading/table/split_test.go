package table

import (
	"bytes"
	"encoding/csv"
	"io"
	"math/rand/v2"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func opener(data []byte) Opener {
	return func() (io.ReadCloser, error) { return io.NopCloser(bytes.NewReader(data)), nil }
}

// startsWithA takes a row that starts with the name "a" for the header.
func startsWithA(names []Cell) (int, bool) {
	if names[0].Text != "a" {
		return 0, false
	}
	return len(names), true
}

func openSheet(t *testing.T, content string, o Options) *Sheet {
	t.Helper()
	file, err := Open(t.Context(), opener([]byte(content)), o)
	require.NoError(t, err)
	require.NoError(t, file.Sheets[0].FindHeader(t.Context(), startsWithA))
	return file.Sheets[0]
}

func allRows(t *testing.T, s *Sheet) (rows []Row) {
	t.Helper()
	require.NoError(t, s.Read(t.Context(), func(chunk Chunk) error {
		for row := range chunk {
			rows = append(rows, Row{Number: row.Number, Cells: append([]Cell(nil), row.Cells...), Fault: row.Fault})
		}
		return nil
	}))
	return rows
}

// The files span several chunks, so the cutting is compared as well as the splitting.
func TestSplitEqualsEncodingCSV(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	plain := []string{"a", "Zz", "17", "-", "+", "ж", "¬", "259.40", "x y"}
	for _, pieces := range [][]string{plain, append([]string{`"`, `""`, ",", ";", "x\ny", "x\ty"}, plain...)} {
		for _, delimiter := range ",;\t" {
			var file bytes.Buffer
			w := csv.NewWriter(&file)
			w.Comma, w.UseCRLF = delimiter, delimiter == ';'
			require.NoError(t, w.Write(strings.Fields("a b c d e f g h")))
			for file.Len() < 3*chunkBytes {
				record := make([]string, 8)
				for i := range record {
					for range random.IntN(5) {
						record[i] += pieces[random.IntN(len(pieces))]
					}
				}
				record[0] += "!"
				require.NoError(t, w.Write(record))
			}
			w.Flush()

			r := csv.NewReader(bytes.NewReader(file.Bytes()))
			r.Comma = delimiter
			var want []Row
			for record, err := r.Read(); err == nil; record, err = r.Read() {
				var row Row
				row.Number, _ = r.FieldPos(0)
				for _, text := range record {
					row.Cells = append(row.Cells, Cell{Text: text})
				}
				want = append(want, row)
			}
			require.Greater(t, len(want), 1000)
			require.Equal(t, want[1:], allRows(t, openSheet(t, file.String(), Options{})))
		}
	}
}

func TestCutAgreesWithSplit(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	numbers := func(text string, line int) (numbers []int) {
		for row := range split(text, line, ',', 0) {
			numbers = append(numbers, row.Number)
		}
		return numbers
	}
	for range 20000 {
		data := make([]byte, 16)
		for i := range data {
			data[i] = "\"\",\n a"[random.IntN(6)]
		}
		end := (&delimited{delimiter: ','}).lastRowEnd(data[:random.IntN(len(data))])
		first, second := string(data[:end]), string(data[end:])
		require.Equal(t, numbers(string(data), 1), append(numbers(first, 1), numbers(second, 1+strings.Count(first, "\n"))...), "%q", data)
	}
}

func TestLineEndsAcrossReads(t *testing.T) {
	const mixed = "a\r\nb\rc\n\r\n\rd\r"
	for _, r := range []io.Reader{strings.NewReader(mixed), iotest.OneByteReader(strings.NewReader(mixed))} {
		got, err := io.ReadAll(&lineFeeds{r: r})
		require.NoError(t, err)
		assert.Equal(t, "a\nb\nc\n\n\nd\n", string(got))
	}
}

func TestEncodings(t *testing.T) {
	farDown := strings.Repeat("1,plain\n", chunkBytes/4)
	for _, c := range []struct{ name, rows, flag, want string }{
		{"Cyrillic", "1,\xc1\xe0\xed\xea", "", "Банк"},
		{"Cyrillic far down", farDown + "1,\xc1\xe0\xed\xea", "", "Банк"},
		{"western", "1,Soci\xe9t\xe9", "", "Société"},
		{"Turkic", "1,Bak\xfd \xdeirk\xe4ti", "", "Bakı Şirkäti"},
		{"only a space", "1,x\xa0y", "", "x y"},
		{"the flag", "1,\xe2\xc1\xce\xcb", "koi8-r", "Банк"},
		{"the flag leaves UTF-8 alone", "1,Банк", "windows-1251", "Банк"},
		{"damage in another cell", "\xff,Банк", "", "Банк"},
		{"a look-alike or an accent", "1,\xcaZTK", "", ""},
		{"KOI8", "1,\xe2\xc1\xce\xcb", "", ""},
		{"DOS", "1,\x81\xa0\xad\xaa \x90\xae\xe1", "", ""},
		{"Chinese", "1,\xb9\xb0\xb6\xaf\xb0\xdf\xbc\xd9", "", ""},
		{"UTF-8 pasted in", "1,\xc1\xe0\xed\xea \xd0\xee\xf1\xf1\xe8\xe8\n1,Банк", "cp1251", ""},
	} {
		t.Run(c.name, func(t *testing.T) {
			rows := allRows(t, openSheet(t, "a,b\n"+c.rows+"\n", Options{Encoding: c.flag}))
			got, err := rows[len(rows)-1].Cells[1].Words()
			if c.want == "" {
				require.ErrorContains(t, err, "--encoding")
			} else {
				require.NoError(t, err)
			}
			assert.Equal(t, c.want, got)
		})
	}
}
