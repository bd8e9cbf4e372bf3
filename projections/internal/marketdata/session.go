package marketdata

import (
	"context"
	"fmt"
	"slices"
	"strconv"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/events/store"
	"github.com/indexledger/indexledger/internal/base/digest"
)

// A Session is one day's data as one index sees it, after exclusions and corrections. It does not
// change once it is returned.
type Session struct {
	Date    events.Date
	batches int     // how many of the day's it reflects
	quotes  []Quote // by security's number
	home    bool    // whether a home security has a trade or a stated price
}

// Of returns one listing's day, which the caller must not change.
func (s *Session) Of(security *aggregate.Security) *Quote {
	if len(s.quotes) == 0 {
		return &Quote{}
	}
	return &s.quotes[security.Number()]
}

// Session returns a day's data for an index, or with the index "" for the market as a whole.
func (v *Snapshot) Session(ctx context.Context, day events.Date, index string) (*Session, error) {
	batches := v.batches(day)
	if len(batches) == 0 {
		return &Session{Date: day}, nil
	}
	l := loader{view: v, exclusions: v.market.Exclusions(day, index)}
	name := ExclusionsKey(l.exclusions)
	switch known := v.sessions.get(day, name); {
	case known == nil:
		l.Session = &Session{Date: day, quotes: make([]Quote, len(v.market.Securities()))}
	case known.batches == len(batches):
		return known, nil
	default:
		l.Session = known.clone()
	}
	l.excludedBy = make(map[events.Target]int64, len(l.exclusions))
	for _, e := range l.exclusions {
		l.excludedBy[e.Target] = e.Position
	}
	for _, h := range batches[l.batches:] {
		if err := l.load(ctx, h); err != nil {
			return nil, ReadError{err}
		}
	}
	l.batches = len(batches)
	if day == v.days[len(v.days)-1].date {
		v.sessions.put(name, l.Session)
	}
	return l.Session, nil
}

// ExclusionsKey tells sets of exclusions apart, so that indices with the same ones share a session.
func ExclusionsKey(exclusions []aggregate.Ruling) string {
	var name []byte
	for _, e := range exclusions {
		name = append(strconv.AppendInt(name, e.Position, 10), ' ')
	}
	return string(name)
}

func (s *Session) clone() *Session {
	c := *s
	c.quotes = slices.Clone(s.quotes)
	for i := range c.quotes {
		q := &c.quotes[i]
		q.Tallies, q.Omitted = slices.Clone(q.Tallies), slices.Clip(q.Omitted)
	}
	return &c
}

// A loader adds batches to a session.
type loader struct {
	*Session
	view       *Snapshot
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
func (l *loader) admit(of events.Type, symbol string) (*Quote, error) {
	security, err := l.view.market.SecurityOn(symbol, l.Date)
	if err != nil {
		return nil, err
	}
	l.home = l.home || security.Home() && of != events.TypeOrder
	return l.Of(security), nil
}

// omission returns why an event does not count, and false if it does.
func (l *loader) omission(position int64, target events.Target) (Omission, bool) {
	o := Omission{Record: events.Record{Position: position}, By: l.view.market.VoidedBy(position)}
	if o.By == 0 && len(l.exclusions) > 0 {
		o.By, o.excluded = l.excludedBy[target]
	}
	return o, o.By != 0
}

func (l *loader) omit(o Omission, symbol string, e events.Event) {
	// The symbol of a voided event may since have been voided too.
	if security, err := l.view.market.SecurityOn(symbol, l.Date); err == nil {
		o.Event = e
		l.Of(security).Omitted = append(l.Of(security).Omitted, o)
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
		q.Stated = StatedPrice{position, e.Close.Decimal(), e.Valuation, e.Turnover, e.Yield}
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
	best, better := &q.Bid, 1
	if e.Side == events.Sell {
		best, better = &q.Ask, -1
	}
	if was := *best; was == nil || offered.Price.Cmp(was.Price) == better || offered.Price.Equal(was.Price) && offered.Rank.After(&was.Rank) {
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
func (v *Snapshot) cachedDigest(ctx context.Context, h *store.Header) (*digest.Digest, error) {
	stored, err := v.log.Digest(ctx, *h)
	if stored == nil || err != nil {
		return nil, err
	}
	d, _ := digest.Parse(stored) // it is only a cache; verification reports a damaged one
	return d, nil
}

func (v *Snapshot) freshDigest(ctx context.Context, h *store.Header, keep func(int64, *events.Trade) bool) (*digest.Digest, error) {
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

// SessionBefore returns a day's data as far as an earlier snapshot had it, under this one's decisions.
func (v *Snapshot) SessionBefore(ctx context.Context, earlier *Snapshot, day events.Date, index string) (*Session, error) {
	known := *v
	known.days = []dataDay{{date: day, batches: earlier.batches(day)}}
	if known.sessions = earlier.sessions; v.DepartsFrom(earlier) == 0 {
		known.sessions = &sessionCache{}
	}
	return known.Session(ctx, day, index)
}
