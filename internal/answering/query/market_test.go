package query_test

import (
	"fmt"
	"math/rand/v2"
	"strconv"
	"time"

	"github.com/indexledger/indexledger/commands"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/testsupport/ledgertest"
)

// The invented market has an index of each formula, and each way of depending on earlier days.
const marketTOML = `
[market]
name = "Invented"
currency = "KZT"
timezone = "UTC"

[[index]]
id = "CAP"
base_date = 2024-01-25
cap = 0.3
float_rule = "mse"

[[index]]
id = "ALL"
base_date = 2024-02-03
members = "listed"
price = ["stated", "vwap", "mid"]
share_changes = "recap"

[[index]]
id = "AIX"
preset = "aix"
base_date = 2024-01-25
min_members = 1

[[index]]
id = "SUM"
base_date = 2024-01-25
formula = "value_total"
members = "listed"
weighting = "full"
freeze_after_days = 3

[[index]]
id = "GB"
preset = "kase-gb"
base_date = 2024-01-25
`

var indices = []string{"CAP", "ALL", "AIX", "SUM", "GB"}

// A market makes up writes of every kind, about any day so far or one soon to come.
type market struct {
	*ledgertest.Ledger
	random      *rand.Rand
	first, last events.Date
	shares      []string
	trades      []events.Target
	excluded    []events.Target
	serial      int
}

func (m *market) definition() ledgertest.Files {
	m.first, m.shares = ledgertest.Date("2024-01-22"), []string{"A", "B", "C", "D", "E", "F"}
	m.last = m.first - 1
	files := ledgertest.Files{
		"market.toml":    marketTOML,
		"securities.csv": "symbol,kind\nG1,government_bond\nG2,government_bond\n",
		"bonds.csv":      "symbol,face,maturity,coupon,frequency\nG1,1000,2027-02-15,8,4\nG2,100,2026-03-03,11,12\n",
		"shares.csv":     "date,symbol,shares,free_float\n2024-01-01,G1,5000,\n2024-01-01,G2,70000,\n",
		"baskets.csv":    "date,index,symbol\n",
		"rates.csv":      "date,currency,rate\n2024-01-01,USD,450\n",
	}
	for i, s := range m.shares {
		files["securities.csv"] += s + ",ordinary\n"
		files["shares.csv"] += fmt.Sprintf("2024-01-01,%s,%d,0.4\n", s, 100_000*(i+1))
		if i < 4 {
			files["baskets.csv"] += fmt.Sprintf("2024-01-25,CAP,%s\n2024-01-25,AIX,%[1]s\n", s)
		}
	}
	return files
}

func pick[T any](m *market, list ...T) T { return list[m.random.IntN(len(list))] }

func (m *market) share() string { return pick(m, m.shares...) }

func (m *market) pastDay() events.Date {
	return m.first + events.Date(m.random.IntN(int(m.last-m.first)+1))
}

// anyDay is often near the end of the data, where stored state is most easily out of date.
func (m *market) anyDay() events.Date {
	return pick(m, m.pastDay(), m.last, m.last+events.Date(m.random.IntN(12)-3))
}

func (m *market) price() string { return fmt.Sprintf("%.2f", 95+10*m.random.Float64()) }

func (m *market) next() string {
	m.serial++
	return strconv.Itoa(m.serial)
}

func (m *market) rows(file, header, format string, args ...any) error {
	_, err := m.TryImport(ledgertest.Files{m.next() + "/" + file: header + "\n" + fmt.Sprintf(format, args...) + "\n"}, "")
	return err
}

func (m *market) do(c commands.Command) error {
	_, err := m.Try(c)
	return err
}

const tradesHeader = "trade_id,time,symbol,price,quantity,method"

func (m *market) trade(day events.Date, symbol, method string) string {
	id := m.next()
	m.trades = append(m.trades, events.Target{Date: day, Symbol: symbol, TradeID: id})
	return fmt.Sprintf("%s,%s 1%d:00:00,%s,%s,10,%s\n", id, day, m.random.IntN(6), symbol, m.price(), method)
}

