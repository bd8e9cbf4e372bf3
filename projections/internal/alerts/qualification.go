package alerts

import (
	"slices"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/rulebook"
	"github.com/indexledger/indexledger/projections/internal/review"
)

// noteDisqualified finds the members that have stopped meeting a criterion since the committee last
// decided (Baku 5.3, KASE Art. 8.4). It reads reference data only: trading is judged by a review.
func (m *monitor) noteDisqualified() {
	if m.watch.Disqualified == "" || m.book.Review == nil || m.Run.Rules().Listed {
		return
	}
	for _, c := range m.view.Changes(max(m.index.BaseDate(), m.considered), m.today) {
		key := triggerKey{NoLongerQualifies, c.Security.Number()}
		if _, noted := m.triggers[key]; noted || !m.Run.Holding(key.security).Member {
			continue
		}
		if detail := m.lapse(c.Security, c.Event.Day()); detail != "" {
			m.triggers[key] = trigger{since: m.view.OnOrAfter(c.Event.Day()), article: m.watch.Disqualified, detail: detail}
		}
	}
}

// lapse names a criterion that a security stopped meeting on a day and still does not meet, or gives "".
func (m *monitor) lapse(s *aggregate.Security, day events.Date) string {
	market := m.view.Market()
	for _, criterion := range m.book.Review.Criteria {
		if criterion.For == rulebook.Entrants || m.watch.Suspension != "" && asksOnlyStatus(criterion) {
			continue // a suspension has a trigger of its own
		}
		before := review.ByReferenceData(market, s, criterion, day-1).Verdict
		then := review.ByReferenceData(market, s, criterion, day).Verdict
		now := review.ByReferenceData(market, s, criterion, m.today)
		switch {
		case before != review.No && then == review.No && now.Verdict == review.No:
			return now.Criterion + ": " + now.Value + ", needs " + now.Threshold
		case before == review.Yes && then == review.Unknown && now.Verdict != review.Yes:
			return now.Criterion + " now rests on its trading alone, which a review will show"
		}
	}
	return ""
}

func asksOnlyStatus(criterion rulebook.Criterion) bool {
	return !slices.ContainsFunc(slices.Concat(criterion.Ways...), func(t rulebook.Test) bool { return t.Measure != rulebook.Status })
}
