package num

import (
	"math/big"

	"github.com/shopspring/decimal"
)

// A Sum adds decimals exactly. It keeps a subtotal for each exponent that it meets, so that no term
// is rescaled. The zero Sum is empty and ready; a Sum in use must not be copied.
type Sum struct {
	subtotals []subtotal
	product   big.Int // kept for its memory
}

type subtotal struct {
	exponent    int32
	coefficient big.Int
}

// int64Digits is the most digits that always fit an int64.
const int64Digits = 18

// Add adds d.
func (s *Sum) Add(d decimal.Decimal) { s.add(d.Coefficient(), d.Exponent()) }

// AddProduct adds a × b. It is quickest with the shorter number first.
func (s *Sum) AddProduct(a, b decimal.Decimal) {
	if a.NumDigits() <= int64Digits {
		s.product.Mul(b.Coefficient(), big.NewInt(a.CoefficientInt64())) // spares a copy on the heap
	} else {
		s.product.Mul(b.Coefficient(), a.Coefficient())
	}
	s.add(&s.product, a.Exponent()+b.Exponent())
}

func (s *Sum) add(coefficient *big.Int, exponent int32) {
	i := 0
	for i < len(s.subtotals) && s.subtotals[i].exponent != exponent {
		i++
	}
	if i == len(s.subtotals) {
		s.subtotals = append(s.subtotals, subtotal{exponent: exponent})
	}
	total := &s.subtotals[i].coefficient
	total.Add(total, coefficient)
}

// Decimal returns the sum so far, with as many places as the term that has most.
func (s *Sum) Decimal() decimal.Decimal {
	var exponent int32
	for i := range s.subtotals {
		exponent = min(exponent, s.subtotals[i].exponent)
	}
	var total, term big.Int
	for i := range s.subtotals {
		part := &s.subtotals[i]
		total.Add(&total, term.Mul(&part.coefficient, powerOfTen(part.exponent-exponent)))
	}
	return decimal.NewFromBigInt(&total, exponent)
}
