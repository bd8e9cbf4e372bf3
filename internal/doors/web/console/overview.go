package console

import (
	"cmp"
	"net/http"
	"slices"
	"strconv"

	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/private"
	"github.com/indexledger/indexledger/internal/doors/web/console/chart"
	"github.com/indexledger/indexledger/projections"
)

type overviewPage struct {
	*request
	Standings    []standing
	Alerts       []alert
	Restatements []restatementGroup
	Waiting      []proposal
	LastDay      events.Date
	Root         string
}

type standing struct {
	projections.Standing
	State string
	Spark string
}

// sparkDays is about a quarter.
const sparkDays = 60

func (rq *request) overview() error { return rq.renderOverview("layout") }

// live gives the overview's body again, once the log has moved from the position that the page has.
func (rq *request) live() error {
	if rq.Field("position") == strconv.FormatInt(rq.view.Position(), 10) {
		rq.w.WriteHeader(http.StatusNoContent)
		return nil
	}
	return rq.renderOverview("live")
}

func (rq *request) renderOverview(part string) error {
	page := overviewPage{request: rq, LastDay: rq.view.LastDay()}
	standings, err := rq.view.Standings(rq.ctx)
	if err != nil {
		return err
	}
	for _, s := range standings {
		row := standing{Standing: s, State: rq.stateOf(s)}
		if day := s.Latest.Date; day != 0 {
			series, err := rq.view.Series(rq.ctx, projections.SeriesQuery{Index: s.Index, From: rq.view.TradingDay(day, 1-sparkDays), To: day})
			if err != nil {
				return err
			}
			row.Spark = chart.Spark(valuesOf(series.Days, projections.Level))
		}
		page.Standings = append(page.Standings, row)
	}
	if page.Alerts, err = rq.alerts(); err != nil {
		return err
	}
	if page.Restatements, err = rq.restatements(); err != nil {
		return err
	}
	page.Waiting, _ = rq.proposals()
	if rq.view.Position() > 0 {
		root, err := rq.Ledger.Log().Root(rq.ctx, rq.view.Position())
		if err != nil {
			return err
		}
		page.Root = root.String()
	}
	return rq.renderPart("overview", part, page)
}

func (rq *request) stateOf(s projections.Standing) string {
	x, _ := private.Of(rq.view).ReferenceIndex(s.Index)
	switch last := rq.view.LastDay(); {
	case s.Failure != nil:
		return "incalculable"
	case x.Terminated() != 0 && rq.view.TradingDay(last, 1) >= x.Terminated():
		return "terminated"
	case x.Suspended(last):
		return "suspended"
	}
	return cmp.Or(string(s.Latest.Status), "not started")
}

// A restatementGroup sums up the restatements of one index that share a cause and a state of progress.
type restatementGroup struct {
	Index    string
	From, To events.Date
	Days     int64
	Largest  projections.Restatement
	Open     bool
}

// restatementsSince leaves out those that were settled for earlier days, so that they do not slow a page for
// good. The download has them all.
func (rq *request) restatementsSince(day events.Date, indices []string) ([]projections.Restatement, error) {
	unsettled, err := rq.view.FindRestatements(rq.ctx, projections.RestatementQuery{
		Indices: indices, Stages: []projections.Progress{projections.Due, projections.Overdue, projections.Immaterial},
	})
	if err != nil {
		return nil, err
	}
	settled, err := rq.view.FindRestatements(rq.ctx, projections.RestatementQuery{
		Indices: indices, Stages: []projections.Progress{projections.Done}, From: day,
	})
	return append(unsettled, settled...), err
}

// restatements returns the open ones, and those that were settled for the last month.
func (rq *request) restatements(indices ...string) ([]restatementGroup, error) {
	all, err := rq.restatementsSince(rq.view.LastDay().AddMonths(-1), indices)
	return groupRestatements(all), err
}

// groupRestatements puts the open ones first, and then the latest.
func groupRestatements(all []projections.Restatement) []restatementGroup {
	type key struct {
		index    string
		cause    int64
		progress projections.Progress
	}
	var groups []restatementGroup
	places := map[key]int{}
	for _, r := range all {
		k := key{r.Index, r.Causes[0].Position, r.Progress}
		if r.Open() {
			k.progress = projections.Due
		}
		if _, ok := places[k]; !ok {
			places[k], groups = len(groups), append(groups, restatementGroup{Index: r.Index, From: r.Date, Largest: r, Open: r.Open()})
		}
		g := &groups[places[k]]
		if r.Date != g.To {
			g.To, g.Days = r.Date, g.Days+1
		}
		if r.Measure == g.Largest.Measure && r.BasisPoints.Decimal.Abs().GreaterThan(g.Largest.BasisPoints.Decimal.Abs()) {
			g.Largest = r
		}
	}
	slices.SortStableFunc(groups, func(a, b restatementGroup) int {
		if a.Open != b.Open {
			return map[bool]int{true: -1, false: 1}[a.Open]
		}
		return cmp.Compare(b.From, a.From)
	})
	return groups
}
