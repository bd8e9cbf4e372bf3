package projections

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/events/store"
	"github.com/indexledger/indexledger/internal/base/digest"
)

// A session is one day's data as one index sees it, after exclusions and corrections. It does not
// change once it is returned.
type session struct {
	date    events.Date
	batches int     // how many of the day's it reflects
	quotes  []quote // by security's number
	home    bool    // whether a home security has a trade or a stated price
}

func (s *session) of(security *aggregate.Security) *quote {
	if len(s.quotes) == 0 {
		return &quote{}
	}
	return &s.quotes[security.Number()]
}

// session returns a day's data for an index, or with the index "" for the market as a whole.
func (v *View) session(ctx context.Context, day events.Date, index string) (*session, error) {
	batches := v.batches(day)
	if len(batches) == 0 {
		return &session{date: day}, nil
	}
	l := loader{view: v, exclusions: v.market.Exclusions(day, index)}
	name := nameOf(l.exclusions)
	switch known := v.memo.session(day, name); {
	case known == nil:
		l.session = &session{date: day, quotes: make([]quote, len(v.market.Securities()))}
	case known.batches == len(batches):
		return known, nil
	default:
		l.session = known.clone()
	}
	l.excludedBy = make(map[events.Target]int64, len(l.exclusions))
	for _, e := range l.exclusions {
		l.excludedBy[e.Target] = e.Position
	}
	for _, h := range batches[l.batches:] {
		if err := l.load(ctx, h); err != nil {
			return nil, logError{err}
		}
	}
	l.batches = len(batches)
	if day == v.days[len(v.days)-1].date {
		v.memo.keepSession(name, l.session)
	}
	return l.session, nil
}

// nameOf tells sets of exclusions apart, so that indices with the same ones share a session.
func nameOf(exclusions []aggregate.Ruling) string {
	var name []byte
	for _, e := range exclusions {
		name = append(strconv.AppendInt(name, e.Position, 10), ' ')
	}
	return string(name)
}

func (s *session) clone() *session {
	c := *s
	c.quotes = slices.Clone(s.quotes)
	for i := range c.quotes {
		q := &c.quotes[i]
		q.tallies, q.omitted = slices.Clone(q.tallies), slices.Clip(q.omitted)
	}
	return &c
}

// A loader adds batches to a session.
type loader struct {
	*session
	view       *View
	exclusions []aggregate.Ruling
	excludedBy map[events.Target]int64
}

func (l *loader) load(ctx context.Context, h *store.Header) error {
	if h.Type == events.TypeTrade {
		return l.loadTrades(ctx, h)
	}
	body, err := l.view.log.Body(ctx, *h)
	if err != nil {
		return err
	}
	var price events.Price
	var order events.Order
	for position, line := range lines(h, body) {
		if h.Type == events.TypePrice {
			if err = events.Decode(&price, h.Date, line); err == nil {
				err = l.addPrice(position, &price)
			}
		} else if err = events.Decode(&order, h.Date, line); err == nil {
			err = l.addOrder(position, &order)
		}
		if err != nil {
			return unreadable(position, err)
		}
	}
	return nil
}

// admit returns the quote that an event belongs in.
func (l *loader) admit(of events.Type, symbol string) (*quote, error) {
	security, err := l.view.market.Security(symbol)
	if err != nil {
		return nil, err
	}
	l.home = l.home || security.Home() && of != events.TypeOrder
	return l.of(security), nil
}

// omission returns why an event does not count, and false if it does.
func (l *loader) omission(position int64, target events.Target) (omission, bool) {
	o := omission{Record: events.Record{Position: position}, by: l.view.market.VoidedBy(position)}
	if o.by == 0 && len(l.exclusions) > 0 {
		o.by, o.excluded = l.excludedBy[target]
	}
	return o, o.by != 0
}

