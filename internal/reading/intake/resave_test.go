package intake_test

import (
	"bytes"
	"compress/gzip"
	"encoding/csv"
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/xuri/excelize/v2"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/indexledger/indexledger/internal/reading/intake"
	"github.com/indexledger/indexledger/internal/testsupport/testenv"
)

// A grid is a table, header first.
type grid [][]string

var (
	numberColumns = []string{"amount", "close", "rate", "units", "shares", "free_float", "free_float_shares", "price", "quantity"}
	dateColumns   = []string{"date", "reference_date", "time"}
)

// edit returns a copy in which the filled cells of some columns, or of all, are changed.
func (g grid) edit(columns []string, change func(string) string) grid {
	out := grid{slices.Clone(g[0])}
	for _, row := range g[1:] {
		row = slices.Clone(row)
		for i, cell := range row {
			if cell != "" && (columns == nil || slices.Contains(columns, g[0][i])) {
				row[i] = change(cell)
			}
		}
		out = append(out, row)
	}
	return out
}

func (g grid) numbers(group, mark string) grid {
	return g.edit(numberColumns, func(cell string) string {
		cell, percent := strings.CutSuffix(cell, "%")
		whole, fraction, pointed := strings.Cut(cell, ".")
		for i := len(whole) - 3; i > 0; i -= 3 {
			whole = whole[:i] + group + whole[i:]
		}
		if pointed {
			whole += mark + fraction
		}
		if percent {
			whole += "%"
		}
		return whole
	})
}

func (g grid) dates(layout string) grid {
	return g.edit(dateColumns, func(cell string) string {
		day, _ := time.Parse(time.DateOnly, cell[:10])
		return day.Format(layout) + strings.Replace(cell[10:], "T", " ", 1)
	})
}

func (g grid) header(change func(string) string) grid {
	g = g.edit(nil, strings.Clone)
	for i, name := range g[0] {
		g[0][i] = change(name)
	}
	return g
}

func (g grid) text(delimiter rune) string {
	var out strings.Builder
	w := csv.NewWriter(&out)
	w.Comma = delimiter
	_ = w.WriteAll(g) // to memory
	return out.String()
}

func (g grid) jsonLines() string {
	var out strings.Builder
	for _, row := range g[1:] {
		object := map[string]json.RawMessage{}
		for i, cell := range row {
			if _, err := strconv.ParseFloat(cell, 64); err == nil {
				object[g[0][i]] = []byte(cell)
			} else if cell != "" {
				object[g[0][i]] = []byte(strconv.Quote(cell))
			}
		}
		_ = json.NewEncoder(&out).Encode(object) // a failure shows as a missing row
	}
	return out.String()
}

// addSheet writes the grid below a title. If typed, cells become what a spreadsheet makes of them.
func (g grid) addSheet(t *testing.T, book *excelize.File, sheet string, typed bool) {
	t.Helper()
	_, err := book.NewSheet(sheet)
	require.NoError(t, err)
	require.NoError(t, book.SetCellStr(sheet, "A1", "Exported table"))
	for r, row := range g {
		for c, cell := range row {
			at, err := excelize.CoordinatesToCellName(c+2, r+3)
			require.NoError(t, err)
			value, format, ok := asSpreadsheetNumber(cell)
			if !typed || !ok {
				require.NoError(t, book.SetCellStr(sheet, at, cell))
				continue
			}
			style, err := book.NewStyle(&excelize.Style{NumFmt: format})
			require.NoError(t, err)
			require.NoError(t, book.SetCellFloat(sheet, at, math.Nextafter(value, math.Inf(1)), -1, 64))
			require.NoError(t, book.SetCellStyle(sheet, at, at, style))
		}
	}
}

func asSpreadsheetNumber(cell string) (value float64, format int, ok bool) {
	for layout, format := range map[string]int{time.DateOnly: 14, time.DateTime: 22} {
		if at, err := time.Parse(layout, cell); err == nil {
			return 25569 + float64(at.UnixMilli())/86400e3, format, true
		}
	}
	if ratio := regexp.MustCompile(`^(\d+):(\d+)$`).FindStringSubmatch(cell); ratio != nil {
		length, _ := time.ParseDuration(ratio[1] + "h" + ratio[2] + "m")
		return length.Hours() / 24, 20, true
	}
	cell, percent := strings.CutSuffix(cell, "%")
	value, err := strconv.ParseFloat(cell, 64)
	if percent {
		return value / 100, 9, err == nil
	}
	return value, 0, err == nil && value != 0
}

