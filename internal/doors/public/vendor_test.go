package public_test

import (
	"encoding/json"
	"fmt"
	"math/big"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/indexledger/indexledger/commands"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/testsupport/ledgertest"
)

func rat(t *testing.T, text string) *big.Rat {
	t.Helper()
	r, ok := new(big.Rat).SetString(text)
	require.True(t, ok, "%q is not a number", text)
	return r
}

// replicate is a fund's own calculation, from next-open.csv and the day's closes alone. It returns the
// level, and the day's dividends in points.
func replicate(t *testing.T, nextOpen []row, closes map[string]string) (level, points *big.Rat) {
	t.Helper()
	require.NotEmpty(t, nextOpen)
	level, points = new(big.Rat), new(big.Rat)
	for _, m := range nextOpen {
		units := new(big.Rat).Mul(rat(t, m["quantity"]), rat(t, m["factor"]))
		if units.Quo(units, rat(t, m["divisor"])); m["face"] != "" {
			units.Mul(units, rat(t, m["face"])).Quo(units, big.NewRat(100, 1))
		}
		price, traded := closes[m["symbol"]]
		if !traded {
			price = m["price"]
		}
		level.Add(level, new(big.Rat).Mul(rat(t, price), units))
		if m["dividend"] != "" {
			points.Add(points, new(big.Rat).Mul(rat(t, m["dividend"]), units))
		}
	}
	return level, points
}

// trade invents a day's closes within 3% of the prices at the open. One security does not trade.
func trade(t *testing.T, x *exchange, random *rand.Rand, nextOpen []row) map[string]string {
	t.Helper()
	var table strings.Builder
	closes := map[string]string{}
	idle := random.IntN(len(nextOpen))
	for i, m := range nextOpen {
		price := rat(t, m["price"])
		if price.Sign() == 0 { // a child that was just spun off
			price.SetInt64(7)
		} else if i == idle {
			continue
		}
		closes[m["symbol"]] = price.Mul(price, big.NewRat(970+random.Int64N(61), 1000)).FloatString(2)
		fmt.Fprintf(&table, "%s,%s,%s\n", m["date"], m["symbol"], closes[m["symbol"]])
	}
	x.Import(files{"prices.csv": "date,symbol,close\n" + table.String()})
	return closes
}

// follow goes through some days as a fund would. Before each, the exchange records what is due on it.
func follow(t *testing.T, x *exchange, places int, days []func(day string)) {
	t.Helper()
	random := rand.New(rand.NewPCG(18, 1))
	for _, prepare := range days {
		day := x.Now().TradingDay(x.Now().LastDay(), 1).String()
		prepare(day)
		evening := x.on(day).snapshot()
		require.Empty(t, evening.Disclosure.Warnings)
		nextOpen := rowsOf(t, fileOf(t, evening, "X/next-open.csv"))
		require.Equal(t, day, nextOpen[0]["date"])

		closes := trade(t, x, random, nextOpen)
		x.publish(day)
		evening = x.snapshot()
		levels := rowsOf(t, fileOf(t, evening, "X/levels.csv"))
		before, published := levels[len(levels)-2], levels[len(levels)-1]
		level, points := replicate(t, nextOpen, closes)
		require.Equal(t, published["level"], level.FloatString(places), day)
		atClose, _ := replicate(t, rowsOf(t, fileOf(t, evening, "X/constituents.csv")), nil)
		require.Equal(t, published["level"], atClose.FloatString(places), "constituents.csv of %s", day)

		if published["total_return"] != "" { // chained from rounded figures, so it may be a cent or two out
			chained := level.Add(level, points).Mul(level, rat(t, before["total_return"])).Quo(level, rat(t, before["level"]))
			got, _ := chained.Float64()
			want, _ := rat(t, published["total_return"]).Float64()
			require.InDelta(t, want, got, 0.02, day)
		}
	}
}

