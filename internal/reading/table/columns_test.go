package table

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/indexledger/indexledger/events"
)

// A columnCase is a file's lines, divided by |, and what its first column reads as. A want that
// starts with ! is part of the first error.
type columnCase struct {
	lines, want string
	options     Options
}

func (c columnCase) check(t *testing.T, reader func(*Sheet) func(Cell) (string, error)) {
	t.Helper()
	sheet := openSheet(t, strings.ReplaceAll(c.lines, "|", "\n")+"\n", c.options)
	read := reader(sheet)
	var got []string
	for _, row := range allRows(t, sheet) {
		value, err := read(row.Cells[0])
		if cause, refused := strings.CutPrefix(c.want, "!"); err != nil {
			assert.True(t, refused, "%s: %v", c.lines, err)
			assert.ErrorContains(t, err, cause, c.lines)
			return
		}
		got = append(got, value)
	}
	assert.Equal(t, c.want, strings.Join(got, " "), c.lines)
}

func TestNumbers(t *testing.T) {
	reader := func(counts bool) func(*Sheet) func(Cell) (string, error) {
		return func(s *Sheet) func(Cell) (string, error) {
			n := s.Numbers(t.Context(), 0, counts)
			s.Numbers(t.Context(), 1, false)
			return func(c Cell) (string, error) {
				value, _, err := n.Read(c)
				return string(value), err
			}
		}
	}
	for _, c := range []columnCase{
		{lines: "a,b|259.40|0.50|100|100.00|007|.5|+3|-0.0", want: "259.4 0.5 100 100 7 0.5 3 0"},
		{lines: "a,b|7.903|1.250", want: "7.903 1.25"},
		{lines: `a,b|7.903|"2.883,04"`, want: "7903 2883.04"},
		{lines: "a;b|1 234,56|1\u00a0234\u202f567|(5,5)|−2|35 %", want: "1234.56 1234567 -5.5 -2 35"},
		{lines: "a;b|1,234|0,5", want: "1.234 0.5"},
		{lines: "a;b|1,234|1,234,567|1'234.5", want: "1234 1234567 1234.5"},
		{lines: "a;b|0,125|1234,567", want: "0.125 1234.567"},
		{lines: "a;b|1,234|12", want: `!"1,234" could be 1.234 or 1234; say which with --decimal comma or --decimal point`},
		{lines: `a,b|"1,234"`, want: "!--decimal"},
		{lines: "a;b|1.234", want: "!--decimal"},
		{lines: "a;b|1,234", options: Options{Decimal: Comma}, want: "1.234"},
		{lines: "a;b|1,234", options: Options{Decimal: Point}, want: "1234"},
		{lines: "a,b|7.903|259.4", options: Options{Decimal: Comma}, want: "7.903 259.4"},
		{lines: "a;b|1,234;0,5", want: "1.234"},
		{lines: "a;b|7.903;0,5", want: "!--decimal"},
		{lines: `a,b|7.903,"0,5"`, want: "!--decimal"},
		{lines: "a;b|1,5|1.5", want: `!"1.5" needs a decimal point, but "1,5" in row 2 needs a decimal comma`},
		{lines: "a;b|1.5|1,5", want: "!needs a decimal comma"},
		{lines: "a;b|1,0418E+11", want: "!lost digits"},
		{lines: "a;b|1E+06", want: "!lost digits"},
		{lines: "a,b|1.5e9|1e-05|1.04181234567E+11", want: "1500000000 0.00001 104181234567"},
		{lines: "a,b|1E1000000000", want: "!exponent from -60 to 60"},
		{lines: "a,b|" + strings.Repeat("9", 31), want: "!more than 30 digits"},
		{lines: "a;b|1 23", want: "!not a number"},
		{lines: "a;b|1,23,456", want: "!not a number"},
		{lines: "a;b|12.май", want: "!not a number"},
		{lines: "a;b|#DIV/0!", want: "!spreadsheet's error"},
	} {
		c.check(t, reader(false))
	}
	columnCase{lines: "a;b|1.234;0,5", want: "1234"}.check(t, reader(true))
	columnCase{lines: "a;b|1,234;0,5", want: "!--decimal"}.check(t, reader(true))

	const far = chunkBytes / 2
	columnCase{lines: "a;b|" + strings.Repeat("1,234|", far) + "0,5", want: strings.Repeat("1.234 ", far) + "0.5"}.check(t, reader(false))
}

