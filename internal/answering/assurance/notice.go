package assurance

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/private"
)

// A RuleChange is a change of an index's rules, members or existence, with the notice that the public had.
type RuleChange struct {
	Intervention
	Index        string
	Announced    events.Date // zero if the log has no announcement
	Announcement int64       // its position
	Required     string      // what the rulebook asks, with the article; empty if nothing
	Notice       Notice
}

// A Notice says how an announcement stands to its change.
type Notice string

// The kinds of notice.
const (
	InTime      Notice = "in time"
	InAdvance   Notice = "in advance" // where the rulebook sets no period
	Short       Notice = "short"
	Afterwards  Notice = "not in advance"
	Unannounced Notice = "not announced in the ledger"
)

// ruleChanges are the kinds of intervention that the public must be able to prepare for.
var ruleChanges = []string{Amendment, string(events.TypeUpgrade), string(events.TypeBasket), string(events.Terminate)}

// RuleChanges picks them out of a register, one for each index that they change.
func (r *Record) RuleChanges(register []Intervention) []RuleChange {
	var list []RuleChange
	for _, i := range register {
		if i.VoidedBy != 0 || !slices.Contains(ruleChanges, i.Kind) {
			continue
		}
		if i.Type == events.TypeUpgrade { // it is for every index, at once
			i.Indices, i.Effective = nil, dayOf(i.Recorded)
		}
		for _, x := range r.market.Indices() {
			concerns := slices.Contains(i.Indices, x.ID) || i.Type == events.TypeUpgrade
			if concerns && i.Effective > x.BaseDate() { // before that, there is no index to change
				list = append(list, r.ruleChange(x, i))
			}
		}
	}
	return list
}

func (r *Record) ruleChange(x *aggregate.Index, i Intervention) RuleChange {
	c := RuleChange{Intervention: i, Index: x.ID}
	c.Announced, c.Announcement = announcementOf(x, i)
	var due events.Date
	due, c.Required = r.noticeDue(x, i)
	switch {
	case c.Announced == 0:
		c.Notice = Unannounced
	case c.Announced >= i.Effective:
		c.Notice = Afterwards
	case due == 0:
		c.Notice = InAdvance
	case c.Announced > due:
		c.Notice = Short
	default:
		c.Notice = InTime
	}
	return c
}

// announcementOf returns the first announcement that is not dated before a decision. An announcement
// does not name what it announces, so an earlier one is taken to be of something else.
func announcementOf(x *aggregate.Index, i Intervention) (events.Date, int64) {
	taken := min(cmp.Or(i.Decided, i.Effective), i.Effective)
	for _, d := range x.Decisions {
		if d.Event.Kind == events.Announce && d.Event.Date >= taken {
			return d.Event.Date, d.Position
		}
	}
	return 0, 0
}

// noticeDue returns the last day on which the rulebook lets a change be announced, or zero.
func (r *Record) noticeDue(x *aggregate.Index, i Intervention) (events.Date, string) {
	watch := private.Of(x).Rulebook(i.Effective - 1).Watch
	if n := watch.AmendmentNotice; i.Kind == Amendment && n.Article != "" {
		return i.Effective - events.Date(n.Days), fmt.Sprintf("%d days (%s)", n.Days, n.Article)
	}
	if n := watch.BasketNotice; i.Type == events.TypeBasket && n.Article != "" {
		return r.view.TradingDay(i.Effective, -n.Days), fmt.Sprintf("%d trading days, if extraordinary (%s)", n.Days, n.Article)
	}
	return 0, ""
}
