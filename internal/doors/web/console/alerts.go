package console

import (
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/projections"
)

// An alert is a [projections.Alert] with a link to the page that deals with it.
type alert struct {
	projections.Alert
	TradesOf     []events.Date // the days whose trades are worth a look
	Action, Href string
}

func (rq *request) alerts() ([]alert, error) {
	found, err := rq.view.Alerts(rq.ctx, 0)
	var alerts []alert
	for _, a := range found {
		alerts = append(alerts, rq.alertOf(a))
	}
	return alerts, err
}

func (rq *request) alertOf(a projections.Alert) alert {
	out := alert{Alert: a, Action: "Open the review"}
	switch a.Kind {
	case "jump", "move", "mismatch", "weekend":
		out.TradesOf = a.Days
	case "restatement":
		out.Action, out.Href = "Publish the restatement", rq.Link("/committee/publish")
	case "incalculable", "no-data", "stale-rate", "stale-price", "never-priced", "ex-date", "missing-prices":
		out.Action, out.Href = "Import what is missing", rq.Link("/import")
	case "publication":
		out.Action, out.Href = "Publish the day", rq.Link("/today")
	case "edition":
		out.Action, out.Href = "Preview the upgrade", rq.Link("/committee/propose", "decision", "upgrade")
	case "unadjusted", "large-dividend", "repeated-action", "exit-price", "spin-off":
		out.Action, out.Href = "See the corporate actions", rq.Link("/market/actions")
	case "pinned-factors": // a review would choose the members afresh
		out.Action, out.Href = "Reweigh, or change nothing", rq.Link("/committee")+"#decide"
	case "count":
		out.Action, out.Href = "See the counts", rq.Link("/market/counts")
	case "announcement", "notice", "methodology":
		out.Action, out.Href = "Record the decision", rq.Link("/committee")+"#decide"
	default:
		if len(a.Indices) > 0 {
			out.Href = rq.Link(indexPath(a.Indices[0]) + "/review")
		}
	}
	return out
}
