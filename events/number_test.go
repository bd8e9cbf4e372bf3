package events_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/indexledger/indexledger/events"
)

func TestParseNumber(t *testing.T) {
	for text, want := range map[string]events.Number{
		"12.50": "12.5", "007": "7", "+3": "3", "-0": "0", "-0.0": "0", ".5": "0.5", "5.": "5", "100": "100",
		"1.5E9": "1500000000", "-25e-4": "-0.0025", "1e29": events.Number("1" + strings.Repeat("0", 29)),
	} {
		got, err := events.ParseNumber(text)
		require.NoError(t, err, text)
		assert.Equal(t, want, got, text)
	}
	for _, text := range []string{"", ".", "-", "+-1", "1,5", "1 000", "1.2.3", "NaN", "0x10", "١", "1e", "e1", "1e30", "1e-31", "1E1000000000"} {
		_, err := events.ParseNumber(text)
		assert.Error(t, err, text)
	}
}

func TestANumberThatIsNotCanonicalIsZero(t *testing.T) {
	for _, n := range []events.Number{"", "1.0", "1E1000000000"} {
		assert.True(t, n.Decimal().IsZero(), n)
	}
}

func TestNumbersAgreeWithDecimal(t *testing.T) {
	generate := rapid.Custom(func(t *rapid.T) decimal.Decimal {
		return decimal.New(rapid.Int64().Draw(t, "digits"), rapid.Int32Range(-30, 11).Draw(t, "exponent"))
	})
	for seed := range 2000 {
		d := generate.Example(seed)
		n, err := events.ParseNumber(fmt.Sprintf("%se%d", d.Coefficient(), d.Exponent()))
		require.NoError(t, err)
		require.Equal(t, d.String(), string(n))
		require.Equal(t, n, events.NumberOf(d))
		require.True(t, d.Equal(n.Decimal()))
	}
}
