package projections_test

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestAIXBandEdges(t *testing.T) {
	// With 1,000 free shares at 42, LC = turnover / 60 × 252 / 42,000 = turnover / 10,000.
	// The quantity is 1,000 × FFS × LS.
	cases := []struct{ float, home, abroad, quantity string }{
		{"0.05", "9999", "", "600"}, {"0.1", "9999", "", "600"}, {"0.1001", "9999", "", "700"},
		{"0.2", "9999", "", "700"}, {"0.2001", "9999", "", "800"},
		{"0.4", "9999", "", "800"}, {"0.4001", "9999", "", "900"},
		{"0.6", "9999", "", "900"}, {"0.6001", "9999", "", "1000"},

		{"1", "0", "", "800"}, {"1", "499.99", "", "800"}, {"1", "500", "", "900"}, {"1", "1999.99", "", "900"}, {"1", "2000", "", "1000"},

		{"1", "99999", "0", "500"}, // a share with a foreign listing counts only what is traded abroad
		{"1", "0", "1999.99", "500"}, {"1", "0", "2000", "600"},
		{"1", "0", "3999.99", "600"}, {"1", "0", "4000", "700"},
		{"1", "0", "5999.99", "700"}, {"1", "0", "6000", "800"},
		{"1", "0", "7999.99", "800"}, {"1", "0", "8000", "900"},
		{"1", "0", "9999.99", "900"}, {"1", "0", "10000", "1000"},

		{"0.5", "250", "", "810"}, // half the free shares need half the turnover: 0.9 × 0.9
	}
	f := reviewMarket("aix", "2024-04-02")
	for i, c := range cases {
		symbol := fmt.Sprint("S", i)
		f.add("securities", symbol).add("shares", "2024-01-02", symbol, "1000", c.float).add("baskets", "2024-04-02,X", symbol)
		// The window starts after 2 January.
		f.add("prices", "2024-01-02", symbol, "42,99999").add("prices", "2024-01-03", symbol, "42", c.home).add("prices", "2024-04-02", symbol, "42")
		if c.abroad != "" {
			f.add("securities", symbol+"_GDR,,,,,,", symbol).add("prices", "2024-04-02", symbol+"_GDR,42", c.abroad)
		}
	}
	members := reviewMembers(t, f.ledger(t), "X", "2024-04-02")
	for i, c := range cases {
		assert.Equal(t, c.quantity, members[fmt.Sprint("S", i)].Quantity.String(), "%+v", c)
	}
}

func TestFloatRulesAtTheirThresholds(t *testing.T) {
	rules := []string{"mse", "mse-2014", "aix", "baku"}
	cases := []struct {
		kind, held string    // of 1,000 shares
		free       [4]string // under each rule
	}{
		{"state", "1", [4]string{"0.999", "0.999", "1", "1"}},
		{"state", "51", [4]string{"0.949", "0.949", "0.949", "1"}},
		{"company", "50", [4]string{"1", "1", "1", "1"}},
		{"company", "51", [4]string{"0.949", "1", "0.949", "1"}},
		{"individual", "51", [4]string{"0.949", "1", "0.949", "1"}},
		{"pension", "99", [4]string{"0.901", "1", "0.901", "1"}},
		{"employee", "100", [4]string{"0.9", "1", "0.9", "0.9"}},
		{"fund", "100", [4]string{"0.9", "1", "1", "0.9"}},
		{"insider", "1", [4]string{"1", "1", "1", "0.999"}},
		{"related", "1", [4]string{"1", "1", "1", "0.999"}},
	}
	f := reviewMarket("", "2024-01-02", `members = "listed"`, `weighting = "full"`)
	for _, rule := range rules {
		f.index(rule, "", "base_date = 2024-01-02", `members = "listed"`, `float_rule = "`+rule+`"`)
	}
	for i, c := range cases {
		symbol := fmt.Sprint("S", i)
		f.add("securities", symbol).add("shares", "2024-01-02", symbol, "1000").add("holders", "2024-01-02", symbol, "H", c.kind, c.held)
		f.add("prices", "2024-01-02", symbol, "10").add("prices", "2024-01-03", symbol, "30")
		f.add("actions", "2024-01-03", symbol, "split,1:3") // thirds never end, and must not tip a holder over an edge
	}
	l := f.ledger(t)
	for r, rule := range rules {
		for _, day := range []string{"2024-01-02", "2024-01-03"} {
			members := reviewMembers(t, l, rule, day)
			for i, c := range cases {
				assert.Equal(t, c.free[r], members[fmt.Sprint("S", i)].FreeFloat.Decimal.String(), "%s on %s: %s with %s", rule, day, c.kind, c.held)
			}
		}
		assert.Equal(t, []string{"1000", "1000"}, reviewLevels(t, l, rule))
	}
}
