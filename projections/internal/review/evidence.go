package review

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/shopspring/decimal"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/num"
	"github.com/indexledger/indexledger/internal/base/private"
	"github.com/indexledger/indexledger/internal/base/rulebook"
	"github.com/indexledger/indexledger/projections/internal/engine"
	"github.com/indexledger/indexledger/projections/internal/history"
	"github.com/indexledger/indexledger/projections/internal/marketdata"
)

// evidence is what a review judges by: the state of every security on its date, and how each traded in the months before.
type evidence struct {
	view      *history.View
	run       *engine.Run
	day       events.Date // the last trading day through the review's date
	effective events.Date // from which the basket would hold; may be zero
	book      rulebook.Version
	review    *rulebook.Review

	from, to events.Date // the months that any criterion looks at
	activity []activity  // by security's number
	issuers  map[string]decimal.Decimal
	notes    []string
}

func (ev *evidence) activityOf(h *engine.Holding) *activity { return &ev.activity[h.Security.Number()] }

// window returns a security's months in the review's own window, which a monthly test may exceed.
func (ev *evidence) window(h *engine.Holding) []month {
	return last(ev.activityOf(h).months, ev.review.Months)
}

func gather(ctx context.Context, v *history.View, x *aggregate.Index, q Query) (*evidence, error) {
	ev := newEvidence(v, x, q)
	w := &engine.Observer{Run: ev.run, Through: ev.day, AfterClose: ev.observe}
	if err := engine.Replay(ctx, v.Snapshot, w); err != nil {
		return nil, err
	}
	if failure := w.Failure; failure != nil {
		// A review is how a committee mends a basket, so it must work while the index does not.
		ev = newEvidence(v, x, q)
		ev.run, ev.notes = engine.NewUnstartedRun(v.Snapshot, x), append(ev.notes, failure.Error()+".")
		if err := engine.ReplayOne(ctx, v.Snapshot, &engine.Observer{Run: ev.run, Through: ev.day, AfterClose: ev.observe}); err != nil {
			return nil, err
		}
		ev.run = ev.run.WithMembersDue()
	}
	if ev.from != 0 && v.FirstDay() != 0 && v.TradingDays(ev.from-1, v.FirstDay()-1) > 5 {
		ev.notes = append(ev.notes, fmt.Sprintf("The window starts on %s, but the ledger's data only on %s; the days between count as days without trades.", ev.from, v.FirstDay()))
	}
	if ev.to > v.TradingDay(v.LastDay(), 1) {
		ev.notes = append(ev.notes, fmt.Sprintf("The window ends on %s, but the ledger's data on %s; the days between count as days without trades.", ev.to, v.LastDay()))
	}
	return ev, ev.valueIssuers(ctx)
}

func newEvidence(v *history.View, x *aggregate.Index, q Query) *evidence {
	ev := &evidence{
		view: v, run: engine.NewRun(v.Snapshot, x, true), day: v.OnOrBefore(q.Date), effective: q.Effective,
		activity: make([]activity, len(v.Market().Securities())),
	}
	rules := x.Rules(ev.day)
	ev.book = private.Of(v.Market()).Rulebooks().On(rules.Rulebook, q.Date)
	if ev.review = ev.book.Review; ev.review == nil || rules.Listed {
		ev.review = &rulebook.Review{}
	}
	ev.noteAmendments(x)
	months := make([]month, ev.review.Span())
	if len(months) == 0 {
		return ev
	}
	// A month is whole from its last trading day on.
	end := marketdata.FirstOfMonth(q.Date)
	if next := end.AddMonths(1); v.TradingDay(q.Date, 1) >= next {
		end = next
	}
	ev.from, ev.to = end.AddMonths(-len(months)), end-1
	for m := range months {
		months[m].tradingDays = v.TradingDays(ev.from.AddMonths(m)-1, ev.from.AddMonths(m+1)-1)
	}
	for i := range ev.activity {
		ev.activity[i].months = slices.Clone(months)
	}
	return ev
}

