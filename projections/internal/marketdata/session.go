package marketdata

import (
	"context"
	"slices"
	"strconv"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/events/store"
	"github.com/indexledger/indexledger/internal/base/digest"
	"github.com/indexledger/indexledger/internal/base/edition"
)

// A Session is one day's data as one index sees it, after exclusions and corrections. It does not
// change once it is returned.
type Session struct {
	Date    events.Date
	through int64   // the position of the last of the day's events that it reflects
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
	spans := v.spansOn(day)
	if len(spans) == 0 {
		return &Session{Date: day}, nil
	}
	l := loader{view: v, exclusions: v.market.Exclusions(day, index)}
	key, end := ExclusionsKey(l.exclusions), spans[len(spans)-1].Last
	switch known := v.sessions.get(day, key); {
	case known == nil:
		l.Session = &Session{Date: day, quotes: make([]Quote, len(v.market.Securities()))}
	case known.through == end:
		return known, nil
	default:
		l.Session = known.clone()
	}
	l.excludedBy = make(map[events.Target]int64, len(l.exclusions))
	for _, e := range l.exclusions {
		l.excludedBy[e.Target] = e.Position
	}
	for _, s := range spans {
		if err := l.loadSpan(ctx, s); err != nil {
			return nil, ReadError{err}
		}
	}
	if l.through = end; v.outline.dayAfter(day) == 0 {
		v.sessions.put(key, l.Session)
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

// loadSpan adds what the session lacks of a span.
func (l *loader) loadSpan(ctx context.Context, s *span) (err error) {
	var d *digest.Digest
	if s.First > l.through {
		if d, err = l.view.runDigest(ctx, s); err != nil {
			return err
		}
	}
	digested := d != nil && !l.touches(s.First, s.Last, d)
	if digested {
		if err := l.addDigest(s.First, d); err != nil || s.Type == events.TypeTrade {
			return err
		}
	}
	headers, err := l.view.headersIn(ctx, s, l.through)
	for i := 0; i < len(headers) && err == nil; i++ {
		if h := &headers[i]; h.Type != events.TypeTrade || !digested {
			err = l.load(ctx, h)
		}
	}
	return err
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
	if len(l.exclusions) > 0 && (o.By == 0 || !edition.DoubtDiesWithTrade.In(l.view.market.Edition())) {
		o.decision = l.excludedBy[target]
	}
	if o.By == 0 {
		o.By, o.excluded = o.decision, o.decision != 0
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
	if d == nil || l.touches(h.First, h.Last(), d) {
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
	return l.addDigest(h.First, d)
}

// addDigest adds the trades of a digest whose offsets are from a position.
func (l *loader) addDigest(first int64, d *digest.Digest) error {
	for rest := d.Tallies; len(rest) > 0; {
		n := 0 // a symbol's tallies are side by side
		for ; n < len(rest) && rest[n].Symbol == rest[0].Symbol; n++ {
			rest[n].Last.Offset += first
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

// touches reports whether an exclusion or a correction may bear on some trades, whose digest is then of no use.
func (l *loader) touches(first, last int64, d *digest.Digest) bool {
	if slices.ContainsFunc(l.exclusions, func(e aggregate.Ruling) bool { return d.MayHave(e.TradeID) }) {
		return true
	}
	for position := first; position <= last && l.view.market.Corrected(l.Date); position++ {
		if l.view.market.VoidedBy(position) != 0 {
			return true
		}
	}
	return false
}

// SessionBefore returns a day's data as far as an earlier snapshot had it, under this one's decisions.
func (v *Snapshot) SessionBefore(ctx context.Context, earlier *Snapshot, day events.Date, index string) (*Session, error) {
	known := *v
	known.outline, known.sessions = earlier.outline, v.sessionsOf(earlier)
	return known.Session(ctx, day, index)
}
