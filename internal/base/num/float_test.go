package num

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/require"
)

func TestExpAndLog(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 3))
	for range 20000 {
		x := (r.Float64() - 0.5) * math.Pow10(r.IntN(7)-3)
		require.InEpsilon(t, math.Exp(x), Exp(x), 1e-15)
		require.InEpsilon(t, math.Log(Exp(x)), Log(Exp(x)), 1e-15)
	}
}

func TestToFloatIsTheNearest(t *testing.T) {
	r := rand.New(rand.NewPCG(4, 4))
	for range 20000 {
		d := decimal.New(r.Int64()>>r.IntN(63)-1000, int32(5-r.IntN(35)))
		require.Equal(t, math.Float64bits(d.InexactFloat64()), math.Float64bits(ToFloat(d)), d)
	}
}
