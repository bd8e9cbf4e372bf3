package composition

import (
	"cmp"
	"context"
	"slices"

	"github.com/shopspring/decimal"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/num"
	"github.com/indexledger/indexledger/internal/base/private"
	"github.com/indexledger/indexledger/internal/base/rulebook"
	"github.com/indexledger/indexledger/projections/internal/display"
	"github.com/indexledger/indexledger/projections/internal/engine"
	"github.com/indexledger/indexledger/projections/internal/history"
	"github.com/indexledger/indexledger/projections/internal/question"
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
	Repayment                                    decimal.NullDecimal // of principal, in money a bond, where the index credits it
	Duration, ModifiedDuration                   decimal.NullDecimal // of a bond, in years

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
func Constituents(ctx context.Context, v *history.View, index string, day events.Date, nextOpen bool) (Composition, error) {
	x, err := v.Index(index)
	if err == nil {
		day, err = v.ShownDay(x, day)
	}
	if err != nil {
		return Composition{}, err
	}
	if nextOpen {
		next := v.TradingDay(day, 1)
		if v.MayHaveTradedUnseen(day, next) {
			return Composition{}, question.NotFound("the market may have traded on the weekend after %s, which this pack does not cover; ask for a later one", day)
		}
		if day = next; x.Terminated() != 0 && day >= x.Terminated() {
			return Composition{}, question.NotFound("%s has no next open: it ends on %s", x.ID, x.Terminated())
		}
	}
	r, err := v.RunTo(ctx, x, day, nextOpen)
	if err != nil {
		return Composition{}, err
	}
	if nextOpen && r.Traits().InMoney {
		if r, err = r.TotalAtOpen(); err != nil {
			return Composition{}, &engine.IncalculableError{Index: x.ID, Date: day, Cause: err}
		}
	}
	return Of(r)
}

// Of returns a run's members as they stand.
func Of(r *engine.Run) (Composition, error) {
	c := Composition{Index: r.Index().ID, Date: r.Day(), Formula: r.Rules().Formula, Bonds: engine.TakesBonds(r.Rules()), Terms: terms(r, nil)}
	if r.Weighing().Limit.IsPositive() {
		c.Cap = num.Some(r.Weighing().Limit)
	}
	values, total, err := r.Values()
	if err != nil {
		return c, &engine.IncalculableError{Index: r.Index().ID, Date: r.Day(), Cause: err}
	}
	byIssuer := map[string]decimal.Decimal{}
	for i, number := range r.Members() {
		member := constituent(r, r.Holding(number))
		member.Value, member.Weight = display.Money(values[i]), engine.WeightOf(values[i], total)
		byIssuer[member.Issuer] = byIssuer[member.Issuer].Add(values[i])
		c.Members = append(c.Members, member)
	}
	for i := range c.Members {
		c.Members[i].IssuerValue = display.Money(byIssuer[c.Members[i].Issuer])
	}
	slices.SortFunc(c.Members, func(a, b Constituent) int { return cmp.Or(b.Weight.Cmp(a.Weight), cmp.Compare(a.Symbol, b.Symbol)) })
	return c, nil
}

func constituent(r *engine.Run, h *engine.Holding) Constituent {
	listing := h.Security.Listing(r.Day())
	c := Constituent{
		Symbol: h.Security.Symbol(r.Day()), Name: listing.Name, Issuer: listing.Issuer,
		Quantity: display.Readable(h.Quantity), Factor: display.Readable(h.Factor), Terms: terms(r, h),
	}
	if h.Priced() && r.Traits().NeedsPrices {
		c.Price, c.PriceSource, c.PriceDate, c.PriceEvent = num.Some(display.Money(h.Price.Value)), string(h.Price.Source), h.Price.Date, h.Price.Position
	}
	if h.Counted() {
		c.Shares = num.Some(display.Readable(h.Shares))
	}
	if part, err := h.FreeFloat(r.Rules(), r.Day()); err == nil {
		c.FreeFloat = num.Some(display.Readable(display.Fraction(part)))
	}
	if !h.Dividend.Amount.IsZero() && r.Traits().HasDivisor && r.Day() > r.Base() {
		c.Dividend = num.Some(display.Money(h.Dividend.Amount))
	}
	if face, err := r.Face(h, r.Day()); err == nil {
		c.setBondFigures(r, h, face)
	}
	return c
}

func (c *Constituent) setBondFigures(r *engine.Run, h *engine.Holding, face decimal.Decimal) {
	money := func(amount decimal.Decimal) decimal.NullDecimal { return num.Some(display.Money(num.Settle(amount))) }
	b := &h.Bond
	c.Face = num.Some(display.Money(face))
	if accrued := r.Accrued(h); accrued.Valid {
		c.Accrued = money(accrued.Decimal.Mul(face).Shift(-2))
	}
	if b.Before.Date == r.Previous() && r.Day() > r.Base() {
		c.PreviousPrice, c.PreviousFace = num.Some(display.Money(b.Before.Price)), num.Some(display.Money(b.UnpaidFace))
		if r.Rules().CouponReturn {
			c.PreviousAccrued = money(b.Before.Accrued.Mul(b.Before.Face).Shift(-2))
		}
	}
	if b.Today.Date != r.Day() { // the day has not closed, or the index is a total
		return
	}
	c.Coupon, c.Yield = money(b.Coupon), decimal.NullDecimal{Decimal: b.Yield.Decimal.Round(display.FractionPlaces), Valid: b.Yield.Valid}
	if r.Rules().CreditRepayments {
		c.Repayment = money(b.Repayment)
	}
	if a, ok := r.Analyse(h); ok {
		c.Duration, c.ModifiedDuration = engine.Years(a.Duration, display.FractionPlaces), engine.Years(a.ModifiedDuration, display.FractionPlaces)
	}
}

// terms returns the rulebook's terms for a member, or with nil for the index.
func terms(r *engine.Run, h *engine.Holding) []Term {
	var terms []Term
	book := private.Of(r.Index()).Rulebook(r.Day())
	for _, term := range book.Terms {
		if term.Figure.OfMember() != (h != nil) || h == nil && r.Figures().Divisor.IsZero() {
			continue
		}
		if value := TermValue(r, term.Figure, h); value.Valid {
			terms = append(terms, Term{term.Name, value.Decimal, term.Figure.Meaning(book.Articles)})
		}
	}
	return terms
}

// TermValue returns one of the figures that a rulebook has a name for: a member's, or with nil the index's.
func TermValue(r *engine.Run, figure rulebook.Figure, h *engine.Holding) decimal.NullDecimal {
	switch figure {
	case rulebook.Divisor:
		return num.Some(r.ShownDivisor(r.Figures().Divisor))
	case rulebook.DivisorAtBase:
		return num.Some(display.Money(r.Figures().Divisor.Mul(r.Rules().BaseValue.Decimal())))
	case rulebook.BaseCapitalisation:
		return num.Some(display.Money(r.Figures().FirstDivisor.Mul(r.Rules().BaseValue.Decimal())))
	case rulebook.Continuity:
		return num.Some(display.WithDigits(num.Div(r.Figures().FirstDivisor, r.Figures().Divisor)))
	case rulebook.Factor:
		return num.Some(display.Fraction(h.Factor))
	case rulebook.FloatFactor:
		if h.Counted() {
			return num.Some(display.Fraction(num.Div(h.Units, h.Shares)))
		}
	case rulebook.FloatScore, rulebook.Liquidity, rulebook.LiquidityScore:
		if s := h.Scores; s.Known && r.Rules().Weighting == aggregate.Banded {
			return num.Some([]decimal.Decimal{s.Float, display.Fraction(s.Coefficient), s.Liquidity}[figure-rulebook.FloatScore])
		}
	}
	return decimal.NullDecimal{}
}
