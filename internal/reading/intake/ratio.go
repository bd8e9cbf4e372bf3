package intake

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/reading/table"
)

// ratio reads new:old.
func (r *record) ratio() events.Ratio {
	text, cell := r.text(fRatio), r.row.Cell(r.columns[fRatio].at)
	if text == "" {
		return events.Ratio{}
	}
	const advice = "; format the column as text and write it as 2:1"
	left, right, _ := strings.Cut(text, ":")
	left, right = strings.TrimSpace(left), strings.TrimSpace(right)
	if cell.Kind == table.Clock || strings.ContainsAny(right, ":Mm") || len(right) == 2 && right[0] == '0' {
		ratio, ok := ratioOfClock(left, right)
		if !ok {
			r.fail("ratio", fmt.Sprintf("a spreadsheet has made a time or date (%.40s) of this ratio"+advice, text))
		}
		return ratio
	}
	offered, okLeft := r.sheet.Lone(left)
	held, okRight := r.sheet.Lone(right)
	if !okLeft || !okRight {
		r.fail("ratio", fmt.Sprintf("%.40q is not two plain numbers, new:old"+advice, text))
	}
	return events.Ratio{New: offered, Old: held}
}

// ratioOfClock recovers 2:1 from 2:01:00. A spreadsheet carries minutes into hours, so that 1:100 and
// 2:40 look alike; a time is taken only if nothing can have been carried, or it is a small ratio in
// its lowest terms.
func ratioOfClock(hours, rest string) (events.Ratio, bool) {
	clock, ok := table.ParseClock("01:" + rest)
	offered, err := strconv.Atoi(hours)
	held := int(clock.Seconds) / 60 % 60
	if strings.ContainsAny(rest, "Mm") { // on a clock of twelve hours
		clock, ok = table.ParseClock(hours + ":" + rest)
		offered = int(clock.Seconds) / 3600
	}
	if !ok || err != nil || clock.Seconds%60 != 0 || clock.Nanos != 0 || clock.Zoned || offered < 1 || held < 1 {
		return events.Ratio{}, false
	}
	divisor := offered
	for rest := held; rest != 0; {
		divisor, rest = rest, divisor%rest
	}
	ratio := events.Ratio{New: events.Number(strconv.Itoa(offered)), Old: events.Number(strconv.Itoa(held))}
	return ratio, offered == 1 || held <= 10 && divisor == 1
}
