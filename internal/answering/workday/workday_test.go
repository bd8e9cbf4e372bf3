package workday_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/indexledger/indexledger/commands"
	"github.com/indexledger/indexledger/internal/answering/workday"
	"github.com/indexledger/indexledger/internal/doors/feed/feedtest"
	"github.com/indexledger/indexledger/internal/testsupport/ledgertest"
)

// S0 falls to a quarter on one day of sixty, as by a split that nobody recorded.
func TestADoubtIsOpenOnceHoweverOldItsUnpublishedDay(t *testing.T) {
	const days = 60
	for _, daysAgo := range []int{0, 19, 20, 55} {
		l := ledgertest.New(t, feedtest.Market())
		prices, day := []string{"date,symbol,close"}, ledgertest.Date("2024-03-01")
		for n := days - 1; n >= 0; n-- {
			day = l.Now().TradingDay(day, 1)
			for s := range 10 {
				price := 100
				if s == 0 && n <= daysAgo {
					price = 25
				}
				prices = append(prices, fmt.Sprintf("%s,S%d,%d", day, s, price))
			}
		}
		l.Import(ledgertest.Files{"prices.csv": strings.Join(prices, "\n") + "\n"})
		open := func() (messages []string) {
			alerts, err := workday.Alerts(t.Context(), l.Now(), day)
			require.NoError(t, err)
			for _, a := range alerts {
				if a.Open() {
					messages = append(messages, a.Message)
				}
			}
			return messages
		}
		jump := "S0 from 100.00 to 25.00 on " + l.Now().TradingDay(day, -daysAgo).String()
		require.Len(t, open(), 1, daysAgo)
		assert.Contains(t, open()[0], jump)
		assert.Contains(t, strings.Join(l.Must(commands.Publish{}).Notes, "\n"), jump)
		assert.Empty(t, open())
	}
}

func TestTradesAreMissedBesideStatedCloses(t *testing.T) {
	l := ledgertest.New(t, feedtest.Market(), ledgertest.Files{
		"trades.csv": feedtest.CSV(feedtest.Trade{ID: 1, Symbol: "S0", Price: "101"}),
		"prices.csv": "date,symbol,close\n2024-03-04,S1,99\n2024-03-05,S1,98\n",
	})
	missing := func() (what []string) {
		arrivals, err := workday.Arrivals(t.Context(), l.Now(), ledgertest.Date("2024-03-05"))
		require.NoError(t, err)
		for _, a := range arrivals {
			if !a.Arrived {
				what = append(what, a.What)
			}
		}
		return what
	}
	assert.Equal(t, []string{"Trades"}, missing())
	l.Import(ledgertest.Files{"trades.csv": "trade_id,time,symbol,price,quantity\n1,2024-03-05 12:00:00,S1,98,1\n"})
	assert.Empty(t, missing(), "they came, though the stated close is used")
}
