package daily_test

import (
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/indexledger/indexledger/commands/internal/daily"
	"github.com/indexledger/indexledger/events"
)

func TestEverySpooledRowComesBackOnce(t *testing.T) {
	const count = 3000
	noon := time.Date(2024, time.March, 1, 12, 0, 0, 0, time.UTC)
	random := rand.New(rand.NewPCG(1, 2))
	for _, chunk := range []int{count, 100, 1} {
		var spooled []byte
		for _, first := range random.Perm(count / chunk) {
			for n := first * chunk; n < (first+1)*chunk; n++ {
				trade := &events.Trade{
					Date: events.DateOf(noon), ID: strconv.Itoa(n), Time: noon.Add(time.Duration(n)), Symbol: "A", Price: "1", Quantity: "1", Method: events.Continuous,
				}
				var err error
				spooled, err = daily.AppendRow(spooled, n/1000, n%1000, trade)
				require.NoError(t, err)
			}
		}
		rows := daily.Parse(string(spooled), events.TypeTrade)
		require.Len(t, rows, count)
		assert.Equal(t, chunk > 1, daily.IDsRise(rows), "only a few chunks are put back in order")
		slices.SortFunc(rows, func(a, b daily.Row) int { return int(a.Time - b.Time) })
		for n, row := range rows {
			require.Equal(t, []string{strconv.Itoa(n), "A"}, []string{row.ID(), row.Symbol()})
			require.Equal(t, int64(n), int64(row.Source)*1000+row.Place)
		}
	}
}
