package composition

import (
	"context"
	"iter"
	"slices"
	"time"

	"github.com/shopspring/decimal"

	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/digest"
	"github.com/indexledger/indexledger/internal/base/num"
	"github.com/indexledger/indexledger/projections/internal/display"
	"github.com/indexledger/indexledger/projections/internal/engine"
	"github.com/indexledger/indexledger/projections/internal/history"
	"github.com/indexledger/indexledger/projections/internal/marketdata"
	"github.com/indexledger/indexledger/projections/internal/question"
)

// A Tick is an index's level just after a trade (KASE Art. 2.3; MSE 3.1.3).
type Tick struct {
	Index    string
	Date     events.Date
	Time     time.Time // in market time
	TradeID  string    // empty for the level at the open
	Symbol   string
	Price    decimal.NullDecimal // in the market's currency
	Level    decimal.Decimal
	Position int64 // of the trade
}

// Ticks returns a day's ticks in the order of their trades; the zero day is the latest. They are
// worked out as they are read, and can be read again.
func Ticks(ctx context.Context, v *history.View, index string, day events.Date) (iter.Seq2[Tick, error], error) {
	r, err := openSession(ctx, v, index, day)
	if err != nil {
		return nil, err
	}
	tp, err := v.Tape(ctx, r.Day(), 0, tickFilter(r))
	if err != nil {
		return nil, err
	}
	return func(yield func(Tick, error) bool) {
		t := newTicker(r)
		for position, trade := range tp.Play() {
			if tick, err := t.trade(position, trade); !yield(tick, err) || err != nil {
				return
			}
		}
	}, nil
}

// TickAt returns the last tick of a market day at or before a moment, or else the level at the open.
func TickAt(ctx context.Context, v *history.View, index string, day events.Date, moment time.Time) (Tick, error) {
	r, err := openSession(ctx, v, index, day)
	if err != nil {
		return Tick{}, err
	}
	counts := tickFilter(r)
	tp, err := v.Tape(ctx, r.Day(), 0, func(t *events.Trade) bool {
		return !t.Time.After(moment) && counts(t)
	})
	if err != nil {
		return Tick{}, err
	}
	t := newTicker(r)
	tick := Tick{Index: r.Index().ID, Date: r.Day(), Time: moment.In(v.Zone()), Level: t.level()}
	for position, trade := range tp.Play() {
		if tick, err = t.trade(position, trade); err != nil {
			return Tick{}, err
		}
	}
	return tick, nil
}

// TicksSince returns the ticks of the latest day's trades that an earlier view did not have, at a
// cost that depends on them and not on the rest of the day. A trade that arrives late gives the level
// as it is now, with each member at its latest price, so the last tick is always the day's last so far.
func TicksSince(ctx context.Context, v *history.View, earlier *history.View, index string) ([]Tick, error) {
	if err := v.Follows(earlier.Snapshot); err != nil {
		return nil, err
	}
	r, err := openSession(ctx, v, index, v.LastDay())
	if err != nil {
		return nil, err
	}
	t := newTicker(r)
	s, err := v.SessionBefore(ctx, earlier.Snapshot, r.Day(), r.Index().ID)
	if err != nil {
		return nil, err
	}
	for _, number := range r.Members() {
		if last := s.Of(r.Holding(number).Security).Last(tickMethods(r)...); last != nil {
			if _, err := t.set(number, last); err != nil {
				return nil, err
			}
		}
	}
	tp, err := v.Tape(ctx, r.Day(), earlier.Position(), tickFilter(r))
	if err != nil {
		return nil, err
	}
	ticks := make([]Tick, 0, tp.Len())
	for position, trade := range tp.Play() {
		tick, err := t.trade(position, trade)
		if err != nil {
			return nil, err
		}
		ticks = append(ticks, tick)
	}
	return ticks, nil
}

