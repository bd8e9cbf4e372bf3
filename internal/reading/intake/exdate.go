package intake

import (
	"fmt"
	"strconv"

	"github.com/indexledger/indexledger/events"
)

// exDate returns the day from which an action counts. Vendors give up to four dates for a dividend, and
// one that is called just "date" may be any of them.
func (r *record) exDate(kind events.ActionKind) events.Date {
	ex, bare, record := &r.columns[fExDate], &r.columns[fDate], &r.columns[fRecordDate]
	filled := func(b *binding) bool { return !isPlaceholder(r.row.Cell(b.at).Text) }
	paid := kind != events.Split && kind != events.Rename && kind != events.Remove
	switch {
	case filled(ex):
		return r.dateOf(ex)
	case filled(bare) && (ex.at < 0 || !paid):
		day := r.dateOf(bare)
		if paid && filled(record) && !bare.named {
			r.checkBesideRecordDate(day, r.dateOf(record))
		}
		return day
	case filled(record) && r.options.Settlement != "":
		r.settled++
		return r.exDateOf(r.dateOf(record))
	case filled(record):
		r.failColumn(record, "is a record date, and an action counts from its ex-date; say in how many trading days a trade settles, "+
			"such as --settlement 2 for T+2 or --settlement 1 for T+1")
	case filled(bare):
		r.fail(ex.heading, fmt.Sprintf("is empty, and is needed; if %.40q is the ex-date, say %s", bare.heading, flag("map", "date="+bare.heading)))
	default:
		r.fail("date", "is empty, and is needed")
	}
	return 0
}

// checkBesideRecordDate refuses a bare date that is too far from the record date to be the ex-date. It is
// then more likely the day of the announcement or of the payment.
func (r *record) checkBesideRecordDate(day, recordDate events.Date) {
	const mostBefore, mostAfter = 14, 4 // calendar days: settlement over long holidays, and T+0 over a weekend
	if day == 0 || recordDate == 0 || day >= recordDate-mostBefore && day <= recordDate+mostAfter {
		return
	}
	heading := r.columns[fDate].heading
	r.fail(heading, fmt.Sprintf("%s is far from the record date, %s, for an ex-date; if it is one, say %s; if not, say %s --settlement 2, or however many days a trade takes to settle",
		day, recordDate, flag("map", "date="+heading), flag("ignore", heading)))
}

// exDateOf returns the first day on which a buyer is too late for the register: with settlement in N days,
// N − 1 trading days before the last trading day on or before the record date.
func (r *record) exDateOf(recordDate events.Date) events.Date {
	if recordDate == 0 {
		return 0
	}
	step := func(day, by events.Date) events.Date {
		for day += by; !r.reference.trading(day); {
			day += by
		}
		return day
	}
	day := step(recordDate+1, -1)
	days, _ := strconv.Atoi(r.options.Settlement) // Validate has returned its error
	if days == 0 {
		return step(day, 1)
	}
	for range days - 1 {
		day = step(day, -1)
	}
	return day
}