// importDays moves the market on, by as much as a few weeks.
func (m *market) importDays(n int) error {
	var trades string
	for range n {
		if m.last++; m.last.Weekday() == time.Saturday || m.last.Weekday() == time.Sunday || m.Now().ReferenceData().Calendar(m.last) != "" {
			continue
		}
		for _, s := range append([]string{"G1", "G2"}, m.shares...) {
			if m.last == m.first || m.random.IntN(3) > 0 {
				trades += m.trade(m.last, s, "continuous")
			}
		}
	}
	return m.rows("trades.csv", tradesHeader, "%s", trades)
}

// feed writes a day's trades one at a time, with an order among them.
func (m *market) feed() error {
	day := pick(m, m.last, m.last+1, m.pastDay())
	m.last = max(m.last, day)
	for i := range 10 {
		if err := m.rows("trades.csv", tradesHeader, "%s", m.trade(day, m.share(), pick(m, "continuous", "continuous", "repo", "block"))); err != nil {
			return err
		}
		if i == 4 && m.random.IntN(2) == 0 {
			return m.rows("orders.csv", "order_id,time,symbol,side,price,quantity", "%s,%s 12:00:00,%s,buy,%s,1", m.next(), day, m.share(), m.price())
		}
	}
	return nil
}

func (m *market) action(kind, ratio, amount, newSymbol string) error {
	return m.rows("actions.csv", "date,symbol,type,ratio,amount,new_symbol", "%s,%s,%s,%s,%s,%s", m.anyDay(), m.share(), kind, ratio, amount, newSymbol)
}

func (m *market) list() error {
	symbol := "N" + m.next()
	_, err := m.TryImport(ledgertest.Files{
		symbol + "/securities.csv": fmt.Sprintf("symbol,date\n%s,%s\n", symbol, pick(m, 0, m.last)),
		symbol + "/shares.csv":     fmt.Sprintf("date,symbol,shares,free_float\n%s,%s,50000,0.5\n", m.last, symbol),
	}, "")
	if err == nil {
		m.shares = append(m.shares, symbol)
	}
	return err
}

func (m *market) rename() error {
	i, symbol := m.random.IntN(len(m.shares)), "R"+m.next()
	err := m.rows("actions.csv", "date,symbol,type,new_symbol", "%s,%s,rename,%s", m.last+1, m.shares[i], symbol)
	if err == nil {
		m.shares[i] = symbol
	}
	return err
}

func (m *market) exclude() error {
	t := pick(m, m.trades...)
	m.excluded = append(m.excluded, t)
	return m.do(commands.Exclude{Trades: []string{t.TradeID}, Index: pick(m, "", "", "CAP"), Resolution: ledgertest.Resolution})
}

func (m *market) reinstate() error {
	t := pick(m, append(m.excluded, m.trades[0])...)
	return m.do(commands.Reinstate{Trades: []string{t.TradeID}, Resolution: ledgertest.Resolution})
}

func (m *market) amend(parameter string) error {
	_, err := m.TryImport(ledgertest.Files{"market.toml": fmt.Sprintf("[[index]]\nid = %q\neffective = %s\nreason = \"Why\"\nminutes = \"1\"\n%s\n",
		pick(m, "CAP", "ALL"), m.anyDay(), parameter)}, "")
	return err
}

// void corrects an event, more often a recent one than not, since most of the others are trades.
func (m *market) void() error {
	end := m.Now().Position()
	position := pick(m, 1+m.random.Int64N(end), end-m.random.Int64N(3))
	return m.do(commands.Correct{Events: []string{strconv.FormatInt(position, 10)}, Reason: "A slip"})
}

type kindOfWrite struct {
	name  string
	write func() error
}