// openSession returns an index's run after the open of a day.
func openSession(ctx context.Context, v *history.View, index string, day events.Date) (*engine.Run, error) {
	x, err := v.Index(index)
	if err != nil {
		return nil, err
	}
	if !engine.TraitsOf(x).HasDivisor {
		return nil, question.Invalid("%s is calculated at the close only, so it has no ticks", x.ID)
	}
	if day, err = v.ShownDay(x, day); err != nil {
		return nil, err
	}
	if first, _ := v.Span(x); day == first {
		return nil, question.NotFound("%s starts at the close of %s; its first ticks are on %s", x.ID, day, v.TradingDay(day, 1))
	}
	return v.RunTo(ctx, x, day, true)
}

func tickMethods(r *engine.Run) []events.Method {
	return slices.DeleteFunc(slices.Clone(r.Rules().Methods), func(m events.Method) bool {
		return r.Rules().TickMethods != nil && !slices.Contains(r.Rules().TickMethods, m)
	})
}

// tickFilter returns whether a trade gives a tick: a member's, by a tick method, and not excluded.
func tickFilter(r *engine.Run) func(*events.Trade) bool {
	methods, members, excluded := tickMethods(r), r.MemberNumbers(), map[events.Target]bool{}
	for _, ruling := range r.Data().Market().Exclusions(r.Day(), r.Index().ID) {
		excluded[ruling.Target] = true
	}
	return func(t *events.Trade) bool {
		_, member := members[t.Symbol]
		return member && slices.Contains(methods, t.Method) && !excluded[events.Target{Date: t.Date, Symbol: t.Symbol, TradeID: t.ID}]
	}
}

// A ticker follows the value through a session. It changes the value by each trade's exact difference,
// so however many trades pass, a tick equals a fresh calculation.
type ticker struct {
	run      *engine.Run
	numbers  map[string]int
	holdings []*engine.Holding // by number, as are the next two
	prices   []decimal.Decimal
	latest   []digest.Last
	value    num.Sum
	point    decimal.Decimal // the value that makes one point
}

func newTicker(r *engine.Run) *ticker {
	t, size := &ticker{run: r, numbers: r.MemberNumbers(), point: r.Figures().PointValue()}, len(r.Data().Market().Securities())
	t.prices, t.latest = make([]decimal.Decimal, size), make([]digest.Last, size)
	t.holdings = make([]*engine.Holding, size)
	for _, number := range r.Members() {
		h := r.Holding(number)
		t.holdings[number], t.prices[number] = h, h.Price.Value
		t.value.AddProduct(h.Price.Value, h.Units)
	}
	return t
}

// set returns a trade's price in the market's currency, and takes it if the trade is the member's latest.
func (t *ticker) set(number int, last *digest.Last) (decimal.Decimal, error) {
	r, h := t.run, t.holdings[number]
	price, _, err := r.Convert(marketdata.SourcePrice{Price: last.Price.Decimal(), Position: last.Offset}, h.Security, "")
	if err != nil {
		return price, &engine.IncalculableError{Index: r.Index().ID, Date: r.Day(), Cause: err}
	}
	if last.After(&t.latest[number]) {
		t.value.AddProduct(price.Sub(t.prices[number]), h.Units)
		t.prices[number], t.latest[number] = price, *last
	}
	return price, nil
}

func (t *ticker) trade(position int64, e *events.Trade) (Tick, error) {
	price, err := t.set(t.numbers[e.Symbol], &digest.Last{Time: e.Time.UnixNano(), ID: e.ID, Price: e.Price, Offset: position})
	if err != nil {
		return Tick{}, err
	}
	if price.Exponent() < -2 {
		price = display.Readable(price)
	}
	return Tick{t.run.Index().ID, e.Date, e.Time.In(t.run.Data().Zone()), e.ID, e.Symbol, num.Some(display.Padded(price, 2)), t.level(), position}, nil
}

func (t *ticker) level() decimal.Decimal {
	return num.Quotient(t.value.Decimal(), t.point, t.run.Rules().LevelPlaces)
}