func TestAFundReplicatesAShareIndex(t *testing.T) {
	for name, rules := range map[string]string{
		"capped":              "weighting = \"full\"\ncap = 0.34",
		"rounded, reinvested": "weighting = \"full\"\ncap = 0.34\nfactor_places = 4\ndivisor_places = 4\ndividends = \"divisor\"\nshare_changes = \"recap\"",
		"by price":            `weighting = "price"`,
	} {
		t.Run(name, func(t *testing.T) {
			market := threeShares()
			market["market.toml"] = strings.Replace(market["market.toml"], `weighting = "full"`, rules, 1)
			x := newExchange(t, market)
			x.publish("2024-06-05")
			actions := func(rows ...string) func(string) {
				return func(day string) {
					x.Import(files{"actions.csv": "date,symbol,type,ratio,amount,new_symbol\n" + day + "," + strings.Join(rows, "\n"+day+",")})
				}
			}
			follow(t, x, 2, []func(string){
				func(string) {},
				actions("AAA,split,3:1,,"),
				actions("BBB,dividend,,2.5,"),
				func(day string) {
					x.Must(commands.Rebalance{Index: "X", Date: date(day), Members: []string{"AAA", "BBB", "ZQNEW"}, Resolution: ledgertest.Resolution})
					x.decide(events.Announce, day)
				},
				actions("ZQNEW,rights,1:4,10,", "AAA,special_dividend,,1.5,", "BBB,split,1:7,,", "BBB,dividend,,4,"),
				actions("AAA,bonus,1:10,,", "BBB,return_of_capital,,3,", "ZQNEW,rename,,,DDD"),
				func(day string) {
					x.Import(files{"shares.csv": "date,symbol,shares\n" + day + ",AAA,517"})
					x.Must(commands.Adjust{Index: "X", Date: date(day), Factor: "1.01", Resolution: ledgertest.Resolution})
					x.decide(events.Announce, day)
				},
				func(day string) {
					x.Import(files{"securities.csv": "symbol\nKID"})
					actions("AAA,spin_off,1:2,,KID")(day)
				},
				actions("DDD,merger,1:3,2,BBB"),
			})
		})
	}
}

func TestAFundReplicatesABondIndex(t *testing.T) {
	x := newExchange(t, files{
		"market.toml": `[market]
			name = "Test Exchange"
			currency = "KZT"
			timezone = "Asia/Almaty"
			[[index]]
			id = "X"
			base_date = 2024-06-05
			preset = "kase-ba"
			min_members = 2
			price = ["stated"]`,
		"securities.csv": "symbol,kind\nB1,corporate_bond\nB2,corporate_bond\nB3,corporate_bond",
		"bonds.csv":      "symbol,face,maturity,coupon,frequency\nB1,1000,2027-06-07,12,2\nB2,100,2029-03-01,9,2\nB3,500,2026-01-15,14,2",
		"shares.csv":     "date,symbol,shares\n2024-06-05,B1,7000\n2024-06-05,B2,31000\n2024-06-05,B3,900",
		"baskets.csv":    "date,index,symbol\n2024-06-05,X,B1\n2024-06-05,X,B2",
		"prices.csv":     "date,symbol,close\n2024-06-05,B1,99.5\n2024-06-05,B2,91.25\n2024-06-05,B3,102",
	})
	x.publish("2024-06-05")
	follow(t, x, 4, []func(string){
		func(string) {},
		func(day string) { x.Import(files{"shares.csv": "date,symbol,shares\n" + day + ",B2,45000"}) },
		func(day string) {
			x.Must(commands.Rebalance{Index: "X", Date: date(day), Include: []string{"B3"}, Resolution: ledgertest.Resolution})
			x.decide(events.Announce, day)
		},
	})
}

func TestAnIndexInAnotherCurrencyAlsoDividesByTheRate(t *testing.T) {
	market := threeShares()
	market["market.toml"] += "\ncurrency = \"USD\""
	market["rates.csv"] = "date,currency,rate\n2024-06-03,USD,500\n2024-06-05,USD,400"
	x := newExchange(t, market)
	x.publish("2024-06-05")
	// The members are worth 30,000 tenge on both days: 60 dollars, and then 75.
	assert.Contains(t, x.file("X/levels.csv"), "2024-06-05,1250.00")
	level, _ := replicate(t, rowsOf(t, x.file("X/next-open.csv")), nil)
	assert.Equal(t, "1250.00", level.Quo(level, big.NewRat(400, 1)).FloatString(2))
	assert.Contains(t, textOf(x.file("X/index.html")), "Currency USD Members 3 Value of the members 30,000 KZT")
	assert.Contains(t, textOf(x.file("X/index.html")), "It is calculated in USD")
}