func (m *market) kinds() []kindOfWrite {
	resolution := ledgertest.Resolution
	return []kindOfWrite{
		{"days", func() error { return m.importDays(pick(m, 1, 3, 9, 20)) }},
		{"more days", func() error { return m.importDays(pick(m, 1, 2, 15)) }},
		{"feed", m.feed},
		{"late trade", func() error {
			return m.rows("trades.csv", tradesHeader, "%s", m.trade(m.pastDay(), m.share(), "continuous"))
		}},
		{"close", func() error {
			return m.rows("prices.csv", "date,symbol,close", "%s,%s,%s", m.pastDay(), m.share(), m.price())
		}},
		{"count", func() error {
			return m.rows("shares.csv", "date,symbol,shares,free_float", "%s,%s,%d,0.5", m.anyDay(), m.share(), 200_000+m.random.IntN(1e5))
		}},
		{"holders", func() error {
			return m.rows("holders.csv", "date,symbol,holder,kind,shares", "%s,%s,The state,state,9000", m.anyDay(), m.share())
		}},
		{"split", func() error { return m.action("split", "3:2", "", "") }},
		{"dividend", func() error {
			return m.action(pick(m, "dividend", "special_dividend", "return_of_capital"), "", "1.5", "")
		}},
		{"rights", func() error { return m.action("rights", "1:3", "40", "") }},
		{"remove", func() error { return m.action("remove", "", "90", "") }},
		{"spin-off or merger", func() error { return m.action(pick(m, "spin_off", "merger"), "1:2", "", m.share()) }},
		{"rename", m.rename},
		{"listing", m.list},
		{"status", func() error {
			return m.rows("securities.csv", "symbol,date,status", "%s,%s,%s", m.share(), m.anyDay(), pick(m, "suspended", "listed", "delisted"))
		}},
		{"terms", func() error {
			return m.rows("bonds.csv", "date,symbol,face,maturity,coupon", "%s,G1,1000,2027-02-15,9.5", m.anyDay())
		}},
		{"fact", func() error {
			return m.rows("facts.csv", "date,symbol,fact,value", "%s,%s,bankrupt,yes", m.anyDay(), m.share())
		}},
		{"rate", func() error { return m.rows("rates.csv", "date,currency,rate", "%s,USD,4%s", m.anyDay(), m.price()) }},
		{"calendar", func() error {
			return m.rows("calendar.csv", "date,status", "%s,%s", m.anyDay()+1, pick(m, "closed", "open"))
		}},
		{"basket", func() error {
			day := m.anyDay()
			return m.rows("baskets.csv", "date,index,symbol,reference_date", "%s,%s,*,%s", day, pick(m, "CAP", "AIX", "ALL"), day-events.Date(1+m.random.IntN(20)))
		}},
		{"rebalance", func() error {
			return m.do(commands.Rebalance{Index: "CAP", Date: m.last + 1, Include: []string{m.share()}, Resolution: resolution})
		}},
		{"amendment", func() error { return m.amend(pick(m, "cap = 0.35", "withholding = 0.1", `dividends = "divisor"`)) }},
		{"adjustment", func() error {
			return m.do(commands.Adjust{Date: m.anyDay(), Index: pick(m, "CAP", "GB"), Factor: "1.01", Resolution: resolution})
		}},
		{"decision", func() error {
			kind := pick(m, events.Suspend, events.Resume, events.NoChange, events.NoChange, events.Terminate)
			return m.do(commands.Decide{Date: m.anyDay(), Index: pick(m, indices...), Kind: kind, Resolution: resolution})
		}},
		{"exclusion", m.exclude},
		{"reinstatement", m.reinstate},
		{"correction", m.void},
		{"publication", func() error {
			return m.do(commands.Publish{Indices: []string{pick(m, indices...)}, Through: m.pastDay(), Reason: "Due"})
		}},
		{"restatement", func() error { return m.do(commands.Publish{Indices: []string{"CAP", "GB"}, Reason: "Restated"}) }},
		{"published row", func() error { return m.rows("published.csv", "date,index,level", "%s,ALL,1001", m.pastDay()) }},
		{"token", func() error { return m.do(commands.Grant{Holder: "role " + m.next(), Role: events.Reader}) }},
		{"upgrade", func() error { return m.do(commands.Upgrade{Reason: "Due"}) }},
	}
}
