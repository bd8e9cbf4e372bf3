package site

import (
	"slices"

	"github.com/indexledger/indexledger/internal/base/disclosed"
	"github.com/indexledger/indexledger/internal/doors/web/console/chart"
)

type homeView struct {
	Indices []homeRow
	Notices []noticeRow
}

type homeRow struct {
	closeRow
	State            string // that it is suspended or has ended
	YearToDate, Year move
	Spark            string
	Quote            quoteView
}

func (p *page) home() view {
	const mostNotices = 5
	var body homeView
	for i := range p.site.market.Indices {
		x := &p.site.market.Indices[i]
		row := homeRow{closeRow: p.closeRow(x.ID, x.Latest(), nil), State: p.state(x), Quote: p.quote(x.ID)}
		row.YearToDate, row.Year = p.returnOver(x.Series[0].Spans, "ytd"), p.returnOver(x.Series[0].Spans, "1y")
		row.Spark = chart.Spark(valuesOf(since(x.Days, x.Latest().Date.AddDate(-1, 0, 0)), disclosed.Level))
		body.Indices = append(body.Indices, row)
	}
	body.Notices = p.noticeRows("")
	body.Notices = body.Notices[:min(len(body.Notices), mostNotices)]
	return view{"home", p.Text("site.indices"), body}
}

func (p *page) returnOver(returns []disclosed.Return, period string) move {
	if i := slices.IndexFunc(returns, func(r disclosed.Return) bool { return r.Period == period }); i >= 0 {
		return p.percentMove(some(returns[i].Percent))
	}
	return move{}
}
