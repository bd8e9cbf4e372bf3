package intake

import (
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/zone"
	"github.com/indexledger/indexledger/internal/reading/table"
)

const secondsPerDay = 24 * 60 * 60

// unixEpoch is 1970-01-01.
var unixEpoch = events.DateOf(time.Unix(0, 0).UTC())

// loadZone has a name of its own, since so many variables here are called zone.
var loadZone = zone.Load

// A clock places times in the market's zone. It remembers the span between two changes of the
// clocks, because asking the zone costs as much as reading the rest of a trade.
type clock struct {
	from, until int64 // Unix seconds
	offset      int64
}

func (c *clock) offsetAt(zone *time.Location, unix int64) int64 {
	if unix < c.from || unix >= c.until {
		t := time.Unix(unix, 0).In(zone)
		_, offset := t.Zone()
		from, until := t.ZoneBounds()
		*c = clock{from.Unix(), until.Unix(), int64(offset)}
		if until.IsZero() {
			c.until = math.MaxInt64
		}
	}
	return c.offset
}

// place returns the instant of a date and time, and its market date.
func (c *clock) place(zone *time.Location, s table.Stamp) (time.Time, events.Date, error) {
	if zone == nil {
		return time.Time{}, 0, errors.New("the market's time zone is not known yet; import market.toml first, or with this file")
	}
	if s.Date < unixEpoch {
		return time.Time{}, 0, errors.New("is before 1970; record such days as stated prices")
	}
	wall := int64(s.Date-unixEpoch)*secondsPerDay + int64(s.Seconds)
	if s.Zoned {
		unix := wall - int64(s.Offset)
		date := unixEpoch - 1 + events.Date((unix+c.offsetAt(zone, unix)+secondsPerDay)/secondsPerDay)
		return time.Unix(unix, int64(s.Nanos)).UTC(), date, nil
	}
	offset := c.offsetAt(zone, wall-secondsPerDay)
	if later := c.offsetAt(zone, wall+secondsPerDay); later != offset {
		before, after := c.offsetAt(zone, wall-offset) == offset, c.offsetAt(zone, wall-later) == later
		if before == after {
			what := "did not exist"
			if before {
				what = "came twice"
			}
			at := time.Unix(wall-offset, 0).In(time.FixedZone("", int(offset)))
			return time.Time{}, 0, fmt.Errorf("%s %s in %s, when the clocks changed; write it with its offset, such as %s",
				at.Format(time.DateTime), what, zone, at.Format(time.RFC3339))
		}
		if after {
			offset = later
		}
	}
	return time.Unix(wall-offset, int64(s.Nanos)).UTC(), s.Date, nil
}

// instant reads the time of a trade or an order, from one column or two, and gives its market date.
func (r *record) instant() (time.Time, events.Date) {
	b, day := &r.columns[fTime], events.Date(0)
	var stamp table.Stamp
	var ok bool
	switch dated := &r.columns[fDate]; {
	case dated.at < 0:
		stamp, ok = r.stamp(b)
	case b.at < 0:
		if b = dated; r.row.Cell(b.at).Text == "" {
			r.fail(b.name, "is empty, and is needed")
		}
		stamp, ok = r.stamp(b)
	default:
		before := len(r.faults)
		day = r.date(fDate)
		stamp, ok = r.timeOfDay(b)
		if ok = ok && len(r.faults) == before; stamp.Date == 0 {
			stamp.Date, day = day, 0
		}
	}
	if !ok {
		return time.Time{}, 0
	}
	if stamp.Date == 0 || !stamp.Timed {
		r.fail(b.name, fmt.Sprintf("%.40q is not both a date and a time of day; write 2024-12-31 17:00:00, fill a date and a time column, or give every row its day with --set date=2024-12-31", r.row.Cell(b.at).Text))
		return time.Time{}, 0
	}
	if stamp.Coarse && !r.coarse.Load() {
		r.coarse.Store(true)
	}
	if b.zoned && !stamp.Zoned {
		stamp.Zoned, stamp.Offset = true, b.offset
	}
	at, date, err := r.clock.place(r.reference.zone, stamp)
	if err != nil {
		r.fail(b.name, err.Error())
	} else if day != 0 && day != date {
		r.fail("date", fmt.Sprintf("is %s, but the time falls on %s in the market's zone", day, date))
	}
	return at, date
}

// timeOfDay reads a time that stands beside a date, where 103000 is half past ten.
func (r *record) timeOfDay(b *binding) (table.Stamp, bool) {
	if stamp, ok := table.ParseClock(r.row.Cell(b.at).Text); ok {
		return stamp, true
	}
	return r.stamp(b)
}
