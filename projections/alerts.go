package projections

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/shopspring/decimal"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/rulebook"
)

// An Alert is something that a rulebook asks someone to act on, or data that looks wrong. Nothing
// acts on it by itself.
type Alert struct {
	Urgency Urgency
	Indices []string // none if it is about the market's data
	Kind    string   // a fixed word for what it is about, such as schedule or weight
	Due     events.Date
	Message string
	Article string
	Days    []events.Date // those whose data it casts doubt on, in order
}

// An Urgency says how soon an alert needs someone.
type Urgency string

// The urgencies, the most pressing first.
const (
	AlertOverdue Urgency = "overdue"
	AlertDue     Urgency = "due"
	AlertCheck   Urgency = "check" // someone should look
	AlertComing  Urgency = "coming"
)

var urgencies = []Urgency{AlertOverdue, AlertDue, AlertCheck, AlertComing}

// recentDays is how many trading days a doubt about data stays listed, and how far ahead a deadline shows.
const (
	recentDays = 20
	comingDays = 10
)

// Alerts returns the alerts of a day for some indices, or for all, the most urgent first. The zero day
// is the latest with data. A lasting condition is one alert, and what was dealt with is none.
func (v *View) Alerts(ctx context.Context, day events.Date, indices ...string) ([]Alert, error) {
	found, err := v.indices(indices)
	if day = cmp.Or(day, v.lastDay); err != nil || day == 0 {
		return nil, err
	}
	var sentries []*sentry
	var watchers []*watcher
	doubts := v.newDoubts(day)
	for _, x := range found {
		s := v.newSentry(x, day, doubts)
		sentries, watchers = append(sentries, s), append(watchers, s.watcher)
	}
	if err := v.replay(ctx, watchers...); err != nil {
		return nil, err
	}
	// Prices end with the data, but a fact or a basket may be dated later and still be due by the day.
	watchers = nil
	for _, s := range sentries {
		if s.running() {
			s.reportClose()
			s.through, watchers = v.onOrBefore(day), append(watchers, s.watcher)
		}
	}
	if err := v.replay(ctx, watchers...); err != nil {
		return nil, err
	}
	var alerts []Alert
	for _, s := range sentries {
		if err := s.report(ctx); err != nil {
			return nil, err
		}
		alerts = append(alerts, s.alerts...)
	}
	alerts = joinIndices(append(alerts, doubts.report()...))
	slices.SortStableFunc(alerts, func(a, b Alert) int {
		return cmp.Or(slices.Index(urgencies, a.Urgency)-slices.Index(urgencies, b.Urgency), cmp.Compare(cmp.Or(a.Due, endOfTime), cmp.Or(b.Due, endOfTime)))
	})
	return alerts, nil
}

// joinIndices makes one alert of those that differ only in their index.
func joinIndices(alerts []Alert) []Alert {
	var joined []Alert
	for _, a := range alerts {
		i := slices.IndexFunc(joined, func(b Alert) bool {
			return a.Urgency == b.Urgency && a.Kind == b.Kind && a.Due == b.Due && a.Message == b.Message && a.Article == b.Article
		})
		if i < 0 {
			joined = append(joined, a)
		} else {
			joined[i].Indices = append(joined[i].Indices, a.Indices...)
		}
	}
	return joined
}

// A sentry watches one index on its way to the day of the alerts.
type sentry struct {
	*watcher
	view   *View
	index  *aggregate.Index
	today  events.Date
	watch  rulebook.Watch
	doubts *doubts

	rebalanced events.Date // of the latest basket since the base
	scheduled  bool        // whether a basket is decided and still to come
	accepted   events.Date // of the latest no-change
	considered events.Date // when the committee last decided on a basket, or on no change

	grounds map[groundKey]ground
	floats  map[int]decimal.Decimal // each member's free shares as the committee last saw them
	heavy   map[int]int             // for how many trading days in a row each member has been above its limit
	checked []string                // the members that a quarterly check would find too heavy

	before map[int]holding // the members at the previous close, on recent days

	alerts []Alert
}

