package projections

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/shopspring/decimal"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/num"
	"github.com/indexledger/indexledger/internal/base/rulebook"
)

// A jury has watched the day loop through a review's date, and holds the evidence.
type jury struct {
	run    *run
	day    events.Date // the last trading day through the review's date
	review *rulebook.Review

	from, to    events.Date
	tradingDays []int      // in each month of the window
	activity    []activity // by security's number
	issuers     map[string]decimal.Decimal
	notes       []string
}

// An activity is how one security traded.
type activity struct {
	months      []month
	counted     volume // over the window, with the quantity restated for later splits
	firstTrade  events.Date
	statedYield bool
	// A missing rate leaves unknown only the figures that need it.
	fault, faultAbroad error
}

type month struct {
	turnover, abroad decimal.Decimal
	tradedDays       int
	firms            map[string]bool // "" stands for any that the data does not name
}

func (v *View) gather(ctx context.Context, x *aggregate.Index, date events.Date) (*jury, error) {
	j := v.newJury(x, date)
	w := &watcher{run: j.run, through: j.day, afterClose: j.observe}
	if err := v.replay(ctx, w); err != nil {
		return nil, err
	}
	if failure := w.failure; failure != nil {
		// A review is how a committee mends a basket, so it must work while the index does not.
		j = v.newJury(x, date)
		j.run.base, j.notes = endOfTime, append(j.notes, failure.Error()+".")
		if err := v.follow(ctx, &watcher{run: j.run, through: j.day, afterClose: j.observe}); err != nil {
			return nil, err
		}
		j.run.updateMembers()
	}
	if j.from != 0 && len(v.days) > 0 && v.tradingDays(j.from-1, v.days[0].date-1) > 5 {
		j.notes = append(j.notes, fmt.Sprintf("The window starts on %s, but the ledger's data only on %s; the days between count as days without trades.", j.from, v.days[0].date))
	}
	if j.to > v.TradingDay(v.lastDay, 1) {
		j.notes = append(j.notes, fmt.Sprintf("The window ends on %s, but the ledger's data on %s; the days between count as days without trades.", j.to, v.lastDay))
	}
	return j, j.valueIssuers(ctx)
}

func (v *View) newJury(x *aggregate.Index, date events.Date) *jury {
	j := &jury{run: v.newRun(x, true), day: v.onOrBefore(date), activity: make([]activity, len(v.market.Securities()))}
	rules := x.Rules(j.day)
	if j.review = rulebook.Named(rules.Rulebook).Review; j.review == nil || rules.Listed {
		j.review = &rulebook.Review{}
	}
	if j.review.Months == 0 {
		return j
	}
	// A month is whole from its last trading day on.
	end := firstOfMonth(date)
	if next := end.AddMonths(1); v.TradingDay(date, 1) >= next {
		end = next
	}
	j.from, j.to = end.AddMonths(-j.review.Months), end-1
	for m := range j.review.Months {
		j.tradingDays = append(j.tradingDays, v.tradingDays(j.from.AddMonths(m)-1, j.from.AddMonths(m+1)-1))
	}
	for i := range j.activity {
		j.activity[i].months = make([]month, j.review.Months)
	}
	return j
}

func firstOfMonth(day events.Date) events.Date { return day - events.Date(day.Time().Day()) + 1 }

func (j *jury) observe(s *session) {
	r := j.run
	for _, c := range r.opening.changes {
		if e, ok := c.Event.(*events.Action); ok && e.Kind == events.Split {
			counted := &j.activity[c.Security.Number()].counted
			counted.quantity = num.Scale(counted.quantity, e.Ratio.New.Decimal(), e.Ratio.Old.Decimal())
		}
	}
	methods := r.index.Rules(j.day).Methods
	for _, number := range r.followed {
		security, a := r.holdings[number].security, &j.activity[number]
		q := s.of(security)
		if a.firstTrade == 0 && q.last(methods...) != nil {
			a.firstTrade = s.date
		}
		if a.statedYield = a.statedYield || q.stated.yield != ""; s.date >= j.from && s.date <= j.to {
			j.observeWindow(s, security, a, methods)
		}
	}
}

func (j *jury) observeWindow(s *session, security *aggregate.Security, a *activity, methods []events.Method) {
	v, q, at := j.run.view, s.of(security), 0
	for j.from.AddMonths(at+1) <= s.date {
		at++
	}
	m := &a.months[at]
	for _, listing := range security.Abroad() {
		turnover, err := v.turnover(s, listing)
		m.abroad, a.faultAbroad = m.abroad.Add(turnover), cmp.Or(a.faultAbroad, err)
	}
	if q.turnover().IsPositive() {
		m.tradedDays++
		m.noteFirms(q)
	}
	t := q.total(methods)
	turnover, turnoverErr := v.turnover(s, security)
	value, valueErr := v.inMarketMoney(t.value, security, s.date)
	m.turnover, a.fault = m.turnover.Add(turnover), cmp.Or(a.fault, turnoverErr, valueErr)
	a.counted = volume{a.counted.trades + t.trades, a.counted.quantity.Add(t.quantity), a.counted.value.Add(value)}
}

// lacks returns the missing rate, if any, without which a measure cannot be known.
func (a *activity) lacks(m rulebook.Measure) error {
	switch m {
	case rulebook.MonthlyTurnover, rulebook.ValueTraded:
		return a.fault
	case rulebook.MonthlyForeignTurnover:
		return a.faultAbroad
	case rulebook.MeanTurnover:
		return cmp.Or(a.fault, a.faultAbroad)
	default:
		return nil
	}
}

func (m *month) noteFirms(q *quote) {
	if m.firms == nil {
		m.firms = map[string]bool{}
	}
	if !q.traded() {
		m.firms[""] = true
	}
	for i := range q.tallies {
		if slices.Contains(openMethods, q.tallies[i].Method) {
			for _, firm := range q.tallies[i].Firms() {
				m.firms[firm] = true
			}
		}
	}
}

// valueIssuers runs the total whose rules the review borrows for an issuer's capitalisation, if it
// does. The residence of a member is not asked again (KASE Art. 4.4), so that total takes everyone.
func (j *jury) valueIssuers(ctx context.Context) error {
	var preset string
	for _, criterion := range j.review.Criteria {
		for _, test := range slices.Concat(criterion.Ways...) {
			preset = cmp.Or(preset, test.Preset)
		}
	}
	if preset == "" {
		return nil
	}
	x, err := aggregate.Template(preset, events.Parameter{Name: "base_date", Value: j.day.String()}, events.Parameter{Name: "residents_only"})
	if err != nil {
		return err
	}
	x.ID = j.run.index.ID // so that the same exclusions apply
	r := j.run.view.newRun(x, true)
	w := &watcher{run: r, through: j.day}
	if err := r.view.replay(ctx, w); err != nil {
		return err
	}
	if w.failure != nil {
		j.notes = append(j.notes, fmt.Sprintf("No issuer can be valued: %v.", w.failure.Cause))
		return nil //nolint:nilerr // the criterion is then unknown
	}
	values, _, err := r.values()
	j.issuers = map[string]decimal.Decimal{}
	for i, value := range values {
		issuer := r.holdings[r.members[i]].security.Listing(j.day).Issuer
		j.issuers[issuer] = j.issuers[issuer].Add(value)
	}
	return err
}
