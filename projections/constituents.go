package projections

import (
	"cmp"
	"context"
	"slices"

	"github.com/shopspring/decimal"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/events/store"
	"github.com/indexledger/indexledger/internal/base/num"
	"github.com/indexledger/indexledger/internal/base/rulebook"
)

// A Composition is an index's members at one moment.
type Composition struct {
	Index   string
	Date    events.Date
	Formula aggregate.Formula
	Bonds   bool
	Cap     decimal.NullDecimal // on a member's weight, at the last rebalance
	Terms   []Term              // of the index
	Members []Constituent       // the heaviest first
}

// A Constituent is one member of an index.
type Constituent struct {
	Symbol, Name, Issuer string

	Price       decimal.NullDecimal // in the market's currency; for a bond, clean and in percent of face
	PriceSource string
	PriceDate   events.Date
	PriceEvent  int64 // the position of the trade or row behind it

	Shares    decimal.NullDecimal
	FreeFloat decimal.NullDecimal
	Quantity  decimal.Decimal
	Factor    decimal.Decimal // uncut, so that the level can be recomputed; it is shown to ten places
	Value     decimal.Decimal
	Weight    decimal.Decimal
	Dividend  decimal.NullDecimal // a share, earned in points today

	IssuerValue decimal.Decimal // of all the issuer's members (KASE Art. 3.4)

	Face, Accrued, Coupon, Yield                 decimal.NullDecimal // of a bond: three in money a bond, the last in percent
	PreviousPrice, PreviousFace, PreviousAccrued decimal.NullDecimal // of a bond, on the other side of the day's link

	Terms []Term
}

// A Term is a figure under the rulebook's own name for it.
type Term struct {
	Name    string
	Value   decimal.Decimal
	Meaning string // in this package's words, with the article
}

// Constituents returns an index's members at the close of a day; the zero day is the latest. With
// nextOpen it returns them as the following trading day will start, after that open's changes.
func (v *View) Constituents(ctx context.Context, index string, day events.Date, nextOpen bool) (Composition, error) {
	x, err := v.Index(index)
	if err == nil {
		day, err = v.shownDay(x, day)
	}
	if err != nil {
		return Composition{}, err
	}
	if nextOpen {
		next := v.TradingDay(day, 1)
		if v.horizon != 0 && slices.ContainsFunc(v.headers, func(h *store.Header) bool {
			return h.Type.Daily() && h.Date > max(day, v.horizon) && h.Date < next && v.market.Calendar(h.Date) == ""
		}) {
			return Composition{}, notFound("the market may have traded on the weekend after %s, which this pack does not cover; ask for a later one", day)
		}
		if day = next; x.Terminated() != 0 && day >= x.Terminated() {
			return Composition{}, notFound("%s has no next open: it ends on %s", x.ID, x.Terminated())
		}
	}
	r, err := v.runTo(ctx, x, day, nextOpen)
	if err != nil {
		return Composition{}, err
	}
	if formula := r.rules.Formula; nextOpen && (formula == aggregate.ValueTotal || formula == aggregate.FaceTotal) {
		if err := r.closeTotal(); err != nil { // at the prices that are held
			return Composition{}, &IncalculableError{x.ID, day, err}
		}
	}
	return r.composition()
}

func (r *run) composition() (Composition, error) {
	c := Composition{Index: r.index.ID, Date: r.day, Formula: r.rules.Formula, Bonds: takesBonds(r.rules), Terms: r.terms(nil)}
	if r.weighing.limit.IsPositive() {
		c.Cap = some(r.weighing.limit)
	}
	values, total, err := r.values()
	if err != nil {
		return c, &IncalculableError{r.index.ID, r.day, err}
	}
	byIssuer := map[string]decimal.Decimal{}
	for i, number := range r.members {
		member := r.constituent(&r.holdings[number])
		member.Value, member.Weight = money(values[i]), weightOf(values[i], total)
		byIssuer[member.Issuer] = byIssuer[member.Issuer].Add(values[i])
		c.Members = append(c.Members, member)
	}
	for i := range c.Members {
		c.Members[i].IssuerValue = money(byIssuer[c.Members[i].Issuer])
	}
	slices.SortFunc(c.Members, func(a, b Constituent) int { return cmp.Or(b.Weight.Cmp(a.Weight), cmp.Compare(a.Symbol, b.Symbol)) })
	return c, nil
}