func (v *View) newSentry(x *aggregate.Index, day events.Date, d *doubts) *sentry {
	s := &sentry{
		view: v, index: x, today: day, doubts: d, watch: rulebook.Named(x.Rules(day).Rulebook).Watch,
		grounds: map[groundKey]ground{}, floats: map[int]decimal.Decimal{}, heavy: map[int]int{},
	}
	for _, decision := range s.decisions(events.NoChange) {
		s.accepted, s.considered = decision.Event.Date, decision.Event.Date
	}
	for _, basket := range x.Baskets {
		e := basket.Event
		if e.Date <= x.BaseDate() || !s.decided(e.Date, e.Resolution) {
			continue
		}
		s.considered = max(s.considered, decree{effective: e.Date, Resolution: e.Resolution}.taken())
		if s.scheduled = e.Date > day; !s.scheduled {
			s.rebalanced = e.Date
		}
	}
	_, last := v.span(x)
	if last != 0 {
		last = v.onOrBefore(min(day, last))
	}
	s.watcher = &watcher{run: v.newRun(x, false), through: last, beforeOpen: s.noteMembers, afterClose: s.observe}
	return s
}

func (s *sentry) ended(day events.Date) bool {
	return s.index.Terminated() != 0 && day >= s.index.Terminated()
}

func (s *sentry) running() bool { return s.run.started && s.failure == nil && !s.ended(s.today) }

// decided reports whether something that takes effect on a date was known today. At the end of the
// data everything in the log is; on an earlier day, only what is dated or was decided by then.
func (s *sentry) decided(effective events.Date, r events.Resolution) bool {
	return effective <= s.today || s.today >= s.view.today || r.Decided != 0 && r.Decided <= s.today
}

// decisions returns those of a kind, as far as they were known today.
func (s *sentry) decisions(kind events.DecisionKind) []aggregate.Entry[*events.Decision] {
	return slices.DeleteFunc(slices.Clone(s.index.Decisions), func(d aggregate.Entry[*events.Decision]) bool {
		return d.Event.Kind != kind || !s.decided(d.Event.Date, events.Resolution{})
	})
}

func (s *sentry) noteMembers(day events.Date) {
	if day < s.doubts.from {
		return
	}
	s.before = map[int]holding{}
	for _, number := range s.run.members {
		s.before[number] = s.run.holdings[number]
	}
}

func (s *sentry) observe(session *session) {
	s.noteGrounds()
	if s.run.started && s.run.day <= s.view.lastDay {
		s.noteWeights()
		s.doubts.observe(s.run, session, s.before)
	}
}

// reportClose raises what follows from the prices of the latest close.
func (s *sentry) reportClose() {
	s.checkUncapped()
	s.reportDoubleWeights()
	s.reportPrices()
	s.reportBonds()
}

func (s *sentry) report(ctx context.Context) error {
	if s.failure != nil {
		s.raise(AlertOverdue, "incalculable", s.failure.Date, "", "cannot be calculated from %s: %v", s.failure.Date, s.failure.Cause)
	}
	if err := s.reportRestatements(ctx); err != nil {
		return err
	}
	s.reportNotices()
	if s.ended(s.today) {
		return nil
	}
	s.reportDeadlines()
	if !s.running() {
		return nil
	}
	s.reportGrounds()
	s.reportMembers()
	return s.reportPins(ctx)
}

func (s *sentry) raise(urgency Urgency, kind string, due events.Date, article, format string, args ...any) {
	s.alerts = append(s.alerts, Alert{
		Urgency: urgency, Indices: []string{s.index.ID}, Kind: kind, Due: due, Message: fmt.Sprintf(format, args...), Article: article,
	})
}

// near reports whether a deadline is past, or close enough to be shown.
func (s *sentry) near(due events.Date) bool { return s.today >= s.view.TradingDay(due, -comingDays) }

// urgencyOf is for something that must be done by a day.
func (s *sentry) urgencyOf(due events.Date) Urgency {
	switch {
	case s.today > due:
		return AlertOverdue
	case s.today == due:
		return AlertDue
	}
	return AlertComing
}

// listOf joins a few items, and counts the rest.
func listOf(items []string) string {
	const most = 6
	if len(items) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(items[:most], ", "), len(items)-most)
	}
	return strings.Join(items, ", ")
}
