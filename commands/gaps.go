package commands

import (
	"time"

	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/projections"
)

// noteNewDays warns of a new last day that looks like a mistyped date, since every series would extend to it.
func (p *plan) noteNewDays(after *projections.View) {
	const longGap = 5 // trading days
	const remedy = "If that is a slip, find it with `log --date %[1]s` and void it with `correct`."
	was, last := p.view.LastDay(), after.LastDay()
	if last > was && last > p.today() {
		p.note("There is data for %s, which is in the future. "+remedy, last)
		return
	}
	if last <= was || was == 0 {
		return
	}
	if gap := daysWithoutData(after, was+1, last); len(gap) >= longGap {
		p.note("There is data for %s, after %d trading days without any. "+remedy, last, len(gap))
	}
	if day := last.Weekday(); (day == time.Saturday || day == time.Sunday) && after.ReferenceData().Calendar(last) == "" {
		p.note("%s is a %s, and its data makes it a trading day. "+remedy, last, day)
	}
}

func daysWithoutData(v *projections.View, from, through events.Date) (days []events.Date) {
	for day := from; day <= through; day++ {
		if v.Trading(day) && !v.HasData(day) {
			days = append(days, day)
		}
	}
	return days
}