func TestAProFormaFollowsPricesAndComingSplits(t *testing.T) {
	x := newExchange(t, threeShares(), files{
		"baskets.csv": "date,index,symbol,factor\n2024-06-15,X,AAA,0.5\n2024-06-15,X,ZQNEW,1",
		"actions.csv": "date,symbol,type,ratio\n2024-06-11,ZQNEW,split,5:1",
	})
	x.decide(events.Announce, "2024-06-03")
	columns := []string{"date", "symbol", "price", "quantity", "factor", "value", "weight"}

	x.publish("2024-06-04") // AAA is at 103: 5,150 of 15,150. The basket is dated a Saturday.
	assert.Equal(t, []string{"2024-06-17 ZQNEW 5.00 2000 1 10000.00 0.6600660066", "2024-06-17 AAA 103.00 100 0.5 5150.00 0.3399339934"},
		cells(t, x.file("X/pro-forma.csv"), columns...))
	x.publish("2024-06-05")
	assert.Equal(t, []string{"2024-06-17 ZQNEW 5.00 2000 1 10000.00 0.6666666667", "2024-06-17 AAA 100.00 100 0.5 5000.00 0.3333333333"},
		cells(t, x.file("X/pro-forma.csv"), columns...))
}

func TestTheColumnsAreStableAndJSONHasTheSame(t *testing.T) {
	const members = "date,index,symbol,isin,name,price,currency,shares,free_float,quantity,factor,value,weight,divisor,dividend,face,accrued,quote_currency"
	x := newExchange(t, threeShares(), files{"actions.csv": "date,symbol,type,amount\n2024-06-20,AAA,dividend,1"})
	x.publish("2024-06-05")
	x.source.Languages = []string{"az"}
	site := x.folder()
	for name, want := range map[string]struct{ table, header string }{
		"indices":        {"indices", "index,name,folder,currency,date,level,total_return,net_return,yield,change,change_pct,status"},
		"X/levels":       {"levels", "date,level,total_return,net_return,yield,change,change_pct,status"},
		"X/constituents": {"constituents", members},
		"X/next-open":    {"constituents", members},
		"X/pro-forma":    {"constituents", members},
		"X/actions":      {"actions", "date,index,symbol,isin,name,type,ratio,amount,currency,new_symbol"},
	} {
		header, _, _ := strings.Cut(site[name+".csv"], "\n")
		assert.Equal(t, want.header, header, name)
		var object map[string]json.RawMessage
		var rows []row
		require.NoError(t, json.Unmarshal([]byte(site[name+".json"]), &object), name)
		require.NoError(t, json.Unmarshal(object[want.table], &rows), name)
		assert.ElementsMatch(t, rowsOf(t, site[name+".csv"]), rows, name)
	}
}

func TestLevelsAreAsLastPublishedAndBulletinsAsIssued(t *testing.T) {
	x := newExchange(t, threeShares(), files{"published.csv": "date,index,level\n2024-05-31,X,800"})
	x.publish("2024-06-05")
	_, err := x.TryImport(files{"prices.csv": "date,symbol,close\n2024-06-04,AAA,106"}, "Wrong")
	require.NoError(t, err)
	x.Must(commands.Publish{Reason: "A close was wrong"})

	assert.Equal(t, []string{
		"2024-05-31 800.00   published", "2024-06-03 1000.00 +200.00 +25.00 published",
		"2024-06-04 1020.00 +20.00 +2.00 restated", "2024-06-05 1000.00 -20.00 -1.96 published",
	}, cells(t, x.file("X/levels.csv"), "date", "level", "change", "change_pct", "status"))
	assert.Contains(t, textOf(x.file("bulletins-2024-06.html")), "5 June 2024 X Three shares 1,000.00 −10.00 −0.99% 1,000.00 4 June 2024 X Three shares Restated 1,010.00 +10.00 +1.00%")
	assert.Contains(t, textOf(x.file("notice-1.html")), "X 4 Jun 2024 Level 1,010.00 1,020.00 +10.00 +99.01")
	assert.Contains(t, textOf(x.file("X/index.html")), "Since the start Level +25.00%")
	assert.Contains(t, textOf(x.file("X/index.html")), "Largest fall from a peak 4 Jun 2024 – 5 Jun 2024 −1.96%")
}

