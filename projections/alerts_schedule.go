package projections

import (
	"cmp"
	"context"
	"slices"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/rulebook"
)

// An occasion is one turn of a deadline. A rebalance or a decision dated from opens to before closes meets it.
type occasion struct{ due, opens, closes events.Date }

// occasion returns the turn that is in hand on a day.
func (s *sentry) occasion(d rulebook.Deadline, day events.Date) occasion {
	var turns []occasion
	for month := firstOfMonth(day).AddMonths(-13); len(turns) < 2 || turns[len(turns)-1].opens <= day; month = month.AddMonths(1) {
		if !slices.Contains(d.Months, month.Time().Month()) {
			continue
		}
		due := s.view.TradingDay(month-1, d.TradingDay)
		if d.Before != 0 {
			due = s.view.TradingDay(month+events.Date(d.Before)-1, -1)
		}
		turns = append(turns, occasion{due: due, opens: due - events.Date(d.LeadDays)})
	}
	current := turns[len(turns)-2]
	current.closes = turns[len(turns)-1].opens
	return current
}

// open returns when a deadline is due, and false if it was met or is still far off. A turn that was
// missed stays in sight until the next one is.
func (s *sentry) open(d rulebook.Deadline) (events.Date, bool) {
	turn := s.occasion(d, s.today)
	due, unmet := s.unmet(d, turn)
	if unmet && due == turn.due && !s.near(due) {
		due, unmet = s.unmet(d, s.occasion(d, turn.opens-1))
	}
	return due, unmet && s.near(due)
}

// unmet returns a turn's deadline after any postponement, and whether it still waits for the committee.
func (s *sentry) unmet(d rulebook.Deadline, turn occasion) (events.Date, bool) {
	within := func(date events.Date) bool { return date >= turn.opens && date < turn.closes }
	if turn.due <= s.bound() || s.ended(turn.due) {
		return 0, false
	}
	met := slices.ContainsFunc(s.decisions(events.NoChange), func(decision aggregate.Entry[*events.Decision]) bool {
		return within(decision.Event.Date) && (!d.Compulsory || decision.Event.Date >= turn.due)
	})
	for _, decision := range s.decisions(events.Postpone) {
		if e := decision.Event; within(e.Date) {
			if turn.due = e.Until; e.Until == 0 {
				return 0, false
			}
		}
	}
	for _, basket := range s.index.Baskets {
		e := basket.Event
		inTime := e.Date <= max(turn.due+events.Date(d.LagDays), s.today)
		met = met || within(e.Date) && (inTime || !d.InForce && s.decided(e.Date, e.Resolution))
	}
	return turn.due, !met
}

// bound returns the day after which the index has been under today's rulebook.
func (s *sentry) bound() events.Date {
	day, versions := s.index.BaseDate(), s.index.Versions
	for i := 1; i < len(versions) && versions[i].Event.Effective <= s.today; i++ {
		if versions[i].Rules.Rulebook != versions[i-1].Rules.Rulebook {
			day = max(day, versions[i].Event.Effective-1)
		}
	}
	return day
}

func (s *sentry) reportDeadlines() {
	earlierIsOpen := false
	for _, d := range s.watch.Deadlines {
		due, open := s.open(d)
		// While the revision itself is outstanding, putting it in force is only noise.
		if !open || d.InForce && earlierIsOpen {
			continue
		}
		earlierIsOpen = true
		s.raise(s.urgencyOf(due), "schedule", due, d.Article, "%s: record a rebalance, or decide no-change or postpone", d.What)
		if d.Weights && len(s.checked) > 0 {
			s.raise(s.urgencyOf(due), "weight", due, s.watch.Weight.Article, "above %s before capping, so factors must be recalculated: %s",
				percent(s.watch.Weight.Above.Decimal()), listOf(s.checked))
		}
	}
	if article := s.watch.MethodologyReview; article != "" {
		last := s.bound()
		for _, decision := range s.decisions(events.MethodologyReview) {
			last = max(last, decision.Event.Date)
		}
		if due := last.AddMonths(12); s.near(due) && !s.ended(due) {
			s.raise(s.urgencyOf(due), "methodology", due, article, "the yearly review of the methodology: decide methodology-review")
		}
	}
}