// noteAmendments says which text of an amended rulebook is applied.
func (ev *evidence) noteAmendments(x *aggregate.Index) {
	if ev.book.Effective != 0 {
		ev.notes = append(ev.notes, fmt.Sprintf("The criteria are those of the rulebook %s as amended from %s (event %d).", ev.book.ID, ev.book.Effective, ev.book.Position))
	}
	if later := private.Of(x).Rulebook(ev.effective); later.ID == ev.book.ID && later.Effective > ev.book.Effective {
		ev.notes = append(ev.notes, fmt.Sprintf("The rulebook is amended from %s, before this basket would hold. A review applies the text in force on its own date.", later.Effective))
	}
}

func (ev *evidence) observe(s *marketdata.Session) {
	r := ev.run
	for _, c := range r.Opening().Changes {
		if e, ok := c.Event.(*events.Action); ok {
			if after, before, splits := marketdata.Splits(e); splits {
				counted := &ev.activity[c.Security.Number()].counted
				counted.Quantity = num.Scale(counted.Quantity, after, before)
			}
		}
	}
	methods := r.Index().Rules(ev.day).Methods
	for _, number := range r.Followed() {
		security, a := r.Holding(number).Security, &ev.activity[number]
		q := s.Of(security)
		if a.firstTrade == 0 && q.Last(methods...) != nil {
			a.firstTrade = s.Date
		}
		if a.statedYield = a.statedYield || q.Stated.Yield != ""; s.Date >= ev.from && s.Date <= ev.to {
			ev.observeWindow(s, security, a, methods)
		}
	}
}

func (ev *evidence) observeWindow(s *marketdata.Session, security *aggregate.Security, a *activity, methods []events.Method) {
	v, q, at := ev.run.Data(), s.Of(security), 0
	for ev.from.AddMonths(at+1) <= s.Date {
		at++
	}
	m := &a.months[at]
	for _, listing := range security.Abroad() {
		turnover, err := v.Turnover(s, listing)
		m.abroad, m.noRateAbroad = m.abroad.Add(turnover), cmp.Or(m.noRateAbroad, err)
	}
	if q.Turnover().IsPositive() {
		m.tradedDays++
		m.noteFirms(q)
	}
	t := q.Total(methods)
	turnover, turnoverErr := v.Turnover(s, security)
	value, valueErr := v.InMarketMoney(t.Value, security, s.Date)
	m.turnover, m.noRate = m.turnover.Add(turnover), cmp.Or(m.noRate, turnoverErr, valueErr)
	if at >= len(a.months)-ev.review.Months {
		a.counted = marketdata.Volume{Trades: a.counted.Trades + t.Trades, Quantity: a.counted.Quantity.Add(t.Quantity), Value: a.counted.Value.Add(value)}
	}
}

// issuerPreset has the rules by which an issuer's capitalisation is worked out (KASE Art. 3.4).
const issuerPreset = "kase-cap"

// valueIssuers runs the total whose rules the review borrows for an issuer's capitalisation, if it
// does. The residence of a member is not asked again (KASE Art. 4.4), so that total takes everyone.
func (ev *evidence) valueIssuers(ctx context.Context) error {
	if !ev.review.Asks(rulebook.IssuerCapitalisation) {
		return nil
	}
	x, err := aggregate.Template(issuerPreset, events.Parameter{Name: "base_date", Value: ev.day.String()}, events.Parameter{Name: "residents_only"})
	if err != nil {
		return err
	}
	x.ID = ev.run.Index().ID // so that the same exclusions apply
	r := engine.NewRun(ev.run.Data(), x, true)
	w := &engine.Observer{Run: r, Through: ev.day}
	if err := engine.Replay(ctx, r.Data(), w); err != nil {
		return err
	}
	if w.Failure != nil {
		ev.notes = append(ev.notes, fmt.Sprintf("No issuer can be valued: %v.", w.Failure.Cause))
		return nil //nolint:nilerr // the criterion is then unknown
	}
	values, _, err := r.Values()
	ev.issuers = map[string]decimal.Decimal{}
	for i, value := range values {
		issuer := r.Holding(r.Members()[i]).Security.Listing(ev.day).Issuer
		ev.issuers[issuer] = ev.issuers[issuer].Add(value)
	}
	return err
}