func TestAWithdrawnDayLeavesTheSite(t *testing.T) {
	x := newExchange(t, threeShares())
	mistake := x.Import(files{"prices.csv": "date,symbol,close\n2024-06-06,AAA,130"})
	x.publish("2024-06-06")
	x.Must(commands.Correct{Events: []string{fmt.Sprint(mistake.First)}, Reason: "No such session"})
	x.Must(commands.Publish{Reason: "The market was closed"})

	assert.Equal(t, []string{"2024-06-03", "2024-06-04", "2024-06-05"}, cells(t, x.file("X/levels.csv"), "date"))
	assert.Contains(t, textOf(x.file("notice-1.html")), "is withdrawn")
	assert.Contains(t, textOf(x.file("notice-1.html")), "X 6 Jun 2024 Level 1,100.00 X")
}

func TestMembersThatDoNotGiveThePublishedLevelAreLeftOut(t *testing.T) {
	x := newExchange(t, threeShares(), files{"published.csv": "date,index,level\n2024-06-04,X,1234.56"})
	assert.Equal(t, []string{"1234.56"}, cells(t, x.file("X/levels.csv"), "level"))
	assert.Empty(t, rowsOf(t, x.file("X/constituents.csv")))
	assert.Empty(t, rowsOf(t, x.file("X/next-open.csv")))
	assert.Contains(t, textOf(x.file("X/index.html")), "1,234.56")
	assert.Equal(t, []string{"X is shown without its members: the log does not give the level that was published for 2024-06-04."}, x.snapshot().Disclosure.Warnings)
}

func TestAHaltedIndexSaysSoAndHasNoNextOpen(t *testing.T) {
	for kind, want := range map[events.DecisionKind]string{
		events.Suspend: "Suspended since 5 Jun 2024.", events.Terminate: "No longer calculated, from 5 Jun 2024.",
	} {
		x := newExchange(t, threeShares())
		x.decide(kind, "2024-06-05")
		x.publish("2024-06-05")
		assert.Contains(t, x.file("X/index.html"), want)
		assert.Contains(t, x.file("index.html"), want)
		assert.Len(t, rowsOf(t, x.file("X/constituents.csv")), 3)
		assert.Empty(t, rowsOf(t, x.file("X/next-open.csv")))
	}
}

// BBB has 200 shares at 50, and does not trade after the base date.
func TestAPostponedSplitOpensOnce(t *testing.T) {
	const header = "date,symbol,type,ratio\n"
	x := newExchange(t, threeShares(), files{"actions.csv": header + "2024-06-04,BBB,split,2:1"})
	x.publish("2024-06-04")
	_, err := x.TryImport(files{"actions.csv": header + "2024-06-05,BBB,split,2:1"}, "Postponed")
	require.NoError(t, err)
	assert.Contains(t, cells(t, x.file("X/next-open.csv"), "symbol", "price", "quantity"), "BBB 25.00 400")
	assert.Empty(t, x.snapshot().Disclosure.Warnings)
}

func TestTheSiteOutlivesASecurityThatIsUndone(t *testing.T) {
	x := newExchange(t, threeShares())
	wrong := x.Import(files{"securities.csv": "symbol\nDDD", "prices.csv": "date,symbol,close\n2024-06-04,DDD,7"}).First
	x.publish("2024-06-04")
	x.Must(commands.CorrectWrite{Event: strconv.FormatInt(wrong, 10), Resolution: ledgertest.Resolution})
	assert.Len(t, rowsOf(t, x.file("X/next-open.csv")), 3)
}