func (s *sentry) reportRestatements(ctx context.Context) error {
	if len(s.index.Publications) == 0 {
		return nil
	}
	h, err := s.view.history(ctx, s.index)
	if err != nil {
		return err
	}
	stale, _ := s.view.stale(s.index, h, s.today)
	stale = slices.DeleteFunc(stale, func(r Restatement) bool { return !r.Open() || r.Date > s.today && s.today < s.view.today })
	if len(stale) > 0 {
		first, days := stale[0], slices.CompactFunc(stale, func(a, b Restatement) bool { return a.Date == b.Date })
		urgency := AlertDue
		if first.Progress == Overdue {
			urgency = AlertOverdue
		}
		s.raise(urgency, "restatement", first.Deadline, first.Article,
			"the log no longer gives what was published for %s from %s: see restatements, then publish --reason", counted(len(days), "day"), first.Date)
	}
	return nil
}

// A decree is a decision that the public must hear of.
type decree struct {
	position  int64
	what      string
	effective events.Date
	events.Resolution
}

// taken returns when the decision was taken, which cannot have been after it took effect.
func (d decree) taken() events.Date { return min(cmp.Or(d.Decided, d.effective), d.effective) }

// announced returns the date of the first announcement that can be of a decision, or zero.
func (s *sentry) announced(d decree) events.Date {
	for _, a := range s.decisions(events.Announce) {
		if a.Position > d.position || a.Event.Date >= d.taken() {
			return a.Event.Date
		}
	}
	return 0
}

// decrees returns the decisions that were taken through the ledger. Imported history is not among them.
func (s *sentry) decrees() (all, baskets []decree) {
	for _, b := range s.index.Baskets {
		baskets = append(baskets, decree{b.Position, "basket of " + b.Event.Date.String(), b.Event.Date, b.Event.Resolution})
	}
	for _, a := range s.index.Adjustments {
		all = append(all, decree{a.Position, "adjustment of " + a.Event.Date.String(), a.Event.Date, a.Event.Resolution})
	}
	for _, d := range s.index.Decisions {
		if e := d.Event; slices.Contains([]events.DecisionKind{events.NoChange, events.Postpone, events.Suspend, events.Resume, events.Terminate}, e.Kind) {
			all = append(all, decree{d.Position, string(e.Kind) + " of " + e.Date.String(), e.Date, e.Resolution})
		}
	}
	unknown := func(d decree) bool { return d.Decided == 0 || !s.decided(d.effective, d.Resolution) }
	baskets = slices.DeleteFunc(baskets, unknown)
	return append(slices.DeleteFunc(all, unknown), baskets...), baskets
}

func (s *sentry) reportNotices() {
	all, baskets := s.decrees()
	var silent []string
	due := endOfTime
	for _, d := range all {
		if by := s.view.TradingDay(d.taken(), 1); s.announced(d) == 0 && s.near(by) {
			silent, due = append(silent, d.what), min(due, by)
		}
	}
	if article := s.watch.Announcement; article != "" && len(silent) > 0 {
		s.raise(s.urgencyOf(due), "announcement", due, article, "not yet announced: %s; then decide announce", listOf(silent))
	}
	if notice := s.watch.BasketNotice; notice.Article != "" {
		for _, d := range baskets {
			if !s.ordinary(d.effective) {
				s.reportNotice(d, s.view.TradingDay(d.effective, -notice.Days), notice.Article)
			}
		}
	}
	for _, version := range s.index.Versions[1:] {
		e := version.Event
		if notice := s.watch.AmendmentNotice; notice.Article != "" {
			s.reportNotice(decree{version.Position, "amendment of " + e.Effective.String(), e.Effective, e.Resolution}, e.Effective-events.Date(notice.Days), notice.Article)
		}
	}
	for _, d := range s.index.Decisions {
		e := d.Event
		taken := decree{effective: e.Date, Resolution: e.Resolution}.taken()
		if e.Kind == events.Terminate && s.watch.Transition != "" && e.Date > taken.AddMonths(12) && s.today < e.Date && s.decided(e.Date, e.Resolution) {
			s.raise(AlertCheck, "transition", 0, s.watch.Transition, "it ends on %s, more than a year after the decision of %s", e.Date, taken)
		}
	}
}

