package projections_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/indexledger/indexledger/internal/base/private"
	"github.com/indexledger/indexledger/internal/testsupport/ledgertest"
)

// Three members close at 100 from Monday 4 March to Friday the 8th, so each has a third of the weight.
func TestAlertsOfVendorsPrices(t *testing.T) {
	t.Parallel()
	const monday = "2024-03-11,B,100\n2024-03-11,C,100\n2024-03-11,A,"
	for _, c := range []struct{ prices, action, calendar, want string }{
		{prices: monday + "119.99"},
		{prices: monday + "120", want: "move"},
		{prices: monday + "80", want: "move"},
		{prices: monday + "180", want: "jump"},
		{prices: monday + "75", action: "dividend,,10"},
		{prices: monday + "95.4", action: "bonus,1:10,"}, // 100 implies 90.91, and halfway is 95.45
		{prices: monday + "95.5", action: "bonus,1:10,", want: "unadjusted"},
		{prices: monday + "100", action: "split,1:10,", want: "jump unadjusted"},
		{prices: "2024-03-11,B,100\n2024-03-11,C,100", want: "missing-prices"},
		{prices: "2024-03-11,B,101\n2024-03-11,C,100"}, // A is then just under a third
		{prices: "2024-03-09,A,100\n2024-03-09,B,100\n2024-03-09,C,100", want: "weekend"},
		{prices: "2024-03-09,A,100\n2024-03-09,B,100\n2024-03-09,C,101"},
		{prices: "2024-03-09,A,100\n2024-03-09,B,100\n2024-03-09,C,100", calendar: "2024-03-09,open"},
	} {
		prices := "date,symbol,close\n" + c.prices + "\n"
		for day := 4; day <= 8; day++ {
			prices += fmt.Sprintf("2024-03-0%d,A,100\n2024-03-0%[1]d,B,100\n2024-03-0%[1]d,C,100\n", day)
		}
		files := ledgertest.Files{
			"market.toml":    "[market]\nname = 'Invented'\ncurrency = 'KZT'\ntimezone = 'UTC'\n[[index]]\nid = 'X'\nbase_date = 2024-03-04\nweighting = 'full'\n",
			"securities.csv": "symbol\nA\nB\nC\n",
			"shares.csv":     "date,symbol,shares\n2024-03-04,A,10\n2024-03-04,B,10\n2024-03-04,C,10\n",
			"baskets.csv":    "date,index,symbol\n2024-03-04,X,A\n2024-03-04,X,B\n2024-03-04,X,C\n",
			"prices.csv":     prices, "calendar.csv": "date,status\n" + c.calendar + "\n",
		}
		if c.action != "" {
			files["actions.csv"] = "date,symbol,type,ratio,amount\n2024-03-11,A," + c.action + "\n"
		}
		view := ledgertest.New(t, files).Now()
		alerts, err := view.Alerts(t.Context(), 0)
		require.NoError(t, err)
		var kinds []string
		for _, a := range alerts {
			kinds = append(kinds, a.Kind)
		}
		assert.Equal(t, c.want, strings.Join(kinds, " "), "%+v", c)
		ofData, err := private.Of(view).DataAlerts(t.Context(), view.LastDay(), view.LastDay())
		require.NoError(t, err)
		assert.ElementsMatch(t, alerts, ofData, "%+v", c)
	}
}