// values returns what each member counts for, in money, and their sum.
func (r *run) values() (values []decimal.Decimal, total decimal.Decimal, err error) {
	values = make([]decimal.Decimal, len(r.members))
	for i, number := range r.members {
		h := &r.holdings[number]
		each, err := r.unitValue(h)
		if err != nil {
			return nil, total, err
		}
		values[i] = each.Mul(h.units)
		total = total.Add(values[i])
	}
	return values, total, nil
}

func weightOf(value, total decimal.Decimal) decimal.Decimal {
	if total.IsZero() {
		return fraction(total)
	}
	return fraction(num.Div(value, total))
}

func (r *run) constituent(h *holding) Constituent {
	listing := h.security.Listing(r.day)
	c := Constituent{
		Symbol: h.security.Symbol(r.day), Name: listing.Name, Issuer: listing.Issuer,
		Quantity: readable(h.quantity), Factor: readable(h.factor), Terms: r.terms(h),
	}
	if h.priced() && r.rules.Formula != aggregate.FaceTotal {
		c.Price, c.PriceSource, c.PriceDate, c.PriceEvent = some(money(h.price.value)), string(h.price.source), h.price.date, h.price.position
	}
	if h.counted() {
		c.Shares = some(readable(h.shares))
	}
	if part, err := h.freeFloat(r.rules, r.day); err == nil {
		c.FreeFloat = some(readable(fraction(part)))
	}
	if !h.dividend.amount.IsZero() && r.rules.Formula == aggregate.ByDivisor && r.day > r.base {
		c.Dividend = some(money(h.dividend.amount))
	}
	if face, err := r.face(h, r.day); err == nil {
		b, inMoney := &h.bond, func(percent decimal.Decimal) decimal.NullDecimal {
			return some(money(num.Settle(percent.Mul(face).Shift(-2))))
		}
		if c.Face = some(money(face)); b.terms.Coupon != events.Floating {
			c.Accrued = inMoney(b.schedule.Accrued(r.day))
		}
		if b.before.date == r.previous && r.day > r.base {
			c.PreviousPrice, c.PreviousFace = some(money(b.before.price)), some(money(b.before.face))
			if r.rules.CouponReturn {
				c.PreviousAccrued = some(money(num.Settle(b.before.accrued.Mul(b.before.face).Shift(-2))))
			}
		}
		if b.today.date == r.day {
			c.Coupon, c.Yield = inMoney(b.coupon), decimal.NullDecimal{Decimal: b.yield.Decimal.Round(fractionPlaces), Valid: b.yield.Valid}
		}
	}
	return c
}

// terms returns the rulebook's terms for a member, or with nil for the index.
func (r *run) terms(h *holding) []Term {
	var terms []Term
	book := rulebook.Named(r.rules.Rulebook)
	for _, term := range book.Terms {
		if term.Figure.OfMember() != (h != nil) || h == nil && r.divisor.IsZero() {
			continue
		}
		if value := r.figure(term.Figure, h); value.Valid {
			terms = append(terms, Term{term.Name, value.Decimal, term.Figure.Meaning(book.Articles)})
		}
	}
	return terms
}

func (r *run) figure(figure rulebook.Figure, h *holding) decimal.NullDecimal {
	switch figure {
	case rulebook.Divisor:
		return some(r.shownDivisor(r.divisor))
	case rulebook.DivisorAtBase:
		return some(money(r.divisor.Mul(r.rules.BaseValue.Decimal())))
	case rulebook.BaseCapitalisation:
		return some(money(r.firstDivisor.Mul(r.rules.BaseValue.Decimal())))
	case rulebook.Continuity:
		return some(withDigits(num.Div(r.firstDivisor, r.divisor)))
	case rulebook.Factor:
		return some(fraction(h.factor))
	case rulebook.FloatFactor:
		if h.counted() {
			return some(fraction(num.Div(h.units, h.shares)))
		}
	case rulebook.FloatScore, rulebook.Liquidity, rulebook.LiquidityScore:
		if s := h.scores; s != nil && r.rules.Weighting == aggregate.Banded {
			return some([]decimal.Decimal{s.float, fraction(s.coefficient), s.liquidity}[figure-rulebook.FloatScore])
		}
	}
	return decimal.NullDecimal{}
}
