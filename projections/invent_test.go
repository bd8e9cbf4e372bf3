package projections_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/testsupport/ledgertest"
	"github.com/indexledger/indexledger/projections"
)

// An invention is a random market in which everything happens that can at an open.
type invention struct {
	random *rand.Rand
	days   []events.Date
	trades []inventedTrade
	rows   map[string][]string // by file, the header first
	toml   string
}

type inventedTrade struct {
	day        events.Date
	id, symbol string
}

var inventedIndices = []string{"KASE", "MEAN", "PRICE", "STEP"}

const inventedTOML = `
[market]
name = "Invented"
currency = "KZT"
timezone = "Asia/Almaty"

[[index]]
id = "KASE"
preset = "kase"
base_date = 2024-02-20

[[index]]
id = "MEAN"
base_date = 2024-02-20
members = "listed"
price = ["stated", "vwap"]
share_changes = "recap"
cap = 0.2
withholding = 0.15
level_places = 12

[[index]]
id = "PRICE"
base_date = 2024-02-20
weighting = "price"
members = "listed"
level_places = 12

[[index]]
id = "STEP"
base_date = 2024-02-20
members = "listed"
share_changes = "at_rebalance"
dividends = "divisor"
cap = 0.25
cap_step = 0.01
level_places = 12

[[index]]
id = "STEP"
effective = 2024-03-09
cap = 0.18
reason = "A tighter cap"
minutes = "No. 1"
`

// eachInvention runs a test on a few seeded markets.
func eachInvention(t *testing.T, test func(t *testing.T, m *invention)) {
	t.Helper()
	for seed := range uint64(6) {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			t.Parallel()
			test(t, invent(seed))
		})
	}
}

func invent(seed uint64) *invention {
	m := &invention{random: rand.New(rand.NewPCG(seed, 99)), toml: inventedTOML, rows: map[string][]string{
		"securities.csv": {"symbol,currency"}, "shares.csv": {"date,symbol,shares,free_float"}, "rates.csv": {"date,currency,rate"},
		"baskets.csv": {"date,index,symbol,reference_date"}, "actions.csv": {"date,symbol,type,ratio,amount"},
		"trades.csv": {"trade_id,time,symbol,price,quantity,method"}, "prices.csv": {"date,symbol,close"},
	}}
	first := ledgertest.Date("2024-02-19")
	symbols := strings.Fields("A B C D E F G H I USD1")
	for i, symbol := range symbols {
		m.add("securities.csv", "%s,%s", symbol, map[string]string{"USD1": "USD"}[symbol])
		m.add("shares.csv", "%s,%s,%d,%d%%", first, symbol, 1000+m.random.IntN(1_000_000)*(1+i*i), 5+m.random.IntN(90))
		if i != 0 {
			m.add("baskets.csv", "2024-02-20,KASE,%s,", symbol)
		}
		if i != 1 {
			m.add("baskets.csv", "2024-03-11,KASE,%s,2024-03-05", symbol)
		}
	}
	for day := first; day < first+33; day++ {
		if day > first+1 { // weekends too
			m.inventChanges(day, symbols)
		}
		if weekday := day.Weekday(); weekday == 0 || weekday == 6 {
			continue
		}
		m.days = append(m.days, day)
		m.add("rates.csv", "%s,USD,4%d.%02d", day, 40+m.random.IntN(20), m.random.IntN(100))
		for _, symbol := range symbols {
			m.inventTrading(day, symbol, day == first)
		}
	}
	return m
}

func (m *invention) add(file, format string, args ...any) {
	m.rows[file] = append(m.rows[file], fmt.Sprintf(format, args...))
}

func (m *invention) inventChanges(day events.Date, symbols []string) {
	symbol := symbols[m.random.IntN(len(symbols))]
	for _, kind := range m.random.Perm(7)[:2] {
		switch kind {
		case 0:
			m.add("actions.csv", "%s,%s,split,%d:%d,", day, symbol, 1+m.random.IntN(3), 1+m.random.IntN(3))
		case 1, 2, 3:
			m.add("actions.csv", "%s,%s,%s,,0.%02d", day, symbol, []string{"dividend", "special_dividend", "spin_off"}[kind-1], 1+m.random.IntN(99))
		case 4:
			m.add("actions.csv", "%s,%s,rights,1:%d,%d", day, symbol, 1+m.random.IntN(7), 50+m.random.IntN(100))
		case 5:
			m.add("shares.csv", "%s,%s,%d,%d%%", day, symbol, 1000+m.random.IntN(9_000_000), 5+m.random.IntN(90))
		}
	}
}

func (m *invention) inventTrading(day events.Date, symbol string, always bool) {
	price := func() string { return fmt.Sprintf("%d.%02d", 80+m.random.IntN(40), m.random.IntN(100)) }
	for n := m.random.IntN(4); n > 0 || always; n, always = n-1, false {
		method := "continuous"
		if !always {
			method = []string{"continuous", "continuous", "continuous", "negotiated"}[m.random.IntN(4)]
		}
		t := inventedTrade{day, fmt.Sprint(len(m.trades) + 1), symbol}
		m.trades = append(m.trades, t)
		m.add("trades.csv", "%s,%s %d:00:00,%s,%s,%d,%s", t.id, day, 11+m.random.IntN(4), symbol, price(), 1+m.random.IntN(500), method)
	}
	if m.random.IntN(12) == 0 {
		m.add("prices.csv", "%s,%s,%s", day, symbol, price())
	}
}

// files returns the named files with those of their rows that keep accepts, or everything.
func (m *invention) files(keep func(file, row string) bool) ledgertest.Files {
	files := ledgertest.Files{}
	if keep == nil || keep("market.toml", "") {
		files["market.toml"] = m.toml
	}
	for name, rows := range m.rows {
		text := rows[0]
		for _, row := range rows[1:] {
			if keep == nil || keep(name, row) {
				text += "\n" + row
			}
		}
		if text != rows[0] {
			files[name] = text + "\n"
		}
	}
	return files
}

func isDaily(file string) bool { return file == "trades.csv" || file == "prices.csv" }

func seriesOf(t *testing.T, view *projections.View, q projections.SeriesQuery) []projections.Day {
	t.Helper()
	series, err := view.Series(t.Context(), q)
	require.NoError(t, err)
	return series.Days
}

// figuresOf prints all that a view says of the indices, so that two views can be compared.
func figuresOf(t *testing.T, view *projections.View) string {
	t.Helper()
	var text strings.Builder
	for _, x := range view.Market().Indices() {
		days := seriesOf(t, view, projections.SeriesQuery{Index: x.ID})
		for _, d := range days {
			fmt.Fprintln(&text, x.ID, d.Date, d.Level, d.TotalReturn.Decimal, d.NetReturn.Decimal, d.Divisor.Decimal, d.Value.Decimal)
		}
		if len(days) == 0 {
			continue
		}
		c, err := view.Constituents(t.Context(), x.ID, 0, false)
		require.NoError(t, err)
		for _, member := range c.Members {
			fmt.Fprintln(&text, member.Symbol, member.Price.Decimal, member.PriceDate, member.Quantity, member.Factor, member.Weight)
		}
	}
	return text.String()
}
