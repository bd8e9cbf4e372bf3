package engine

import (
	"github.com/shopspring/decimal"

	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/edition"
	"github.com/indexledger/indexledger/internal/base/num"
	"github.com/indexledger/indexledger/projections/internal/bond"
)

// What a bond has paid since the previous trading day is found from the terms of each day between,
// since terms may be dated on a day off. It is converted and indexed as today's face is.

// couponsPaid returns the coupons dated after the previous trading day and through today, in money a
// bond. Each was earned on the face and the rate of the day before its date.
func (r *Run) couponsPaid(h *Holding) (decimal.Decimal, error) {
	if h.Security.Terms(r.previous) == h.terms.Bond || edition.CouponOnLaterTerms.In(r.data.Market().Edition()) {
		return percentOf(h.Bond.Today.Face, h.terms.schedule.Coupons(r.previous, r.day)), nil
	}
	paid := decimal.Zero
	for from := r.previous; from < r.day; {
		terms, until := r.termsOrToday(h, from), from+1
		for until < r.day && r.termsOrToday(h, until) == terms {
			until++
		}
		if percent := bond.New(bond.TermsOf(terms)).Coupons(from, until); !percent.IsZero() {
			face, err := r.inMarketMoney(h, terms, terms.Face.Decimal(), from, r.day)
			if err != nil {
				return paid, err
			}
			paid = paid.Add(percentOf(face, percent))
		}
		from = until
	}
	return paid, nil
}

func percentOf(face, percent decimal.Decimal) decimal.Decimal {
	if percent.IsZero() {
		return decimal.Zero
	}
	return face.Mul(percent).Shift(-2)
}

// repayment returns how far the stated face has fallen since the previous trading day, with the terms
// from before, if the index credits that. A fall that comes from a rate, an index ratio or a new currency repays nothing.
func (r *Run) repayment(h *Holding) (fall decimal.Decimal, before *events.Bond, repaid bool) {
	if !r.rules.CreditRepayments {
		return fall, nil, false
	}
	before, now := r.termsOrToday(h, r.previous), h.Security.Terms(r.day)
	if before == now || h.Security.Listing(r.previous).Currency != h.Security.Listing(r.day).Currency {
		return fall, nil, false
	}
	fall = before.Face.Decimal().Sub(now.Face.Decimal())
	return fall, before, fall.IsPositive()
}

// unpaidFace returns the previous trading day's face, less what has since been repaid and is credited.
func (r *Run) unpaidFace(h *Holding) (face decimal.Decimal, reduced bool) {
	fall, before, repaid := r.repayment(h)
	if !repaid {
		return h.Bond.Before.Face, false
	}
	par := before.Face.Decimal()
	return num.Scale(h.Bond.Before.Face, par.Sub(fall), par), true
}

// principalRepaid returns the repayment that the index credits today, in money a bond.
func (r *Run) principalRepaid(h *Holding) (decimal.Decimal, error) {
	fall, before, repaid := r.repayment(h)
	if !repaid {
		return decimal.Zero, nil
	}
	return r.inMarketMoney(h, before, fall, r.previous, r.day)
}
