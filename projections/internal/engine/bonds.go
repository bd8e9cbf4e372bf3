package engine

import (
	"fmt"

	"github.com/shopspring/decimal"

	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/num"
	"github.com/indexledger/indexledger/projections/internal/bond"
	"github.com/indexledger/indexledger/projections/internal/marketdata"
)

// A BondState is what a holding knows of a bond.
type BondState struct {
	Today, Before BondDay
	Coupon        decimal.Decimal // paid since the previous trading day, in percent of face
	Yield         decimal.NullDecimal
}

// bondTerms are a bond's terms, with what was worked out from them.
type bondTerms struct {
	*events.Bond
	schedule *bond.Schedule
	par      decimal.Decimal
}

// A BondDay is one bond at one close.
type BondDay struct {
	Date           events.Date
	Price, Accrued decimal.Decimal // in percent of face
	Face           decimal.Decimal // in the market's currency
}

// termsOn returns a bond's terms on a day; one that had none yet gets today's.
func (r *Run) termsOn(h *Holding, day events.Date) (*bondTerms, error) {
	terms := h.Security.Terms(day)
	if terms == nil {
		terms = h.Security.Terms(r.day)
	}
	if terms == nil {
		return nil, fmt.Errorf("%s has no terms; import them in the bonds table", h.Security.Symbol(r.day))
	}
	if b := &h.terms; b.Bond != terms {
		b.Bond, b.par = terms, terms.Face.Decimal()
		b.schedule = bond.New(bond.Terms{
			Maturity: terms.Maturity, Issue: terms.IssueDate, Frequency: int(terms.Frequency), DayCount: terms.DayCount,
			Rate: events.Number(terms.Coupon).Decimal(), Discount: terms.Coupon == "" || terms.Coupon == "0",
		})
	}
	return &h.terms, nil
}

// Face returns a bond's face on a day, converted and indexed (KASE Art. 2.5, 7.3).
func (r *Run) Face(h *Holding, day events.Date) (decimal.Decimal, error) {
	b, err := r.termsOn(h, day)
	if err != nil {
		return decimal.Zero, err
	}
	face, market := b.par, r.data.Market()
	convert := func(currency string, per decimal.Decimal) error {
		rate, err := market.Rate(currency, day)
		if err != nil {
			return fmt.Errorf("for the face of %s, %w", h.Security.Symbol(day), err)
		}
		face = num.Scale(face, rate.Value, per)
		return nil
	}
	if currency := h.Security.Listing(day).Currency; currency != market.Definition().Currency {
		if err := convert(currency, num.One); err != nil {
			return face, err
		}
	}
	switch b.IndexedTo {
	case "":
	case events.CPI:
		ratios := h.Security.Facts(events.IndexRatio, day)
		if len(ratios) == 0 {
			return face, fmt.Errorf("%s is indexed to cpi, and has no index_ratio by %s; import one in the facts table", h.Security.Symbol(day), day)
		}
		face = face.Mul(events.Number(ratios[len(ratios)-1].Event.Value).Decimal())
	default:
		err = convert(b.IndexedTo, b.IndexRate.Decimal())
	}
	return face, err
}

// bondOn values a bond at the price that is held now, with the face and accrued interest of a day.
func (r *Run) bondOn(h *Holding, day events.Date) (BondDay, error) {
	price, err := h.UsablePrice(r.day)
	if err != nil {
		return BondDay{}, err
	}
	face, err := r.Face(h, day)
	if err != nil {
		return BondDay{}, err
	}
	return BondDay{day, price, h.terms.schedule.Accrued(day), face}, nil
}

// yieldOf returns a bond's yield at today's close. A stated yield wins, whichever source gave the price.
func (r *Run) yieldOf(h *Holding, s *marketdata.Session) decimal.NullDecimal {
	if stated := s.Of(h.Security).Stated.Yield; stated != "" {
		return num.Some(stated.Decimal())
	}
	if h.terms.Coupon == events.Floating {
		return decimal.NullDecimal{}
	}
	yield, ok := h.terms.schedule.Yield(r.day, h.Price.Value)
	return decimal.NullDecimal{Decimal: yield, Valid: ok}
}

// Accrued returns a bond's accrued interest today, in percent of face. A floater has none that is known.
func (r *Run) Accrued(h *Holding) decimal.NullDecimal {
	terms, err := r.termsOn(h, r.day)
	if err != nil || terms.Coupon == events.Floating {
		return decimal.NullDecimal{}
	}
	return num.Some(terms.schedule.Accrued(r.day))
}
