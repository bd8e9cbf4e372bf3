package console

import (
	"cmp"
	"net/http"
	"slices"
	"strconv"

	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/doors/web/console/chart"
	"github.com/indexledger/indexledger/projections"
)

type overviewPage struct {
	*visit
	Standings    []standing
	Alerts       []alert
	Restatements []restated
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

func (v *visit) overview() error { return v.renderOverview("layout") }

// live gives the overview's body again, once the log has moved from the position that the page has.
func (v *visit) live() error {
	if v.Field("position") == strconv.FormatInt(v.view.Position(), 10) {
		v.w.WriteHeader(http.StatusNoContent)
		return nil
	}
	return v.renderOverview("live")
}

func (v *visit) renderOverview(part string) error {
	page := overviewPage{visit: v, LastDay: v.view.LastDay()}
	standings, err := v.view.Standings(v.ctx)
	if err != nil {
		return err
	}
	for _, s := range standings {
		row := standing{Standing: s, State: v.stateOf(s)}
		if day := s.Latest.Date; day != 0 {
			series, err := v.view.Series(v.ctx, projections.SeriesQuery{Index: s.Index, From: v.view.TradingDay(day, 1-sparkDays), To: day})
			if err != nil {
				return err
			}
			row.Spark = chart.Spark(valuesOf(series.Days, projections.Level))
		}
		page.Standings = append(page.Standings, row)
	}
	if page.Alerts, err = v.alerts(); err != nil {
		return err
	}
	if page.Restatements, err = v.restatements(); err != nil {
		return err
	}
	page.Waiting, _ = v.proposals()
	if v.view.Position() > 0 {
		root, err := v.Ledger.Log().Root(v.ctx, v.view.Position())
		if err != nil {
			return err
		}
		page.Root = root.String()
	}
	return v.renderPart("overview", part, page)
}

func (v *visit) stateOf(s projections.Standing) string {
	x, _ := v.view.Index(s.Index)
	switch last := v.view.LastDay(); {
	case s.Failure != nil:
		return "incalculable"
	case x.Terminated() != 0 && v.view.TradingDay(last, 1) >= x.Terminated():
		return "terminated"
	case x.Suspended(last):
		return "suspended"
	}
	return cmp.Or(string(s.Latest.Status), "not started")
}

// An alert is one with the way to act on it.
type alert struct {
	projections.Alert
	TradesOf     []events.Date // the days whose trades are worth a look
	Action, Href string
}

func (v *visit) alerts() ([]alert, error) {
	found, err := v.view.Alerts(v.ctx, 0)
	var alerts []alert
	for _, a := range found {
		out := alert{Alert: a, Action: "Open the review"}
		switch a.Kind {
		case "jump", "mismatch":
			out.TradesOf = a.Days
		case "restatement":
			out.Action, out.Href = "Publish the restatement", v.Link("/committee/publish")
		case "incalculable", "no-data", "stale-rate", "stale-price", "never-priced", "ex-date":
			out.Action, out.Href = "Import what is missing", v.Link("/import")
		case "announcement", "notice", "methodology":
			out.Action, out.Href = "Record the decision", v.Link("/committee")+"#decide"
		default:
			if len(a.Indices) > 0 {
				out.Href = v.Link(indexPath(a.Indices[0]) + "/review")
			}
		}
		alerts = append(alerts, out)
	}
	return alerts, err
}

// A restated sums up the restatements of one index that have the same causes and have got as far.
type restated struct {
	Index    string
	From, To events.Date
	Days     int64
	Largest  projections.Restatement
	Open     bool
}

// restatements returns the open ones first, and then the latest.
func (v *visit) restatements(indices ...string) ([]restated, error) {
	all, err := v.view.Restatements(v.ctx, indices...)
	type key struct {
		index    string
		cause    int64
		progress projections.Progress
	}
	var groups []restated
	places := map[key]int{}
	for _, r := range all {
		k := key{r.Index, r.Causes[0].Position, r.Progress}
		if r.Open() {
			k.progress = projections.Due
		}
		if _, ok := places[k]; !ok {
			places[k], groups = len(groups), append(groups, restated{Index: r.Index, From: r.Date, Largest: r, Open: r.Open()})
		}
		g := &groups[places[k]]
		if r.Date != g.To {
			g.To, g.Days = r.Date, g.Days+1
		}
		if r.Measure == g.Largest.Measure && r.BasisPoints.Decimal.Abs().GreaterThan(g.Largest.BasisPoints.Decimal.Abs()) {
			g.Largest = r
		}
	}
	slices.SortStableFunc(groups, func(a, b restated) int {
		if a.Open != b.Open {
			return map[bool]int{true: -1, false: 1}[a.Open]
		}
		return cmp.Compare(b.From, a.From)
	})
	return groups, err
}
