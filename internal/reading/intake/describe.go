package intake

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/indexledger/indexledger/commands"
)

// sum returns what the workers made of the sheet together.
func (p *plan) sum(workers []record) *outcome {
	out := &outcome{reading: Reading{Source: p.source, Kind: p.kind.name}, faults: p.judgeGuards(workers), used: p.used}
	var skipped []skip
	var filteredOut []seenValue
	skips, settled, revisions, lots := 0, 0, 0, map[string]bool{}
	for i := range workers {
		r := &workers[i]
		out.counts = tallies{out.counts.read + r.counts.read, out.counts.filtered + r.counts.filtered, out.counts.blank + r.counts.blank}
		out.faults, skipped, skips, settled = append(out.faults, r.faults...), append(skipped, r.skipped...), skips+r.skips, settled+r.settled
		maps.Copy(lots, r.lotsUsed)
		revisions += r.filteredRevisions
		for _, v := range r.filteredOut {
			filteredOut = tally(filteredOut, v)
		}
	}
	slices.SortStableFunc(out.faults, func(a, b commands.Fault) int { return a.Row - b.Row })
	slices.SortFunc(skipped, func(a, b skip) int { return a.row - b.row })
	out.faults = slices.Compact(out.faults)
	out.faults, skipped = out.faults[:min(len(out.faults), maxFaults+1)], skipped[:min(len(skipped), maxSkipNotes)]

	out.reading.Rows = out.counts.read
	out.reading.How, out.reading.Notes = p.describe()
	note := func(format string, args ...any) {
		out.reading.Notes = append(out.reading.Notes, fmt.Sprintf(format, args...))
	}
	if out.counts.filtered > 0 { // the values show a row that was left out only for how it is spelt
		note("left out %s, as --where says: %s", counted(out.counts.filtered, "row"), listSome(describeAll(filteredOut)))
	}
	if revisions > 0 {
		note("--where left out %s cancelling or correcting a trade; if that trade is recorded, it goes on counting until such rows are kept too", counted(revisions, "row"))
	}
	if n := out.counts.blank; n > 0 && p.series == nil {
		note("%s without a close: no price is recorded for such a day", counted(n, "row"))
	} else if n > 0 {
		note("%s without a figure: nothing is recorded for such a day", counted(n, "cell"))
	}
	if len(lots) > 0 {
		note("multiplied lots by the lot that is known now: %s; a lot that is recorded later changes no trade", listSome(slices.Sorted(maps.Keys(lots))))
	}
	if settled > 0 {
		note("worked out the ex-date of %s from the record date, with settlement T+%s and the calendar that is known now; "+
			"a holiday that is recorded later moves no ex-date", counted(settled, "row"), p.options.Settlement)
	}
	for _, s := range skipped {
		note("%s", s)
	}
	if skips > len(skipped) {
		note("skipped %d more such rows", skips-len(skipped))
	}
	return out
}

func listSome(items []string) string {
	const most = 10
	if len(items) > most {
		return strings.Join(items[:most], ", ") + " and more"
	}
	return strings.Join(items, ", ")
}

// describe says how the sheet was read, once it has been.
func (p *plan) describe() (how string, notes []string) {
	ways, renamed := []string{p.sheet.Format()}, []string(nil)
	if p.series != nil {
		ways = append(ways, "a column for each "+map[string]string{"prices": "symbol", "rates": "currency"}[p.kind.name])
	}
	for _, b := range p.bindings() {
		var proved, assumed string
		if b.numbers != nil {
			proved, assumed = b.numbers.How()
		} else if b.dates != nil {
			proved, assumed = b.dates.How()
		}
		if proved != "" && !slices.Contains(ways, proved) {
			ways = append(ways, proved)
		}
		// The columns of a wide table share their reader, and so what it assumed.
		if assumed != "" && (p.series == nil || b.numbers != p.series[0].numbers || b.at == p.series[0].at) {
			notes = append(notes, b.name+": "+assumed)
		}
		if b.percent {
			notes = append(notes, b.name+": read in percent, as its heading says")
		}
		if b.scale != 0 {
			notes = append(notes, fmt.Sprintf("%s: multiplied by 1%s, as its heading says", b.name, strings.Repeat(",000", int(b.scale/3))))
		}
		if b.at >= atFixed {
			renamed = append(renamed, fmt.Sprintf("%s %.40q in every row", b.name, p.sheet.Constant(b.at).Text))
		} else if squash(b.heading) != squash(b.name) {
			renamed = append(renamed, fmt.Sprintf("%.40q as %s", b.heading, b.name))
		}
	}
	if how = strings.Join(ways, ", "); len(renamed) > 0 {
		how += "; " + strings.Join(renamed, ", ")
	}
	return how, append(notes, p.leftOut()...)
}

// leftOut says what of the sheet was not read.
func (p *plan) leftOut() (notes []string) {
	var ignored []string
	for _, b := range p.unclaimed() {
		ignored = append(ignored, b.heading)
	}
	if len(ignored) == 1 {
		notes = append(notes, "ignored the column "+quoteAll(ignored))
	} else if len(ignored) > 1 {
		notes = append(notes, "ignored the columns "+quoteAll(ignored))
	}
	if aside := slices.DeleteFunc(p.sheet.Header.Filled(), func(heading string) bool { return !p.options.ignores(heading) }); len(aside) > 0 {
		notes = append(notes, "set aside "+quoteAll(aside))
	}
	if p.coarse.Load() {
		notes = append(notes, "time: some have no seconds; if a spreadsheet dropped them, import the original file instead")
	}
	for _, title := range p.sheet.Titles {
		notes = append(notes, skip{title.Number, "above the header", title.First()}.String())
	}
	return notes
}
