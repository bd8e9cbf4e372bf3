package projections_test

import (
	"go/constant"
	"go/token"
	"go/types"
	"regexp"
	"strings"
	"testing"

	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/require"

	"github.com/indexledger/indexledger/commands"
	"github.com/indexledger/indexledger/internal/testsupport/ledgertest"
	"github.com/indexledger/indexledger/internal/testsupport/testenv"
	"github.com/indexledger/indexledger/projections"
)

var figure = regexp.MustCompile(`[\d.]+`)

// holdsOnACalculator works each step's figures out as an exact Go constant, and wants the printed result
// to its last place, or to the 15 digits of a calculator.
func holdsOnACalculator(t *testing.T, e projections.Explanation) (equations int) {
	t.Helper()
	for _, step := range e.Steps {
		if step.Figures == "" || step.Result == "" {
			continue
		}
		sum := figure.ReplaceAllString(strings.NewReplacer("×", "*", "−", "-").Replace(step.Figures), "(${0}e0)")
		value, err := types.Eval(token.NewFileSet(), nil, token.NoPos, sum)
		require.NoError(t, err, step.Figures)
		got, _ := constant.Float64Val(value.Value)
		want := decimal.RequireFromString(step.Result)
		slack := decimal.New(5, want.Exponent()-1).Add(want.Abs().Shift(-14))
		require.InDelta(t, want.InexactFloat64(), got, slack.InexactFloat64(), "%s on %s: %s = %s", e.Index, e.Date, step.Formula, step.Figures)
		equations++
	}
	return equations
}

func TestEveryPrintedEquationHolds(t *testing.T) {
	for _, name := range []string{"kase", "aix", "mse", "baku", "kase-market", "kase-bonds"} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			l := ledgertest.New(t)
			l.ImportPaths(testenv.Root("testdata", "cases", name, "input"))
			equations := 0
			for _, x := range l.Now().Market().Indices() {
				days := seriesOf(t, l.Now(), projections.SeriesQuery{Index: x.ID})
				for i, d := range days {
					if i%70 == 1 || i > 0 && i < 70 && !d.Divisor.Decimal.Equal(days[i-1].Divisor.Decimal) {
						e, err := l.Now().Explain(t.Context(), x.ID, d.Date)
						require.NoError(t, err)
						equations += holdsOnACalculator(t, e)
					}
				}
			}
			require.Greater(t, equations, 3)
		})
	}
}

func TestAnAdjustmentIsAStepOfItsOwn(t *testing.T) {
	l := pair(t, "", ledgertest.Files{"actions.csv": "date,symbol,type,amount\n2024-01-09,A,spin_off,40\n"})
	l.Must(commands.Adjust{Index: "X", Date: ledgertest.Date("2024-01-09"), Factor: "1.25", Resolution: ledgertest.Resolution})
	e, err := l.Now().Explain(t.Context(), "X", 0)
	require.NoError(t, err)
	require.Equal(t, 4, holdsOnACalculator(t, e), "2 × 1,600 / 2,000, then × 1.25, the level and the total return")
}
