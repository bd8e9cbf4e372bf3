package console_test

import (
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/indexledger/indexledger/internal/testsupport/ledgertest"
)

// cappable has members of 60%, 20% and 20%. The largest gains a tenth on the 5th.
func cappable(t *testing.T) *client {
	t.Helper()
	return serve(t, ledgertest.New(t, ledgertest.Files{
		"market.toml":    "[market]\nname = \"Invented\"\ncurrency = \"KZT\"\ntimezone = \"UTC\"\n[[index]]\nid = \"X\"\nbase_date = 2024-03-04\nweighting = \"full\"\nmembers = \"listed\"\n",
		"securities.csv": "symbol,kind\nA,ordinary\nB,ordinary\nC,ordinary\n",
		"shares.csv":     "date,symbol,shares\n2024-03-04,A,6\n2024-03-04,B,2\n2024-03-04,C,2\n",
		"prices.csv":     "date,symbol,close\n2024-03-04,A,100\n2024-03-04,B,100\n2024-03-04,C,100\n2024-03-05,A,110\n",
	}), open).anonymous(t)
}

func TestASimulationLeadsToTheAmendment(t *testing.T) {
	t.Parallel()
	c := cappable(t)
	require.Contains(t, c.get("/indices/X").links(), "/indices/X/simulate")

	p := c.get("/indices/X/simulate?cap=40%25&issuer_cap=&set=withholding%3D0.1%0D%0A")
	assert.Contains(t, p.text(), "1,040.00")
	assert.Contains(t, p.body, `class="line simulated"`)
	assert.Contains(t, p.links(), "/committee/amend?effective=2024-03-06&index=X&set=withholding%3D0.1&set=cap%3D40%25")

	csv := slices.IndexFunc(p.links(), func(link string) bool { return strings.Contains(link, "format=csv") })
	require.Positive(t, csv)
	assert.Contains(t, c.get(p.links()[csv]).body, "simulated_net_return\n2024-03-04,1000.00,1000.00,0.00,", "a download has every setting")
	assert.Contains(t, c.get(p.links()[csv]).body, "\n2024-03-05,1060.00,1040.00,-188.68,")
}

func TestASimulationSaysWhatIsWrong(t *testing.T) {
	t.Parallel()
	c := cappable(t)
	for address, want := range map[string]string{
		"?cap=0.2":                      "The cap of 20% cannot be met on 2024-03-04",
		"?cap=12":                       "15% is written 0.15",
		"?set=cap":                      "such as cap=0.12",
		"?cap=0.4&set=cap%3D0.5":        "set twice",
		"?cap=0.4&effective=2025-01-01": "no close to simulate",
		"?weighting=free_float":         "has no free float",
		"?cap=0.4&from=2025-01-01":      "no closes in that period",
	} {
		p := c.get("/indices/X/simulate" + address)
		assert.Equal(t, http.StatusOK, p.status, address)
		assert.Contains(t, p.text(), want, address)
	}
}

func TestStatisticsAndContributionsHaveTheirPages(t *testing.T) {
	t.Parallel()
	c := cappable(t)
	assert.Regexp(t, `Whole period\s+2024-03-04\s+\+6\.00`, c.get("/indices/X/statistics").text())
	assert.Regexp(t, `What moved it(?s:.*)\+10\.00\s+\+60\.000000`, c.get("/indices/X/day").text())
	assert.NotContains(t, c.get("/indices/X/day?date=2024-03-04").text(), "What moved it")
	assert.Equal(t, http.StatusNotFound, c.get("/indices/Y/statistics").status)
}
