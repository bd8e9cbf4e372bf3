package bond

import "github.com/indexledger/indexledger/events"

// days returns the days from one date to another, as the convention counts them.
//
//	30E/360  every 31st is the 30th (ISDA 2006, 4.16(g))
//	30/360   likewise, but a closing 31st only if the opening day is the 30th or 31st (4.16(f))
//	ACT/…    the calendar's days
func days(count events.DayCount, from, to events.Date) int {
	if count == events.Actual365 || count == events.ActualICMA {
		return int(to - from)
	}
	y1, m1, d1 := from.Time().Date()
	y2, m2, d2 := to.Time().Date()
	d1 = min(d1, 30)
	if count != events.Thirty360 || d1 == 30 {
		d2 = min(d2, 30)
	}
	return 360*(y2-y1) + 30*int(m2-m1) + d2 - d1
}

// yearDays returns the days of a year under a convention, with ACT/ACT read as ACT/365. That is its
// meaning for a bond without coupon periods.
func yearDays(count events.DayCount) int {
	if count == events.Actual365 || count == events.ActualICMA {
		return 365
	}
	return 360
}
