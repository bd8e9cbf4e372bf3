//go:build cgo

package simulator

import (
	"fmt"
	"strings"

	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/testsupport/ledgertest"
)

// The invented market has three securities of 1,000 shares each, which close at 100 on the base date. The
// divisor is thus 1,000, and the level is the sum of their latest prices.
var market = ledgertest.Files{
	"market.toml": `[market]
name = "Invented Exchange"
currency = "KZT"
timezone = "UTC"

[[index]]
id = "SUM"
base_date = 2024-01-29
base_value = 300
members = "listed"
weighting = "full"
`,
	"securities.csv": "symbol\nA\nB\nC\n",
	"shares.csv":     "date,symbol,shares\n2024-01-29,A,1000\n2024-01-29,B,1000\n2024-01-29,C,1000\n",
	"prices.csv":     "date,symbol,close\n2024-01-29,A,100\n2024-01-29,B,100\n2024-01-29,C,100\n",
}

var (
	symbols = []string{"A", "B", "C"}
	// The days cross two ends of months, at which the engine keeps its state.
	days = []events.Date{
		ledgertest.Date("2024-01-30"), ledgertest.Date("2024-01-31"), ledgertest.Date("2024-02-01"), ledgertest.Date("2024-02-02"),
		ledgertest.Date("2024-02-29"), ledgertest.Date("2024-03-01"), ledgertest.Date("2024-03-04"),
	}
)

// A trade's time of day rises with its id.
type trade struct {
	id, price int
	symbol    string
	day       events.Date

	recorded, excluded int64 // the ends of the writes that did so, or zero
	chosen             bool  // by a client, to be excluded
}

func (t *trade) time() string { return fmt.Sprintf("%sT10:%02d:%02dZ", t.day, t.id/60, t.id%60) }

func csvOf(trades []*trade) string {
	file := "trade_id,time,symbol,price,quantity\n"
	for _, t := range trades {
		file += fmt.Sprintf("%d,%s,%s,%d,10\n", t.id, t.time(), t.symbol, t.price)
	}
	return file
}

func jsonOf(trades []*trade) []byte {
	items := make([]string, len(trades))
	for i, t := range trades {
		items[i] = fmt.Sprintf(`{"trade_id":"%d","time":%q,"symbol":%q,"price":"%d","quantity":"10"}`, t.id, t.time(), t.symbol, t.price)
	}
	return []byte("[" + strings.Join(items, ",") + "]")
}

// A model is what the clients have asked for, and what became of it.
type model struct {
	trades  []*trade         // by id, from 1
	ends    []int64          // of the writes
	answers map[int64]string // the first that was given, by position
}

// level returns the index's close on a day, as known at a position.
func (m *model) level(day events.Date, position int64) int {
	known := func(at int64) bool { return at != 0 && at <= position }
	sum := 0
	for _, symbol := range symbols {
		last := &trade{price: 100}
		for _, t := range m.trades {
			if t.symbol == symbol && t.day <= day && t.day >= last.day && known(t.recorded) && !known(t.excluded) {
				last = t
			}
		}
		sum += last.price
	}
	return sum
}

// lastDay returns the latest that has a trade which counts, as known at a position.
func (m *model) lastDay(position int64) (last events.Date) {
	for _, t := range m.trades {
		if t.recorded != 0 && t.recorded <= position && (t.excluded == 0 || t.excluded > position) {
			last = max(last, t.day)
		}
	}
	return last
}
