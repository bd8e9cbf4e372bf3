package bond

import (
	"encoding/csv"
	"os"
	"strconv"
	"testing"

	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/testsupport/testenv"
)

func publicRows(t *testing.T, path ...string) [][]string {
	t.Helper()
	file, err := os.Open(testenv.PublicData(t, path...))
	require.NoError(t, err)
	defer file.Close()
	rows, err := csv.NewReader(file).ReadAll()
	require.NoError(t, err)
	require.Greater(t, len(rows), 1)
	return rows[1:]
}

func TestAgreesWithQuantLib(t *testing.T) {
	for _, row := range publicRows(t, "bonds", "quantlib.csv") {
		frequency, err := strconv.Atoi(row[1])
		require.NoError(t, err)
		s := New(Terms{DayCount: events.DayCount(row[0]), Frequency: frequency, Rate: dec(row[2]), Issue: date(row[3]), Maturity: date(row[4])})
		got, _ := nominalYield(s, date(row[5]), dec(row[6]))
		assert.InDelta(t, dec(row[7]).InexactFloat64(), s.Accrued(date(row[5])).InexactFloat64(), 1e-7, row)
		assert.InDelta(t, dec(row[8]).InexactFloat64(), got.InexactFloat64(), 1e-7, row)
	}
}

func TestAgreesWithKazakhAuctions(t *testing.T) {
	for _, row := range publicRows(t, "bonds", "kazakh-auctions.csv") {
		day, rate, clean := date(row[2]), dec(row[4]), dec(row[5])
		// The long treasury bond among them pays once a year.
		s := New(Terms{DayCount: events.DayCount(row[1]), Frequency: 1, Maturity: date(row[3]), Rate: rate, Discount: rate.IsZero()})
		got, _ := nominalYield(s, day, clean)
		assert.Equal(t, row[6], got.StringFixed(4), row[0])
		if amount := row[9]; amount != "" {
			assert.Equal(t, amount, clean.Add(s.Accrued(day)).Mul(dec(row[7])).Mul(dec(row[8])).Shift(-2).StringFixed(2))
		}
	}
}

func TestAgreesWithRussianGovernmentBonds(t *testing.T) {
	schedules := map[string]*Schedule{}
	for _, row := range publicRows(t, "ofz-2021", "input", "bonds.csv") {
		days, err := strconv.Atoi(row[4])
		require.NoError(t, err)
		schedules[row[0]] = New(Terms{Maturity: date(row[2]), Rate: dec(row[3]), CouponDays: days, DayCount: events.DayCount(row[5])})
	}
	published, worst := publicRows(t, "ofz-2021", "published.csv"), decimal.Zero
	for _, row := range published {
		a, ok := schedules[row[1]].Analyse(date(row[0]), dec(row[2]), Effective)
		require.True(t, ok, row)
		worst = decimal.Max(worst, a.Yield.Sub(dec(row[3])).Abs())
	}
	t.Logf("%d yields; the worst is off by %s of a percentage point", len(published), worst.Round(5))
	assert.True(t, worst.LessThan(dec("0.002")), worst)
}
