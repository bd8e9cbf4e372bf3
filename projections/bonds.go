package projections

import (
	"fmt"

	"github.com/shopspring/decimal"

	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/num"
	"github.com/indexledger/indexledger/projections/internal/bond"
)

// bondState is what a holding knows of a bond.
type bondState struct {
	terms    *events.Bond // those that the next two were made from
	schedule *bond.Schedule
	par      decimal.Decimal

	today, before bondDay
	coupon        decimal.Decimal // paid since the previous trading day, in percent of face
	yield         decimal.NullDecimal
}

// A bondDay is one bond at one close.
type bondDay struct {
	date           events.Date
	price, accrued decimal.Decimal // in percent of face
	face           decimal.Decimal // in the market's currency
}

// termsOn returns a bond's terms on a day; one that had none yet gets today's.
func (r *run) termsOn(h *holding, day events.Date) (*bondState, error) {
	terms := h.security.Terms(day)
	if terms == nil {
		terms = h.security.Terms(r.day)
	}
	if terms == nil {
		return nil, fmt.Errorf("%s has no terms; import them in the bonds table", h.security.Symbol(r.day))
	}
	if b := &h.bond; b.terms != terms {
		b.terms, b.par = terms, terms.Face.Decimal()
		b.schedule = bond.New(bond.Terms{
			Maturity: terms.Maturity, Issue: terms.IssueDate, Frequency: int(terms.Frequency), DayCount: terms.DayCount,
			Rate: events.Number(terms.Coupon).Decimal(), Discount: terms.Coupon == "" || terms.Coupon == "0",
		})
	}
	return &h.bond, nil
}

// face returns a bond's face on a day, converted and indexed (KASE Art. 2.5, 7.3).
func (r *run) face(h *holding, day events.Date) (decimal.Decimal, error) {
	b, err := r.termsOn(h, day)
	if err != nil {
		return decimal.Zero, err
	}
	face, market := b.par, r.view.market
	convert := func(currency string, per decimal.Decimal) error {
		rate, err := market.Rate(currency, day)
		if err != nil {
			return fmt.Errorf("for the face of %s, %w", h.security.Symbol(day), err)
		}
		face = num.Scale(face, rate.Value, per)
		return nil
	}
	if currency := h.security.Listing(day).Currency; currency != market.Definition().Currency {
		if err := convert(currency, num.One); err != nil {
			return face, err
		}
	}
	switch b.terms.IndexedTo {
	case "":
	case events.CPI:
		ratios := h.security.Facts(events.IndexRatio, day)
		if len(ratios) == 0 {
			return face, fmt.Errorf("%s is indexed to cpi, and has no index_ratio by %s; import one in the facts table", h.security.Symbol(day), day)
		}
		face = face.Mul(events.Number(ratios[len(ratios)-1].Event.Value).Decimal())
	default:
		err = convert(b.terms.IndexedTo, b.terms.IndexRate.Decimal())
	}
	return face, err
}

// bondOn values a bond at the price that is held now, with the face and accrued interest of a day.
func (r *run) bondOn(h *holding, day events.Date) (bondDay, error) {
	price, err := h.heldPrice(r.day)
	if err != nil {
		return bondDay{}, err
	}
	face, err := r.face(h, day)
	if err != nil {
		return bondDay{}, err
	}
	return bondDay{day, price, h.bond.schedule.Accrued(day), face}, nil
}

// yieldOf returns a bond's yield at today's close. A stated yield wins, whichever source gave the price.
func (r *run) yieldOf(h *holding, s *session) decimal.NullDecimal {
	if stated := s.of(h.security).stated.yield; stated != "" {
		return some(stated.Decimal())
	}
	if h.bond.terms.Coupon == events.Floating {
		return decimal.NullDecimal{}
	}
	yield, ok := h.bond.schedule.Yield(r.day, h.price.value)
	return decimal.NullDecimal{Decimal: yield, Valid: ok}
}
