package events

import (
	"encoding/binary"
	"fmt"
	"strconv"
	"time"
)

func (c *codec) date(field string, value *Date, r rule) {
	text := value.String()
	filled := c.raw(field, &text, r)
	var parsed Date
	if filled {
		var err error
		if parsed, err = ParseDate(text); err != nil {
			c.fail(field, err.Error())
		}
	}
	if c.mode == decoding {
		*value = parsed
	}
}

// day carries the market date of a daily event, which its batch stores for it.
func (c *codec) day(value *Date) {
	switch c.mode {
	case decoding:
		*value = c.batchDay
	case describing:
		c.date("date", value, required)
	case encoding:
	}
	if !value.inRange() {
		c.fail("date", fmt.Sprintf("is needed, from %d to %d", firstYear, lastYear))
	}
}

// instant carries a moment as Unix seconds, with a fraction if it has one. That is half the length
// of a written date and time, and needs no time-zone database to be read.
func (c *codec) instant(value *time.Time, day Date) {
	switch c.mode {
	case decoding:
		seconds, nanos, ok := parseInstant(c.next())
		c.must(ok, "time", "is not in Unix seconds")
		*value = time.Unix(seconds, nanos).UTC()
	case encoding:
		c.line = append(appendInstant(c.line, *value), '\t')
	case describing:
		c.described = append(c.described, Field{"time", value.UTC().Format(time.RFC3339Nano)})
	}
	c.must(day.covers(value.Unix()), "time", "does not fall on the market date")
	c.must(value.Unix() >= 0, "time", "is before 1970; record such days as stated prices")
}

// covers reports whether a Unix time can fall on the day. No time zone is a whole day away from UTC.
func (d Date) covers(seconds int64) bool {
	since := seconds - int64(d-unixEpoch)*secondsPerDay
	return since > -secondsPerDay && since < 2*secondsPerDay
}

func appendInstant(dst []byte, t time.Time) []byte {
	if seconds := t.Unix(); seconds >= 1e9 && seconds < 1e10 { // from 2001 to 2286
		dst = appendEight(append(dst, byte('0'+seconds/1e9), byte('0'+seconds/1e8%10)), uint64(seconds%1e8))
	} else {
		dst = strconv.AppendInt(dst, seconds, 10)
	}
	nanos := t.Nanosecond()
	if nanos != 0 {
		dst = append(dst, '.')
	}
	for ; nanos != 0; nanos = nanos % 1e8 * 10 {
		dst = append(dst, byte('0'+nanos/1e8))
	}
	return dst
}

// appendEight writes a number under 10⁸ as eight digits. It divides all the parts of a word at once: into
// fours, into pairs, and into digits.
func appendEight(dst []byte, n uint64) []byte {
	fours := n/1e4 | n%1e4<<32
	hundreds := fours * 10486 >> 20 & 0x0000007F0000007F
	pairs := hundreds | (fours-100*hundreds)<<16
	tens := pairs * 103 >> 10 & 0x000F000F000F000F
	return binary.LittleEndian.AppendUint64(dst, tens|(pairs-10*tens)<<8|0x3030303030303030)
}

func parseInstant(text string) (seconds, nanos int64, ok bool) {
	const maxSecondDigits, maxFractionDigits = 11, 9
	i := 0
	for ; i < len(text) && text[i]-'0' <= 9; i++ {
		seconds = seconds*10 + int64(text[i]-'0')
	}
	if i == 0 || i > maxSecondDigits || i > 1 && text[0] == '0' {
		return 0, 0, false
	}
	if i == len(text) {
		return seconds, 0, true
	}
	fraction := text[i+1:]
	if text[i] != '.' || fraction == "" || len(fraction) > maxFractionDigits || fraction[len(fraction)-1] == '0' {
		return 0, 0, false
	}
	unit := int64(1e8)
	for i := range len(fraction) {
		if fraction[i]-'0' > 9 {
			return 0, 0, false
		}
		nanos, unit = nanos+unit*int64(fraction[i]-'0'), unit/10
	}
	return seconds, nanos, true
}
