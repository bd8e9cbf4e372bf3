package projections

import (
	"context"
	"iter"
	"slices"
	"time"

	"github.com/shopspring/decimal"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/digest"
	"github.com/indexledger/indexledger/internal/base/num"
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
func (v *View) Ticks(ctx context.Context, index string, day events.Date) (iter.Seq2[Tick, error], error) {
	r, err := v.openSession(ctx, index, day)
	if err != nil {
		return nil, err
	}
	tp, err := v.tape(ctx, r.day, v.tradeBatches(r.day), r.tickFilter())
	if err != nil {
		return nil, err
	}
	return func(yield func(Tick, error) bool) {
		t := r.newTicker()
		for position, trade := range tp.play() {
			if tick, err := t.trade(position, trade); !yield(tick, err) || err != nil {
				return
			}
		}
	}, nil
}

// TickAt returns the last tick of a market day at or before a moment, or else the level at the open.
func (v *View) TickAt(ctx context.Context, index string, day events.Date, moment time.Time) (Tick, error) {
	r, err := v.openSession(ctx, index, day)
	if err != nil {
		return Tick{}, err
	}
	counts := r.tickFilter()
	tp, err := v.tape(ctx, r.day, v.tradeBatches(r.day), func(t *events.Trade) bool {
		return !t.Time.After(moment) && counts(t)
	})
	if err != nil {
		return Tick{}, err
	}
	t := r.newTicker()
	tick := Tick{Index: r.index.ID, Date: r.day, Time: moment.In(v.zone()), Level: t.level()}
	for position, trade := range tp.play() {
		if tick, err = t.trade(position, trade); err != nil {
			return Tick{}, err
		}
	}
	return tick, nil
}

// TicksSince returns the ticks of the latest day's trades that an earlier view did not have, at a
// cost that depends on them and not on the rest of the day. A trade that arrives late gives the level
// as it is now, with each member at its latest price, so the last tick is always the day's last so far.
func (v *View) TicksSince(ctx context.Context, earlier *View, index string) ([]Tick, error) {
	r, err := v.openSession(ctx, index, v.lastDay)
	if err != nil {
		return nil, err
	}
	t, batches := r.newTicker(), v.tradeBatches(r.day)
	// What was known of the day is seen through this view's decisions.
	known := *v
	known.days = []dataDay{{date: r.day, batches: earlier.batches(r.day)}}
	if known.memo = earlier.memo; v.departsFrom(earlier) == 0 {
		known.memo = newMemo()
	}
	s, err := known.session(ctx, r.day, r.index.ID)
	if err != nil {
		return nil, err
	}
	for _, number := range r.members {
		if last := s.of(r.holdings[number].security).last(r.tickMethods()...); last != nil {
			if _, err := t.set(number, last); err != nil {
				return nil, err
			}
		}
	}
	tp, err := v.tape(ctx, r.day, batches[len(earlier.tradeBatches(r.day)):], r.tickFilter())
	if err != nil {
		return nil, err
	}
	ticks := make([]Tick, 0, len(tp.entries))
	for position, trade := range tp.play() {
		tick, err := t.trade(position, trade)
		if err != nil {
			return nil, err
		}
		ticks = append(ticks, tick)
	}
	return ticks, nil
}

// openSession returns an index's run after the open of a day.
func (v *View) openSession(ctx context.Context, index string, day events.Date) (*run, error) {
	x, err := v.Index(index)
	if err != nil {
		return nil, err
	}
	if x.Versions[0].Rules.Formula != aggregate.ByDivisor {
		return nil, invalid("%s is calculated at the close only, so it has no ticks", x.ID)
	}
	if day, err = v.shownDay(x, day); err != nil {
		return nil, err
	}
	if first, _ := v.span(x); day == first {
		return nil, notFound("%s starts at the close of %s; its first ticks are on %s", x.ID, day, v.TradingDay(day, 1))
	}
	return v.runTo(ctx, x, day, true)
}

func (r *run) tickMethods() []events.Method {
	return slices.DeleteFunc(slices.Clone(r.rules.Methods), func(m events.Method) bool {
		return r.rules.TickMethods != nil && !slices.Contains(r.rules.TickMethods, m)
	})
}

// tickFilter returns whether a trade gives a tick: a member's, by a tick method, and not excluded.
func (r *run) tickFilter() func(*events.Trade) bool {
	methods, members, excluded := r.tickMethods(), r.memberNumbers(), map[events.Target]bool{}
	for _, ruling := range r.view.market.Exclusions(r.day, r.index.ID) {
		excluded[ruling.Target] = true
	}
	return func(t *events.Trade) bool {
		_, member := members[t.Symbol]
		return member && slices.Contains(methods, t.Method) && !excluded[events.Target{Date: t.Date, Symbol: t.Symbol, TradeID: t.ID}]
	}
}

func (r *run) memberNumbers() map[string]int {
	numbers := make(map[string]int, len(r.members))
	for _, number := range r.members {
		numbers[r.holdings[number].security.Symbol(r.day)] = number
	}
	return numbers
}

// A ticker follows the value through a session. It changes the value by each trade's exact difference,
// so however many trades pass, a tick equals a fresh calculation.
type ticker struct {
	run     *run
	numbers map[string]int
	prices  []decimal.Decimal
	latest  []digest.Last
	value   num.Sum
}

func (r *run) newTicker() *ticker {
	t := &ticker{run: r, numbers: r.memberNumbers()}
	t.prices, t.latest = make([]decimal.Decimal, len(r.holdings)), make([]digest.Last, len(r.holdings))
	for _, number := range r.members {
		h := &r.holdings[number]
		t.prices[number] = h.price.value
		t.value.AddProduct(h.price.value, h.units)
	}
	return t
}

// set returns a trade's price in the market's currency, and takes it if the trade is the member's latest.
func (t *ticker) set(number int, last *digest.Last) (decimal.Decimal, error) {
	r, h := t.run, &t.run.holdings[number]
	price, _, err := r.convert(finding{price: last.Price.Decimal(), position: last.Offset}, h.security, "")
	if err != nil {
		return price, &IncalculableError{r.index.ID, r.day, err}
	}
	if last.After(&t.latest[number]) {
		t.value.AddProduct(price.Sub(t.prices[number]), h.units)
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
		price = readable(price)
	}
	return Tick{t.run.index.ID, e.Date, e.Time.In(t.run.view.zone()), e.ID, e.Symbol, some(padded(price, 2)), t.level(), position}, nil
}

func (t *ticker) level() decimal.Decimal {
	return num.Quotient(t.value.Decimal(), t.run.divisor, t.run.rules.LevelPlaces)
}