func (l *loader) omit(o omission, symbol string, e events.Event) {
	// The symbol of a voided event may since have been voided too.
	if security, err := l.view.market.Security(symbol); err == nil {
		o.Event = e
		l.of(security).omitted = append(l.of(security).omitted, o)
		l.home = l.home || security.Home() && o.excluded && e.Type() == events.TypeTrade
	}
}

func (l *loader) addPrice(position int64, e *events.Price) error {
	if o, omitted := l.omission(position, events.Target{}); omitted {
		l.omit(o, e.Symbol, new(*e))
		return nil
	}
	q, err := l.admit(events.TypePrice, e.Symbol)
	if err == nil {
		q.stated = statedPrice{position, e.Close.Decimal(), e.Turnover, e.Yield}
	}
	return err
}

func (l *loader) addOrder(position int64, e *events.Order) error {
	if o, omitted := l.omission(position, events.Target{Date: e.Date, Symbol: e.Symbol, OrderID: e.ID}); omitted {
		l.omit(o, e.Symbol, new(*e))
		return nil
	}
	q, err := l.admit(events.TypeOrder, e.Symbol)
	if err != nil {
		return err
	}
	offered := &order{position, e.Price.Decimal(), digest.Last{Time: e.Time.UnixNano(), ID: e.ID}}
	best, better := &q.bid, 1
	if e.Side == events.Sell {
		best, better = &q.ask, -1
	}
	if was := *best; was == nil || offered.price.Cmp(was.price) == better || offered.price.Equal(was.price) && offered.rank.After(&was.rank) {
		*best = offered
	}
	return nil
}

func (l *loader) loadTrades(ctx context.Context, h *store.Header) error {
	d, err := l.view.cachedDigest(ctx, h)
	if err != nil {
		return err
	}
	if d == nil || l.touches(h, d) {
		d, err = l.view.freshDigest(ctx, h, func(offset int64, t *events.Trade) bool {
			o, omitted := l.omission(h.First+offset, events.Target{Date: t.Date, Symbol: t.Symbol, TradeID: t.ID})
			if omitted {
				l.omit(o, t.Symbol, new(*t))
			}
			return !omitted
		})
		if err != nil {
			return err
		}
	}
	for rest := d.Tallies; len(rest) > 0; {
		n := 0 // a symbol's tallies are side by side
		for ; n < len(rest) && rest[n].Symbol == rest[0].Symbol; n++ {
			rest[n].Last.Offset += h.First
		}
		q, err := l.admit(events.TypeTrade, rest[0].Symbol)
		if err != nil {
			return unreadable(rest[0].Last.Offset, err)
		}
		q.add(rest[:n:n])
		rest = rest[n:]
	}
	return nil
}

// touches reports whether an exclusion or a correction may bear on a batch, whose digest is then of no use.
func (l *loader) touches(h *store.Header, d *digest.Digest) bool {
	if slices.ContainsFunc(l.exclusions, func(e aggregate.Ruling) bool { return d.MayHave(e.TradeID) }) {
		return true
	}
	for position := h.First; position <= h.Last() && l.view.market.Corrected(h.Date); position++ {
		if l.view.market.VoidedBy(position) != 0 {
			return true
		}
	}
	return false
}

// cachedDigest returns nil if the batch has no digest that can be used.
func (v *View) cachedDigest(ctx context.Context, h *store.Header) (*digest.Digest, error) {
	stored, err := v.log.Digest(ctx, *h)
	if stored == nil || err != nil {
		return nil, err
	}
	d, _ := digest.Parse(stored) // it is only a cache; verification reports a damaged one
	return d, nil
}

func (v *View) freshDigest(ctx context.Context, h *store.Header, keep func(int64, *events.Trade) bool) (*digest.Digest, error) {
	body, err := v.log.Body(ctx, *h)
	if err != nil {
		return nil, err
	}
	d, err := digest.Of(h.Date, body, keep)
	if err != nil {
		return nil, fmt.Errorf("the batch at position %d cannot be read: %w", h.First, err)
	}
	return d, nil
}

func isLogError(err error) bool { return errors.As(err, &logError{}) }
