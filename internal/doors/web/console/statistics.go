package console

import (
	"cmp"
	"net/http"

	"github.com/shopspring/decimal"

	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/projections"
)

type statisticsPage struct {
	*request
	Index    string
	From, To events.Date
	Series   [][]projections.Statistic // the periods of each
}

func (rq *request) statistics() error {
	page := &statisticsPage{request: rq, Index: rq.r.PathValue("index")}
	var list []projections.Statistic
	err := rq.readDates(map[string]*events.Date{"from": &page.From, "to": &page.To})
	if err == nil {
		list, err = rq.view.Statistics(rq.ctx, page.Index, page.From, page.To)
	}
	if statusOf(err) == http.StatusNotFound {
		return err
	} else if err := rq.showProblem(err); err != nil {
		return err
	}
	for i, s := range list {
		if i == 0 || s.Measure != list[i-1].Measure {
			page.Series = append(page.Series, nil)
		}
		page.Series[len(page.Series)-1] = append(page.Series[len(page.Series)-1], s)
	}
	return rq.render("statistics", page)
}

var spanNames = map[string]string{
	"1m": "1 month", "3m": "3 months", "6m": "6 months", "ytd": "Year to date",
	"1y": "1 year", "3y": "3 years", "5y": "5 years", "10y": "10 years", "all": "Whole period",
}

// PeriodName returns a span's name in words, and a year as it is.
func (*statisticsPage) PeriodName(s projections.Statistic) string {
	return cmp.Or(spanNames[s.Period], s.Period)
}

// Return returns a period's return in the form that the templates' signed and direction take.
func (*statisticsPage) Return(s projections.Statistic) decimal.NullDecimal {
	return decimal.NewNullDecimal(s.Return)
}
