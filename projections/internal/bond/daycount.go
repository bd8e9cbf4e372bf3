package bond

import "github.com/indexledger/indexledger/events"

// days returns the days from one date to another, as the convention counts them.
//
//	30E/360  every 31st is the 30th (ISDA 2006, 4.16(g))
//	30/360   likewise, but a closing 31st only if the opening day is the 30th or 31st (4.16(f))
//	ACT/…    the calendar's days
func days(count events.DayCount, from, to events.Date) int {
	if count == events.Actual365 || count == events.Actual360 || count == events.ActualICMA {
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
// meaning for a bond without coupon periods, and for one whose periods are so many days.
func yearDays(count events.DayCount) int {
	if count == events.Actual365 || count == events.ActualICMA {
		return 365
	}
	return 360
}

// byRegularPeriods reports whether time is measured against the regular periods, as in ICMA's Rule 251.
func (t *Terms) byRegularPeriods() bool { return t.DayCount == events.ActualICMA && t.CouponDays == 0 }

// yearFraction returns τ from a period's start to a day, as elapsed / year. It is negative before the start.
//
// Under ICMA's rule a day is worth 1 / (frequency × the days of the regular period that it lies in). A long
// first period lies in several, so its time is counted in the unit that divides the days of them all.
func (t *Terms) yearFraction(p period, day events.Date) (elapsed, year int) {
	if !t.byRegularPeriods() {
		return days(t.DayCount, p.start, day), yearDays(t.DayCount)
	}
	units := 1 // in a regular period
	from := t.regularDate(p.first)
	for n := p.first + 1; n <= p.last; n++ {
		to := t.regularDate(n)
		length, overlap := int(to-from), int(min(to, day)-max(from, p.start))
		if n > p.first+1 {
			overlap = max(overlap, 0)
		}
		finer := length / gcd(units, length)
		units *= finer
		elapsed, from = elapsed*finer+overlap*(units/length), to
	}
	frequency, _ := t.frequency()
	return elapsed, frequency * units
}

func gcd(a, b int) int {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}
