package capping

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/indexledger/indexledger/internal/base/num"
)

var dec = decimal.RequireFromString

func list(text string) (values []decimal.Decimal) {
	for field := range strings.FieldsSeq(text) {
		values = append(values, dec(field))
	}
	return values
}

func text(values []decimal.Decimal) string {
	fields := make([]string, len(values))
	for i, value := range values {
		fields[i] = value.String()
	}
	return strings.Join(fields, " ")
}

func TestHandExamples(t *testing.T) {
	for _, c := range []struct {
		name, values, limit, step, want string
		met                             bool
	}{
		{"none over", "30 30 40", "0.4", "", "1 1 1", true},
		{"one over", "80 10 10", "0.5", "", "0.25 1 1", true},
		{"capping one lifts another over", "100 40 5 5", "0.4", "", "0.2 0.5 1 1", true},
		{"members × limit is 1", "10 20 40 80", "0.25", "", "1 0.5 0.25 0.125", true},
		{"too few members", "20 10 40", "0.25", "", "0.5 1 0.25", false},
		{"no value, no member", "20 0 10 40", "0.25", "", "0.5 1 1 0.25", false},
		{"nothing of value", "0 0", "0.25", "", "1 1", true},
		{"no members", "", "0.25", "0.01", "", true},
		{"a limit of 1", "5", "1", "0.01", "1", true},
		{"steps pass the limit", "80 10 10", "0.5", "0.1", "0.2 1 1", true},
		{"steps land on the limit", "80 10 10", "0.5", "0.05", "0.25 1 1", true},
		{"steps would reach zero", "800 10 10", "0.5", "0.1", "0.025 1 1", true},
		{"steps with too few members", "20 10", "0.25", "0.1", "0.5 1", false},
	} {
		factors, met := Exact(list(c.values), dec(c.limit))
		if c.step != "" {
			factors, met = Stepped(list(c.values), dec(c.limit), dec(c.step))
		}
		assert.Equal(t, c.want, text(factors), c.name)
		assert.Equal(t, c.met, met, c.name)
	}
}

func TestGrouped(t *testing.T) {
	values, groups := list("50 10 30 10"), []string{"a", "b", "a", "c"}
	factors, met := Grouped(values, groups, dec("0.5"))
	assert.Equal(t, "0.25 1 0.25 1", text(factors))
	assert.True(t, met)

	factors, met = Grouped(values, groups, dec("0.25")) // four members, but three groups
	assert.Equal(t, "0.125 1 0.125 1", text(factors))
	assert.False(t, met)
}

func basket(r *rand.Rand, members int) []decimal.Decimal {
	values := make([]decimal.Decimal, members)
	for i := range values {
		values[i] = decimal.New(1+r.Int64N(99), int32(r.IntN(2)-1))
	}
	return values
}

func weighed(values, factors []decimal.Decimal) (worth []decimal.Decimal, total decimal.Decimal) {
	for i := range values {
		worth = append(worth, values[i].Mul(factors[i]))
		total = total.Add(worth[i])
	}
	return worth, total
}

func TestLimitHoldsInAnyOrder(t *testing.T) {
	r, limit := rand.New(rand.NewPCG(1, 1)), dec("0.2")
	stepped := func(values []decimal.Decimal, limit decimal.Decimal) ([]decimal.Decimal, bool) {
		return Stepped(values, limit, dec("0.001"))
	}
	for range 200 {
		values := basket(r, 5+r.IntN(10))
		for _, method := range []func([]decimal.Decimal, decimal.Decimal) ([]decimal.Decimal, bool){Exact, stepped} {
			factors, met := method(values, limit)
			require.True(t, met)
			worth, total := weighed(values, factors)
			for i := range worth {
				require.True(t, factors[i].IsPositive() && factors[i].LessThanOrEqual(num.One), text(values))
				require.True(t, num.Div(worth[i], total).LessThan(limit.Add(dec("1e-30"))), text(values))
			}

			r.Shuffle(len(values), func(i, j int) {
				values[i], values[j] = values[j], values[i]
				factors[i], factors[j] = factors[j], factors[i]
			})
			again, _ := method(values, limit)
			require.Equal(t, text(factors), text(again))
		}
	}
}

// KASE Art. 4.15: R = 0.15 / (0.85 A) × (ΣA − A), repeated while a share exceeds 0.15; the factor
// is the product of the Rs.
func TestExactIsTheLimitOfKASEsStages(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 2))
	for range 200 {
		values := basket(r, 7+r.IntN(10))
		worth, total := make([]float64, len(values)), 0.0
		for i, value := range values {
			worth[i] = value.InexactFloat64()
			total += worth[i]
		}
		for slices.Max(worth)/total > 0.15+1e-15 {
			i := slices.Index(worth, slices.Max(worth))
			worth[i] *= 0.15 / (0.85 * worth[i]) * (total - worth[i])
			total = 0
			for _, a := range worth {
				total += a
			}
		}
		factors, _ := Exact(values, dec("0.15"))
		for i := range values {
			require.InEpsilon(t, worth[i]/values[i].InexactFloat64(), factors[i].InexactFloat64(), 1e-11, text(values))
		}
	}
}

func TestSteppedEqualsOneStepAtATime(t *testing.T) {
	r, limit, fallbacks := rand.New(rand.NewPCG(3, 3)), dec("0.2"), 0
	for range 200 {
		values, step := basket(r, 5+r.IntN(6)), decimal.New(1+r.Int64N(7), -2)
		want := ones(len(values))
		for {
			worth, total := weighed(values, want)
			i := slices.IndexFunc(worth, limit.Mul(total).LessThan)
			if i < 0 {
				break
			}
			if want[i] = want[i].Sub(step); !want[i].IsPositive() {
				want, _ = Exact(values, limit)
				fallbacks++
				break
			}
		}
		got, _ := Stepped(values, limit, step)
		require.Equal(t, text(want), text(got), "%s by %s", text(values), step)
	}
	assert.InDelta(t, 100, fallbacks, 90, "both endings are tried")
}

// The worst case: the limit can only just be met, so the steps chase each other down to zero.
func BenchmarkSteppedTight(b *testing.B) {
	values := make([]decimal.Decimal, 100)
	for i := range values {
		values[i] = decimal.NewFromInt(int64(1_000_003 + 7919*i))
	}
	for b.Loop() {
		Stepped(values, dec("0.01"), dec("0.0001"))
	}
}