// ordinary reports whether a basket of that date is a scheduled revision.
func (s *sentry) ordinary(date events.Date) bool {
	return slices.ContainsFunc(s.watch.Deadlines, func(d rulebook.Deadline) bool { return date <= s.occasion(d, date).due })
}

// reportNotice watches a change that must be announced by a day, until it has taken effect. If it
// never was, it stays in sight for a while longer; but not for good, or imported history would.
func (s *sentry) reportNotice(d decree, due events.Date, article string) {
	if s.today > s.view.TradingDay(d.effective, recentDays) || !s.near(due) {
		return
	}
	announced := s.announced(d)
	if d.Decided == 0 {
		// When it was decided is not known, so any announcement of the weeks before may be its own.
		announced = s.announced(decree{position: d.position, effective: s.view.TradingDay(due, -recentDays)})
	}
	switch {
	case announced == 0:
		s.raise(s.urgencyOf(due), "notice", due, article, "the %s must be announced in advance; then decide announce", d.what)
	case announced > due && s.today <= s.view.onOrAfter(d.effective):
		s.raise(AlertCheck, "notice", due, article, "short notice: the %s was announced only on %s", d.what, announced)
	}
}

// reportPins finds announced factors that the data, as since corrected, would no longer give.
func (s *sentry) reportPins(ctx context.Context) error {
	var baskets []aggregate.Basket
	switch w := s.run.weighing; {
	case w.pinned:
		baskets = append(baskets, *w.basket)
	case w.basket != nil && w.basket.Pinned() && s.accepted < w.date:
		s.raise(AlertCheck, "pinned-factors", 0, "", "the basket of %s does not name exactly the listed members, so its factors were set aside and "+
			"calculated anew: rebalance, or decide no-change", w.basket.Event.Date)
	}
	for _, b := range s.index.Baskets[s.run.baskets:] {
		if b.Pinned() && s.decided(b.Event.Date, b.Event.Resolution) {
			baskets = append(baskets, b)
		}
	}
	for _, b := range baskets {
		accepted := b.Position
		for _, d := range s.decisions(events.NoChange) {
			accepted = max(accepted, d.Position)
		}
		moved, err := s.view.reweighed(ctx, b.Event, accepted)
		if err != nil {
			return err
		}
		if len(moved) > 0 {
			s.raise(AlertCheck, "pinned-factors", 0, "", "the data would now give the basket of %s other factors (%s): rebalance, or decide no-change",
				b.Event.Date, listOf(moved))
		}
	}
	return nil
}

// reweighed returns the members whose factors come out differently now and at an earlier position.
func (v *View) reweighed(ctx context.Context, basket *events.Basket, position int64) ([]string, error) {
	then, err := v.At(ctx, position)
	if err != nil || !slices.ContainsFunc(v.writes(then.Position()), func(w write) bool { return w.earliest <= basket.Date }) {
		return nil, err
	}
	if basket.Reference == 0 && then.lastDay < v.TradingDay(basket.Date, -1) {
		return nil, nil // the factors came from elsewhere, before the prices that the ledger would weigh
	}
	before, beforeErr := then.Weigh(ctx, *basket)
	now, nowErr := v.Weigh(ctx, *basket)
	if err := cmp.Or(beforeErr, nowErr); isLogError(err) {
		return nil, err
	}
	var moved []string
	for _, w := range now {
		i := slices.IndexFunc(before, func(other Weight) bool { return other.Symbol == w.Symbol })
		announced := slices.ContainsFunc(basket.Members, func(m events.Member) bool {
			return m.Symbol == w.Symbol && m.Factor.Decimal().Equal(w.Factor)
		})
		if i >= 0 && !before[i].Factor.Equal(w.Factor) && !announced {
			moved = append(moved, w.Symbol+" "+plain(w.Factor))
		}
	}
	return moved, nil
}
