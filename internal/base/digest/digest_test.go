package digest

import (
	"fmt"
	"maps"
	"math/big"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/indexledger/indexledger/events"
)

var day, _ = events.ParseDate("2024-03-01")

// inventTrades gives numbers of every size, so that sums overflow their integers in every way.
func inventTrades(t *testing.T, random *rand.Rand, n int) []events.Trade {
	t.Helper()
	number := func() events.Number {
		digits := func(n int) (s string) {
			for range n {
				s += fmt.Sprint(random.IntN(10))
			}
			return s
		}
		sizes := []int{0, 1, 2, 3, 9, 17, 19, 28}
		parsed, err := events.ParseNumber("1" + digits(sizes[random.IntN(len(sizes))]) + "." + digits(sizes[random.IntN(len(sizes))]))
		require.NoError(t, err)
		return parsed
	}
	trades := make([]events.Trade, n)
	for i := range trades {
		trades[i] = events.Trade{
			Date: day, ID: fmt.Sprint(random.IntN(100)*n + i), Time: day.Time().Add(time.Duration(random.IntN(5)) * time.Hour),
			Symbol: []string{"A", "B", "A_LONG_SYMBOL"}[random.IntN(3)], Price: number(), Quantity: number(),
			Method: []events.Method{events.Continuous, events.Block}[random.IntN(2)],
			Buyer:  fmt.Sprint("F", random.IntN(200)), Seller: []string{"", "F1"}[random.IntN(2)],
		}
	}
	return trades
}

func bodyOf(t *testing.T, trades []events.Trade) string {
	t.Helper()
	var body []byte
	for i := range trades {
		line, err := events.Encode(nil, &trades[i])
		require.NoError(t, err)
		body = append(append(body, line...), '\n')
	}
	return string(body)
}

func rat(text string) *big.Rat {
	r, _ := new(big.Rat).SetString(text)
	return r
}

func TestTalliesEqualPlainSums(t *testing.T) {
	for seed := range uint64(40) {
		trades := inventTrades(t, rand.New(rand.NewPCG(seed, 1)), 300)
		built, err := Of(day, bodyOf(t, trades), nil)
		require.NoError(t, err)
		d, err := Parse(built.Bytes())
		require.NoError(t, err)
		require.Equal(t, built, d)

		var counted int64
		for _, tally := range d.Tallies {
			quantity, value, firms := new(big.Rat), new(big.Rat), map[string]bool{}
			var last events.Trade
			for _, trade := range trades {
				if trade.Symbol != tally.Symbol || trade.Method != tally.Method {
					continue
				}
				quantity.Add(quantity, rat(string(trade.Quantity)))
				value.Add(value, new(big.Rat).Mul(rat(string(trade.Price)), rat(string(trade.Quantity))))
				firms[trade.Buyer], firms[trade.Seller] = true, true
				if trade.Time.After(last.Time) || trade.Time.Equal(last.Time) && rat(trade.ID).Cmp(rat(last.ID)) > 0 {
					last = trade
				}
				assert.True(t, d.MayHave(trade.ID))
			}
			counted += tally.Count
			assert.Zero(t, quantity.Cmp(rat(string(tally.Quantity))))
			assert.Zero(t, value.Cmp(rat(string(tally.Value))))
			assert.Equal(t, slices.Sorted(maps.Keys(firms)), tally.Firms())
			assert.Equal(t, last, trades[tally.Last.Offset])
			assert.Equal(t, last.Price, tally.Last.Price)
		}
		assert.EqualValues(t, len(trades), counted)
	}
}

func TestMergedHalvesEqualTheWhole(t *testing.T) {
	trades := inventTrades(t, rand.New(rand.NewPCG(7, 7)), 400)
	body := bodyOf(t, trades)
	of := func(keep func(int64, *events.Trade) bool) *Digest {
		d, err := Of(day, body, keep)
		require.NoError(t, err)
		return d
	}
	even := of(func(offset int64, _ *events.Trade) bool { return offset%2 == 0 })
	odd := of(func(offset int64, _ *events.Trade) bool { return offset%2 == 1 })
	for i, whole := range of(nil).Tallies {
		merged := even.Tallies[i]
		merged.Merge(&odd.Tallies[i])
		assert.Equal(t, whole.Firms(), merged.Firms())
		merged.firms = whole.firms // the same firms, on another list
		assert.Equal(t, whole, merged)
	}
}

func TestParseRefusesWhatItCannotTrust(t *testing.T) {
	const whole = "digest1\t1\t2\tF1\nA\tcontinuous\t2\t5\t2\t10.5\t1\t3\t31\tb\n"
	_, err := Parse([]byte(whole))
	require.NoError(t, err)
	_, err = Parse([]byte(strings.Replace(whole, "digest1", "digest2", 1)))
	require.ErrorIs(t, err, ErrVersion)
	for _, damaged := range []string{whole[:len(whole)-1], strings.Replace(whole, "31", "3e9", 1), strings.Replace(whole, "\t3\t", "\t0\t", 1)} {
		_, err = Parse([]byte(damaged))
		assert.Error(t, err, damaged)
	}
}
