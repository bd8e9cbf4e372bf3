package events

import "strconv"

// A DayCount is a convention for measuring time in years.
type DayCount string

// The day counts.
const (
	Thirty360E DayCount = "30E/360"
	Thirty360  DayCount = "30/360" // Bond Basis
	Actual365  DayCount = "ACT/365"
	ActualICMA DayCount = "ACT/ACT"
	Actual360  DayCount = "ACT/360"
)

// A Coupon is a bond's interest: a [Number] in percent a year, [Floating], or empty for a discount bond.
type Coupon string

// Floating is the coupon of a bond whose rate is not fixed.
const Floating Coupon = "floating"

// CPI is what a bond is indexed to if it follows consumer prices.
const CPI = "cpi"

// A Bond gives a bond's terms or, with a later date, changes those of them that are filled.
type Bond struct {
	Symbol     string
	Date       Date
	Face       Number
	Maturity   Date
	Coupon     Coupon
	Frequency  int64 // coupons a year; 2 if not given
	IssueDate  Date
	DayCount   DayCount // 30E/360 if not given
	RecordDate Date     // when the register is fixed for redemption (KASE Art. 8.3)
	IndexedTo  string   // a currency, or CPI
	IndexRate  Number   // that currency's rate at placement (KASE Art. 7.3)

	FirstCoupon Date   // coupon dates run forward from it; if not given, back from the maturity
	EndOfMonth  string // [Yes] keeps coupon dates that are counted from a month's last day on last days
	CouponDays  int64  // the days between coupon dates, in place of a frequency
}

// maxCouponDays is ten years, beyond which a figure is surely something else.
const maxCouponDays = 3660

func (e *Bond) fields(c *codec) {
	c.name("symbol", &e.Symbol, required)
	c.date("date", &e.Date, optional)
	c.number("face", &e.Face, required|positive)
	c.date("maturity", &e.Maturity, required)
	if c.raw("coupon", (*string)(&e.Coupon), optional) && e.Coupon != Floating {
		c.checkNumber("coupon", Number(e.Coupon), notNegative)
	}
	c.count("frequency", &e.Frequency, optional)
	c.date("issue_date", &e.IssueDate, optional)
	choice(c, "day_count", &e.DayCount, optional, []DayCount{Thirty360E, Thirty360, Actual365, ActualICMA, Actual360})
	c.date("record_date", &e.RecordDate, optional)
	if c.raw("indexed_to", &e.IndexedTo, optional) && e.IndexedTo != CPI && !isCurrency(e.IndexedTo) {
		c.fail("indexed_to", strconv.Quote(e.IndexedTo)+" is neither a currency code nor cpi")
	}
	c.number("index_rate", &e.IndexRate, positive)
	c.date("first_coupon", &e.FirstCoupon, optional)
	choice(c, "end_of_month", &e.EndOfMonth, optional, []string{Yes, No})
	c.count("coupon_days", &e.CouponDays, optional)
	c.since(2, "day_count", e.DayCount == Actual360)
	c.since(2, "first_coupon", e.FirstCoupon != 0)
	c.since(2, "end_of_month", e.EndOfMonth != "")
	c.since(2, "coupon_days", e.CouponDays != 0)

	c.must(e.Frequency == 0 || 12%e.Frequency == 0, "frequency", "must be 1, 2, 3, 4, 6 or 12")
	c.must(e.IssueDate < e.Maturity, "issue_date", "must be before the maturity")
	c.must(e.RecordDate <= e.Maturity, "record_date", "must not be after the maturity")
	c.must(e.FirstCoupon <= e.Maturity, "first_coupon", "must not be after the maturity")
	c.must(e.FirstCoupon == 0 || e.FirstCoupon > e.IssueDate, "first_coupon", "must be after the issue date")
	c.must(e.CouponDays <= maxCouponDays, "coupon_days", "must be at most "+strconv.Itoa(maxCouponDays))
	c.must(e.CouponDays == 0 || e.Frequency == 0, "coupon_days", "stands in place of frequency; leave one of the two empty")
	c.must(e.CouponDays == 0 || e.EndOfMonth != Yes, "end_of_month", "is for periods in months, and coupon_days gives them in days")
}
