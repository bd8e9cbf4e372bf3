package alerts

import (
	"context"

	"github.com/indexledger/indexledger/internal/base/rulebook"
)

// reportUnpublished finds closes that should be public and are not (AIX 1.4, MSE 4.1). Publishing takes
// every open day, so only those after the latest publication can be left.
func (m *monitor) reportUnpublished(ctx context.Context) error {
	duty := m.watch.Publication
	if duty.Article == "" {
		return nil
	}
	first := m.view.OnOrAfter(m.index.BaseDate())
	if since := m.inForceAfter(func(w *rulebook.Watch) bool { return w.Publication.Article != "" }); since > m.index.BaseDate() {
		first = m.view.TradingDay(since, 1)
	}
	published, err := m.view.LastPublished(ctx, m.index)
	if err != nil {
		return err
	}
	if published != 0 {
		first = max(first, m.view.TradingDay(published, 1))
	}
	last := m.view.OnOrBefore(min(m.today, m.view.LastDay()))
	for first <= last && m.index.Suspended(first) {
		first = m.view.TradingDay(first, 1)
	}
	if first > last {
		return nil
	}
	due, what := m.view.TradingDay(first, duty.Days), "the close of "+first.String()+" is"
	if first < last {
		what = "the closes from " + first.String() + " are"
	}
	m.raise(m.urgencyOf(due), Publication, due, duty.Article, "%s not yet public: publish", what)
	return nil
}