func saved(t *testing.T, book *excelize.File) string {
	t.Helper()
	buffer, err := book.WriteToBuffer()
	require.NoError(t, err)
	return buffer.String()
}

func encoded(t *testing.T, e encoding.Encoding, text string) string {
	t.Helper()
	text, err := e.NewEncoder().String(text)
	require.NoError(t, err)
	return text
}

func gzipped(t *testing.T, text string) string {
	t.Helper()
	var out bytes.Buffer
	w := gzip.NewWriter(&out)
	_, err := w.Write([]byte(text))
	require.NoError(t, err)
	require.NoError(t, w.Close())
	return out.String()
}

func translated(names ...string) func(string) string {
	return func(name string) string {
		if i := slices.Index(names, name); i >= 0 && i%2 == 0 {
			return names[i+1]
		}
		return name
	}
}

func resaved(t *testing.T, g grid) map[string]string {
	t.Helper()
	clean := g.text(',')
	russian := g.numbers("\u00a0", ",").dates("02.01.2006").header(translated("date", "Дата", "symbol", "Тикер", "price", "Цена",
		"close", "Цена закрытия", "quantity", "Кол-во", "time", "Время", "currency", "Валюта", "rate", "Курс", "trade_id", "№ сделки"))
	total := append([]string{"Итого:"}, make([]string, len(g[0])-1)...)
	total[len(total)-1] = "12345"
	variants := map[string]string{
		"byte-order mark":   "\ufeff" + clean,
		"UTF-16 with tabs":  encoded(t, unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), strings.ReplaceAll(g.text('\t'), "\n", "\r\n")),
		"UTF-16BE, no mark": encoded(t, unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), clean),
		"Russian Excel":     encoded(t, charmap.Windows1251, "Отчёт биржи;;\r\n\r\n"+append(russian, total).text(';')),
		"windows-1252":      encoded(t, charmap.Windows1252, "Données de marché\n"+g.numbers("\u00a0", ",").text(';')),
		"windows-1254":      encoded(t, charmap.Windows1254, "Bakı Fond Birjası\n"+g.numbers(".", ",").dates("02.01.2006").text(';')),
		"sep=":              "sep=|\n" + g.text('|'),
		"CR":                strings.ReplaceAll(clean, "\n", "\r"),
		"CRCRLF":            strings.ReplaceAll(clean, "\n", "\r\r\n"),
		"no last line end":  strings.TrimSuffix(clean, "\n"),
		"gzip":              gzipped(t, clean),
		"JSON Lines":        g.jsonLines(),
		"JSON Lines, gzip":  gzipped(t, g.jsonLines()),
		"JSON":              "[\n" + strings.ReplaceAll(strings.TrimSpace(g.jsonLines()), "\n", ",\n") + "]",
		"empty rows":        "\n,,\n" + strings.ReplaceAll(clean, "\n", "\n,,\n\n"),
		"empty columns":     "," + strings.ReplaceAll(clean, "\n", ",,\n,"),
		"header twice":      clean + g[:1].text(',') + "Source: the exchange\n",
		"spaces":            g.edit(nil, func(s string) string { return " " + s + "\u00a0" }).header(func(s string) string { return s + " " }).text(','),
		"letter case":       g.edit([]string{"type", "method", "status", "kind"}, strings.ToUpper).edit([]string{"currency"}, strings.ToLower).header(strings.ToUpper).text(','),
		"vendor's names":    g.header(translated("date", "TRADEDATE", "symbol", "SECID", "quantity", "qty", "close", "<CLOSE>")).text(','),
		"commas in quotes":  g.numbers("", ",").text(','),
		"thousands":         g.numbers(",", ".").text(','),
		"damage unused":     "x," + strings.ReplaceAll(strings.TrimSuffix(clean, "\n"), "\n", "\n\"1,0418E+11 #REF!\xff\",") + "\n",
		"ratios as times":   g.edit([]string{"ratio"}, func(s string) string { return strings.Replace(s, ":", ":0", 1) + ":00" }).text(','),
	}
	for _, layout := range []string{"20060102", "02.01.06", "2006.01.02", "2 January 2006", "02-Jan-06", "Jan 2, 2006", "02/01/2006", "1/2/2006"} {
		variants["dates as "+layout] = g.dates(layout).text(',')
	}
	for name, typed := range map[string]bool{"xlsx": true, "xlsx of texts": false} {
		book := excelize.NewFile()
		g.addSheet(t, book, "Лист1", typed)
		variants[name] = saved(t, book)
	}
	return variants
}

