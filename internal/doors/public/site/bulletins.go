package site

import (
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/indexledger/indexledger/internal/base/disclosed"
	"github.com/indexledger/indexledger/internal/base/locale"
)

// A month is one page of bulletins. A page a day would make thousands of files to write at each publication.
type month struct {
	start time.Time
	days  map[time.Time][]issuedClose
}

type issuedClose struct {
	index string
	day   disclosed.Day
}

func monthsOf(indices []disclosed.Index) []month {
	byStart := map[time.Time]month{}
	for _, x := range indices {
		for _, d := range x.Issued {
			start := d.Date.AddDate(0, 0, 1-d.Date.Day())
			if _, begun := byStart[start]; !begun {
				byStart[start] = month{start, map[time.Time][]issuedClose{}}
			}
			byStart[start].days[d.Date] = append(byStart[start].days[d.Date], issuedClose{x.ID, d})
		}
	}
	return slices.SortedFunc(maps.Values(byStart), func(a, b month) int { return a.start.Compare(b.start) })
}

type bulletinsView struct {
	Month          string
	Earlier, Later string   // addresses
	Others         []string // the headings of the measures beside the level
	Days           []bulletinDay
	Archive        []archiveYear
}

type bulletinDay struct {
	Anchor, Date string
	Closes       []closeRow
}

type archiveYear struct {
	Year   int
	Months []link
}

// bulletins shows the month at a place in the site's list, or nothing if that is -1.
func (p *page) bulletins(at int) view {
	title, months := p.Text("site.bulletins"), p.site.months
	if at < 0 {
		return view{"bulletins", title, bulletinsView{}}
	}
	body := bulletinsView{Month: p.Date(months[at].start, locale.Month)}
	if at > 0 {
		body.Earlier = p.Link(bulletinsOf(months[at-1].start))
	}
	if at < len(months)-1 {
		body.Later = p.Link(bulletinsOf(months[at+1].start))
	}
	others := otherMeasures(p.site.market.Indices)
	body.Others = p.headings(others)
	for _, date := range slices.Backward(slices.SortedFunc(maps.Keys(months[at].days), time.Time.Compare)) {
		day := bulletinDay{Anchor: date.Format(time.DateOnly), Date: p.Date(date, locale.Long)}
		for _, c := range months[at].days[date] {
			day.Closes = append(day.Closes, p.closeRow(c.index, c.day, others))
		}
		body.Days = append(body.Days, day)
	}
	for _, m := range months {
		if len(body.Archive) == 0 || body.Archive[0].Year != m.start.Year() {
			body.Archive = slices.Insert(body.Archive, 0, archiveYear{Year: m.start.Year()})
		}
		body.Archive[0].Months = append(body.Archive[0].Months, link{p.Date(m.start, locale.ShortMonth), p.Link(bulletinsOf(m.start))})
	}
	return view{"bulletins", title + " · " + body.Month, body}
}

// otherMeasures returns those beside the level that any of the indices has.
func otherMeasures(indices []disclosed.Index) []disclosed.Measure {
	return slices.DeleteFunc([]disclosed.Measure{disclosed.TotalReturn, disclosed.NetReturn, disclosed.Yield}, func(m disclosed.Measure) bool {
		return !slices.ContainsFunc(indices, func(x disclosed.Index) bool {
			return slices.ContainsFunc(x.Series, func(s disclosed.Series) bool { return s.Measure == m })
		})
	})
}

func (p *page) heading(m disclosed.Measure) string { return p.Text("column." + string(m)) }

func (p *page) headings(measures []disclosed.Measure) []string {
	texts := make([]string, len(measures))
	for i, m := range measures {
		texts[i] = p.heading(m)
	}
	return texts
}

// A noticeRow is a notice in a list.
type noticeRow struct {
	Issued          link
	Indices, Period string
}

// noticeRows lists the notices of one index, or with "" of all, the latest first.
func (p *page) noticeRows(index string) []noticeRow {
	var rows []noticeRow
	for _, n := range slices.Backward(p.site.market.Notices) {
		n.Corrections = slices.DeleteFunc(slices.Clone(n.Corrections), func(c disclosed.Correction) bool { return index != "" && c.Index != index })
		if len(n.Corrections) > 0 {
			rows = append(rows, p.noticeRow(n))
		}
	}
	return rows
}

func (p *page) noticeRow(n disclosed.Notice) noticeRow {
	var indices []string
	var dates []time.Time
	for _, c := range n.Corrections {
		indices, dates = append(indices, c.Index), append(dates, c.Date)
	}
	slices.Sort(indices)
	return noticeRow{
		Issued:  link{p.Date(n.Issued, locale.Short), p.Link(noticeOf(n.Number))},
		Indices: legible(strings.Join(slices.Compact(indices), ", ")),
		Period:  p.Period(slices.MinFunc(dates, time.Time.Compare), slices.MaxFunc(dates, time.Time.Compare)),
	}
}

func (p *page) notices() view { return view{"notices", p.Text("site.notices"), p.noticeRows("")} }

type noticeView struct {
	noticeRow
	Reason      string
	Corrections []correctionRow
	Withdraws   bool
}

type correctionRow struct {
	Index                               link
	Date, Measure, Published, Corrected string
	Difference, BasisPoints             move
}

func (p *page) notice(n disclosed.Notice) view {
	body := noticeView{noticeRow: p.noticeRow(n), Reason: legible(n.Reason)}
	for _, c := range n.Corrections {
		body.Withdraws = body.Withdraws || !c.Corrected.Valid
		body.Corrections = append(body.Corrections, correctionRow{
			p.indexLink(c.Index), p.Date(c.Date, locale.Short), p.heading(c.Measure), p.number(c.Published), p.number(c.Corrected),
			p.move(c.Difference), p.move(c.BasisPoints),
		})
	}
	return view{"notice", p.Text("notice.title"), body}
}