func TestDates(t *testing.T) {
	reader := func(s *Sheet) func(Cell) (string, error) {
		d := s.Dates(t.Context(), 0)
		s.Dates(t.Context(), 1)
		return func(c Cell) (string, error) {
			stamp, err := d.Read(c)
			if !stamp.Timed {
				return stamp.Date.String(), err
			}
			at := stamp.Date.Time().Add(time.Duration(stamp.Seconds-stamp.Offset)*time.Second + time.Duration(stamp.Nanos))
			return at.Format("2006-01-02T15:04:05.999999999"), err
		}
	}
	for _, text := range []string{
		"2024-04-03", "03.04.2024", "3.4.24", "20240403", "2024.04.03", "2024/4/3", "3 April 2024", "Apr 3, 2024", "03-APR-24",
		"Wednesday, April 3rd, 2024", "3 апреля 2024 г.", "03.апр.24", "3 сәуір 2024 ж.", "3 aprel 2024", "2024 оны 4-р сарын 3", "45385",
	} {
		columnCase{lines: "a;b|" + text, want: "2024-04-03"}.check(t, reader)
	}
	for _, text := range []string{
		"2024-04-03 13:30:00", "2024-04-03T18:30:00+05:00", "2024-04-03 08:30:00-05", "03.04.2024 13:30", "2024-04-03 1:30:00 PM",
		"2024-04-03 13:30:00 UTC", "20240403T133000", "20240403133000", "45385.5625", "45385,56250",
	} {
		columnCase{lines: "a;b|" + text, want: "2024-04-03T13:30:00"}.check(t, reader)
	}
	for _, c := range []columnCase{
		{lines: "a;b|03/04/2024", want: `!"03/04/2024" could be 2024-04-03 or 2024-03-04; say which with --date-order dmy or mdy`},
		{lines: "a;b|2024 жылғы 5 наурыз|2024 ж. 5 наурыз|2024 жылдың 5 наурызы|2024 жылғы 31 желтоқсандағы", want: "2024-03-05 2024-03-05 2024-03-05 2024-12-31"},
		{lines: "a;b|2024 жылғы 5 наурыз 13:30", want: "2024-03-05T13:30:00"},
		{lines: "a;b|5 mart 2024-cü il|5 mart 2023-CÜ İL|1 may 2026-cı il|2019-cu il 2 iyun|3 iyul 2025-ci il", want: "2024-03-05 2023-03-05 2026-05-01 2019-06-02 2025-07-03"},
		{lines: "a;b|2024 оны 3 дугаар сарын 5|2024 оны 4 дүгээр сарын 1-ний өдөр|2024 оны 3-р сарын 5-ны өдөр", want: "2024-03-05 2024-04-01 2024-03-05"},
		{lines: "a;b|24 оны 3 дугаар сарын 15|24 ж. 15 наурыз", options: Options{Order: DMY}, want: "2024-03-15 2024-03-15"},
		{lines: "a;b|2024 жылғы 30 ақпан", want: "!not a d"},
		{lines: "a;b|2024 жылғы наурыз", want: "!not a date"},
		{lines: "a;b|2024 оны 13 дугаар сарын 5", want: "!not a d"},
		{lines: "a;b|03-04-24", want: "!--date-order"},
		{lines: "a;b|03/03/2024", want: "2024-03-03"},
		{lines: "a;b|03/04/2024|13/04/2024", want: "2024-04-03 2024-04-13"},
		{lines: "a;b|3/4/24|4/13/24", want: "2024-03-04 2024-04-13"},
		{lines: "a;b|03.04.2024|04.13.2024", want: "2024-03-04 2024-04-13"},
		{lines: "a;b|03/04/2024", options: Options{Order: MDY}, want: "2024-03-04"},
		{lines: "a;b|03/04/2024;25/12/2024", want: "2024-04-03"},
		{lines: "a;b|13/04/2024|04/13/2024", want: `!but the column is dmy (see "13/04/2024" in row 2)`},
		{lines: "a;b|24.01.03|24.01.04", want: "!--date-order"},
		{lines: "a;b|24.01.03|24.01.04", options: Options{Order: YMD}, want: "2024-01-03 2024-01-04"},
		{lines: "a;b|240103", want: "!--date-order"},
		{lines: "a;b|15.06.45|15.06.98", want: "2045-06-15 1998-06-15"},
		{lines: "a;b|2024-04-03 12:00:00,25 AM", want: "2024-04-03T00:00:00.25"},
		{lines: "a;b|2023-02-29", want: "!not a day of the calendar"},
		{lines: "a;b|31.02.2024", want: "!not a d"},
		{lines: "a;b|1899-12-31", want: "!outside 1900 to 2199"},
		{lines: "a;b|2200-01-01", want: "!outside 1900 to 2199"},
		{lines: "a;b|03.янв", want: "!not a date"},
		{lines: "a;b|30:00.0", want: "!not a date"},
		{lines: "a;b|2024-04-03 24:00:00", want: "!not a date"},
		{lines: "a;b|2024-04-03 12:00:00 MSK", want: "!not a date"},
		{lines: "a;b|45385.56", want: "!not a date"},
		{lines: "a;b|12345", want: "!not a date"},
	} {
		c.check(t, reader)
	}
}

func TestCivilDateEqualsNewDate(t *testing.T) {
	for year := 1899; year <= 2200; year++ {
		for month := range 14 {
			for day := range 33 {
				want, _ := events.NewDate(year, time.Month(month), day)
				if got := civilDate(year, month, day); got != want {
					require.Equal(t, want, got, "%d-%d-%d", year, month, day)
				}
			}
		}
	}
}

func TestPlainNumberEqualsParseNumber(t *testing.T) {
	taken := 0
	for i := range 1 << 12 {
		text := strings.NewReplacer("2", ".", "3", "-").Replace(fmt.Sprintf("%d%d%d%d%d%d", i&3, i>>2&3, i>>4&3, i>>6&3, i>>8&3, i>>10))
		for end := range len(text) + 1 {
			if got, _ := plainNumber(text[:end]); got != "" {
				want, err := events.ParseNumber(text[:end])
				require.NoError(t, err)
				require.Equal(t, want, got)
				taken++
			}
		}
	}
	assert.Greater(t, taken, 1000)
}