func TestResavedTablesGiveTheSameEvents(t *testing.T) {
	paths, err := filepath.Glob(testenv.Root("testdata", "cases", "kase", "input", "*.csv"))
	require.NoError(t, err)
	require.Len(t, paths, 8)
	book := excelize.NewFile()
	var all []string
	for _, path := range paths {
		data, err := os.ReadFile(path)
		require.NoError(t, err)
		var g grid
		g, err = csv.NewReader(bytes.NewReader(data)).ReadAll()
		require.NoError(t, err)
		g = g[:min(len(g), 400)]
		name := filepath.Base(path)
		clean, err := read(t, inAlmaty(t), file(name, g.text(',')))
		require.NoError(t, err)
		want := clean.events()
		require.Len(t, want, len(g)-1)
		g.addSheet(t, book, strings.TrimSuffix(name, ".csv"), true)
		all = append(all, want...)

		for variant, content := range resaved(t, g) {
			t.Run(name+"/"+variant, func(t *testing.T) {
				o := inAlmaty(t)
				if name == "securities.csv" && strings.Contains(variant, "/") { // its one date, 7 June, fits both orders
					_, err := read(t, o, file(name, content))
					require.ErrorContains(t, err, "--date-order")
					o.DateOrder = map[string]string{"dates as 02/01/2006": "dmy", "dates as 1/2/2006": "mdy"}[variant]
				}
				for _, name := range []string{name, "export"} { // the second is known by its columns alone
					got, err := read(t, o, file(name, content))
					require.NoError(t, err)
					require.Equal(t, want, got.events())
				}
			})
		}
	}
	got, err := read(t, inAlmaty(t), file("book.xlsx", saved(t, book)))
	require.NoError(t, err)
	assert.Equal(t, all, got.events())
	assert.Contains(t, got.seals, "book.xlsx, sheet trades")
}

func TestResavedMarketGivesTheSameEvents(t *testing.T) {
	data, err := os.ReadFile(testenv.Root("testdata", "cases", "kase", "input", "market.toml"))
	require.NoError(t, err)
	clean := strings.Replace(string(data), "Invented kase market", "Учебная биржа", 1)
	want, err := read(t, intake.Options{}, file("market.toml", clean))
	require.NoError(t, err)
	require.Equal(t, "market name=Учебная биржа currency=KZT timezone=Asia/Almaty", want.events()[0])
	for variant, content := range map[string]string{
		"byte-order mark": "\ufeff" + clean,
		"UTF-16":          encoded(t, unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), clean),
		"windows-1251":    encoded(t, charmap.Windows1251, strings.ReplaceAll(clean, "\n", "\r\n")),
		"CR":              strings.ReplaceAll(clean, "\n", "\r"),
		"curly quotes":    regexp.MustCompile(`"(.*)"`).ReplaceAllString(clean, "“$1”"),
		"spaces":          strings.ReplaceAll(clean, " = ", "\u00a0=\u00a0"),
		"letter case":     regexp.MustCompile(`(?m)^[\w\[]+`).ReplaceAllStringFunc(clean, strings.ToUpper),
		"gzip":            gzipped(t, clean),
	} {
		got, err := read(t, intake.Options{}, file("MARKET.TOML", content))
		require.NoError(t, err, variant)
		assert.Equal(t, want.events(), got.events(), variant)
	}
}
