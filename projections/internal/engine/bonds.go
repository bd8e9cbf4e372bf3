package engine

import (
	"fmt"

	"github.com/shopspring/decimal"

	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/num"
	"github.com/indexledger/indexledger/projections/internal/bond"
)

// A BondState is what a holding knows of a bond.
type BondState struct {
	Today, Before BondDay
	// UnpaidFace is Before's face less any repayment that is credited today. The clean chain links from it.
	UnpaidFace        decimal.Decimal
	Coupon, Repayment decimal.Decimal // credited since the previous trading day, in money a bond
	Yield             decimal.NullDecimal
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

// termsOrToday returns a bond's terms on a day; one that had none yet gets today's, if it has any.
func (r *Run) termsOrToday(h *Holding, day events.Date) *events.Bond {
	if terms := h.Security.Terms(day); terms != nil {
		return terms
	}
	return h.Security.Terms(r.day)
}

// termsOn returns those terms with their schedule, which the holding keeps until other terms are asked for.
func (r *Run) termsOn(h *Holding, day events.Date) (*bondTerms, error) {
	terms := r.termsOrToday(h, day)
	if terms == nil {
		return nil, fmt.Errorf("%s has no terms; import them in the bonds table", h.Security.Symbol(r.day))
	}
	if b := &h.terms; b.Bond != terms {
		b.Bond, b.par = terms, terms.Face.Decimal()
		b.schedule = bond.New(bond.TermsOf(terms))
	}
	return &h.terms, nil
}

// Face returns a bond's face on a day, converted and indexed (KASE Art. 2.5, 7.3).
func (r *Run) Face(h *Holding, day events.Date) (decimal.Decimal, error) {
	b, err := r.termsOn(h, day)
	if err != nil {
		return decimal.Zero, err
	}
	return r.inMarketMoney(h, b.Bond, b.par, day, day)
}

// inMarketMoney converts and indexes an amount of stated face, at a day's rates.
// The face is in the currency of a day on which it held, which a redenomination may since have changed.
func (r *Run) inMarketMoney(h *Holding, b *events.Bond, face decimal.Decimal, held, day events.Date) (_ decimal.Decimal, err error) {
	market := r.data.Market()
	convert := func(currency string, per decimal.Decimal) error {
		rate, err := market.Rate(currency, day)
		if err != nil {
			return fmt.Errorf("for the face of %s, %w", h.Security.Symbol(day), err)
		}
		face = num.Scale(face, rate.Value, per)
		return nil
	}
	if currency := h.Security.Listing(held).Currency; currency != market.Definition().Currency {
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

// Analyse returns what a bond's held price implies today, on the index's basis. A floater, whose
// payments are not known, has nothing; nor has a bond with no time left.
func (r *Run) Analyse(h *Holding) (bond.Analytics, bool) {
	terms, err := r.termsOn(h, r.day)
	if err != nil || terms.Coupon == events.Floating {
		return bond.Analytics{}, false
	}
	basis := bond.Nominal
	if r.rules.EffectiveYield {
		basis = bond.Effective
	}
	return terms.schedule.Analyse(r.day, h.Price.Value, basis)
}

// Accrued returns a bond's accrued interest today, in percent of face. A floater has none that is known.
func (r *Run) Accrued(h *Holding) decimal.NullDecimal {
	terms, err := r.termsOn(h, r.day)
	if err != nil || terms.Coupon == events.Floating {
		return decimal.NullDecimal{}
	}
	return num.Some(terms.schedule.Accrued(r.day))
}
