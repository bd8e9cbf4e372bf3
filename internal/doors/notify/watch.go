package notify

import (
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/answering/bulletin"
	"github.com/indexledger/indexledger/internal/answering/workday"
	"github.com/indexledger/indexledger/projections"
)

// alertEvery is how many looks at the log pass between two workings-out of the alerts, which cost a replay.
const alertEvery = 30

// A watcher remembers what has been told.
type watcher struct {
	position int64 // through which publications have been told
	proposal int64 // the last that has been told; those that wait at the start are told again

	alerts    map[string]bool // the ids of those that were due when last worked out
	alertedAt int64
	alertedOn events.Date
}

func (n *Notifier) watch(ctx context.Context) {
	ticker := time.NewTicker(n.config.Interval)
	defer ticker.Stop()
	for look := 0; ; look++ {
		view, err := n.config.Ledger.View(ctx)
		if err == nil {
			n.watcher.proposals(view, n.enqueue)
			err = n.watcher.publications(ctx, view, n.enqueue)
		}
		if err == nil && look%alertEvery == 0 {
			err = n.watcher.dueAlerts(ctx, view, n.enqueue)
		}
		if err != nil && ctx.Err() == nil && look%alertEvery == 0 {
			n.config.Logger.Error("the ledger could not be read for notifications", "error", err)
		}
		select {
		case <-ticker.C:
		case <-ctx.Done():
			return
		}
	}
}

func (w *watcher) proposals(view *projections.View, send func(Message)) {
	for _, p := range view.ReferenceData().Proposals() {
		if p.Position > w.proposal && p.Verdict == nil {
			w.proposal = p.Position
			send(Message{
				ID: idOf(ProposalWaiting, view.Provenance(p.Position).ID), Kind: ProposalWaiting, Event: p.Position,
				Text: fmt.Sprintf("Proposal %d by %s waits for approval: %s", p.Position, p.Event.Proposer, p.Event.Summary),
			})
		}
	}
}

func (w *watcher) publications(ctx context.Context, view *projections.View, send func(Message)) error {
	if view.Position() <= w.position {
		return nil
	}
	issues, err := bulletin.Recorded(ctx, view, w.position, 0)
	if err != nil {
		return err
	}
	for _, issue := range issues {
		send(messageOf(view, issue))
	}
	w.position = view.Position()
	return nil
}

func messageOf(view *projections.View, issue bulletin.Issue) Message {
	m := Message{Kind: Published, Event: issue.Position}
	var last events.Date
	for _, e := range issue.Publications {
		m.Indices, last = append(m.Indices, e.Index), max(last, e.Date)
	}
	m.Indices, m.Date = slices.Compact(m.Indices), last.String()
	m.Text = fmt.Sprintf("Published through %s: %s", last, strings.Join(m.Indices, ", "))
	if len(issue.Replaced) > 0 {
		var restated []string
		for _, r := range issue.Replaced {
			restated = append(restated, r.After.Index)
		}
		m.Kind, m.Text = Restated, fmt.Sprintf("Notice %d restates %s: %s", issue.Position, strings.Join(slices.Compact(restated), ", "), issue.Reason)
	}
	m.ID = idOf(m.Kind, view.Provenance(issue.Position).ID)
	return m
}

// dueAlerts tells of each alert when it falls due by the clock, and again when it is overdue.
func (w *watcher) dueAlerts(ctx context.Context, view *projections.View, send func(Message)) error {
	today := workday.Today(view)
	if view.LastDay() == 0 || view.Position() == w.alertedAt && today == w.alertedOn {
		return nil
	}
	alerts, err := view.Alerts(ctx, today)
	if err != nil {
		return err
	}
	due, alike := map[string]bool{}, map[string]int{}
	for _, a := range alerts {
		if a.Urgency != projections.AlertDue && a.Urgency != projections.AlertOverdue {
			continue
		}
		// The message is no part of the id, since a figure in it may move with every trade.
		about := idOf(AlertDue, string(a.Urgency), a.Kind, a.Due.String(), strings.Join(a.Indices, " "), a.Article)
		alike[about]++
		id := idOf(AlertDue, about, strconv.Itoa(alike[about]))
		if due[id] = true; !w.alerts[id] {
			text := strings.TrimSpace(strings.Join(a.Indices, ", ") + " " + string(a.Urgency) + ": " + a.Message)
			send(Message{ID: id, Kind: AlertDue, Indices: a.Indices, Date: a.Due.String(), Text: text})
		}
	}
	w.alerts, w.alertedAt, w.alertedOn = due, view.Position(), today
	return nil
}
