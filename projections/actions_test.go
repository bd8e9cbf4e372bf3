package projections_test

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/indexledger/indexledger/commands"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/testsupport/ledgertest"
	"github.com/indexledger/indexledger/projections"
)

const actionsHeader = "date,symbol,type,ratio,amount,new_symbol\n"

// twoShares is a market of A and B, each with 1000 shares at 100 on Monday 2024-03-04, so that X has the
// divisor 200. KID is listed, and has no count or price. Prices are the later ones, as "05,A,80".
func twoShares(parameters, actions, prices string, more ledgertest.Files) ledgertest.Files {
	files := ledgertest.Files{
		"market.toml":    marketHeader + "[[index]]\nid = \"X\"\nbase_date = 2024-03-04\nweighting = \"full\"\n" + parameters,
		"securities.csv": "symbol,isin\nA,KZ0000000011\nB,KZ0000000029\nKID,\n",
		"shares.csv":     "date,symbol,shares\n2024-03-04,A,1000\n2024-03-04,B,1000\n",
		"prices.csv":     "date,symbol,close\n" + inMarch("04,A,100 04,B,100 "+prices),
	}
	if !strings.Contains(parameters, "listed") {
		files["baskets.csv"] = "date,index,symbol\n2024-03-04,X,A\n2024-03-04,X,B\n"
	}
	if actions != "" {
		files["actions.csv"] = actionsHeader + inMarch(actions)
	}
	maps.Copy(files, more)
	return files
}

// inMarch turns rows that start with a day, divided by spaces, into lines dated in March 2024.
func inMarch(rows string) (lines string) {
	for row := range strings.FieldsSeq(rows) {
		lines += "2024-03-" + row + "\n"
	}
	return lines
}

// closesOf gives level/total return/divisor for each day after the base date.
func closesOf(t *testing.T, view *projections.View) string {
	t.Helper()
	var closes []string
	for _, d := range seriesOf(t, view, projections.SeriesQuery{Index: "X"})[1:] {
		closes = append(closes, fmt.Sprintf("%s/%s/%s", d.Level, d.TotalReturn.Decimal, d.Divisor.Decimal.Round(4)))
	}
	return strings.Join(closes, " ")
}

func TestTheActionsOfEdition2ByHand(t *testing.T) {
	kidCounted := ledgertest.Files{"shares-kid.csv": "date,symbol,shares\n2024-03-04,KID,2000\n"}
	for _, c := range []struct {
		name, parameters, actions, prices, want string
		more                                    ledgertest.Files
	}{
		// 72 × 1250 + 100000; the 10 is per old share, so 50 points.
		{"bonus with cash", "", "05,A,stock_dividend,1:4,, 05,A,dividend,,10,", "05,A,72", "950/1000/200", nil},
		{"two dividends", "", "05,A,dividend,,5, 05,A,dividend,,2,", "05,A,93", "965/1000/200", nil},
		{"return of capital", `special_dividends = "ordinary"`, "05,A,return_of_capital,,20,", "05,A,80", "1000/1000/180", nil},
		// 80000 + 40 × 500 + 100000. The child then leaves, and its rise is not the index's.
		{"spin-off", "", "05,A,spin_off,1:2,,KID", "05,A,80 05,KID,40 06,KID,60", "1000/1000/200 1000/1000/180", nil},
		{"a child that trades late", "", "05,A,spin_off,1:2,,KID", "05,A,80 06,KID,40 07,KID,60", "900/900/200 1000/1000/200 1000/1000/180", nil},
		{"a rebalance passes the child by", "", "05,A,spin_off,1:2,,KID", "05,A,80 06,KID,40", "900/900/200 1000/1000/200",
			ledgertest.Files{"baskets-2.csv": "date,index,symbol\n2024-03-06,X,*\n"}},
		// Once priced, the child has its own 2000 shares: 80000 + 80000 + 100000, and then 60 × 2000 in place of 80000.
		{"the listing rule keeps the child", `members = "listed"`, "05,A,spin_off,1:2,,KID", "05,A,80 05,KID,40 06,KID,60",
			"1000/1000/200 1153.85/1153.85/260", kidCounted},
		{"two parents", "", "05,A,spin_off,1:2,,KID 05,B,spin_off,1:4,,KID", "05,A,80 05,B,90 05,KID,40", "1000/1000/200", nil},
		{"a child that is delisted unpriced", "", "05,A,spin_off,1:2,,KID", "05,A,80 06,A,80 07,KID,40", "900/900/200 900/900/200 900/900/200",
			ledgertest.Files{"securities-2.csv": "symbol,date,status\nKID,2024-03-06,delisted\n"}},
		{"a child that is a member", "", "05,A,spin_off,1:5,,B", "05,A,80", "1000/1000/180", nil},
		// B has 1000 + 1000 × 2/3 shares.
		{"merger", "", "05,A,merger,2:3,10,B", "05,B,110", "1100/1100/166.6667", nil},
		{"merger between rebalances", `share_changes = "at_rebalance"`, "05,A,merger,2:3,,B", "05,B,110", "1100/1100/100", nil},
		{"a member takes over an outsider", "", "05,KID,merger,1:4,,B", "05,B,110", "1060/1060/250", kidCounted},
	} {
		t.Run(c.name, func(t *testing.T) {
			files := twoShares(c.parameters, c.actions, c.prices, c.more)
			l := ledgertest.New(t, files)
			assert.Equal(t, c.want, closesOf(t, l.Now()))
			assert.Zero(t, l.Import(files).First, "a second import adds nothing")
			_, err := l.Now().Explain(t.Context(), "X", ledgertest.Date("2024-03-05"))
			require.NoError(t, err)

			_, err = ledgertest.FirstEdition(t, twoShares(c.parameters, "", "", nil)).TryImport(files, "")
			assert.ErrorContains(t, err, "upgrade")
		})
	}
}

func TestASpinOffThatMovesTheLevelIsAnAlert(t *testing.T) {
	const spinOff = "05,A,spin_off,1:2,,KID"
	alertIs(t, ledgertest.New(t, twoShares("", spinOff, "05,A,80 05,KID,40", nil)), "2024-03-05", "spin-off", "")

	unpriced := ledgertest.New(t, twoShares("", spinOff, "05,A,80", nil))
	assert.Contains(t, alertIs(t, unpriced, "2024-03-05", "spin-off", "check").Message, "KID had no price that day")
	assert.Contains(t, stepsOf(t, unpriced), "0 until its first price, after the spin off of KID from A")
	_, err := unpriced.Try(commands.Rebalance{Index: "X", Date: ledgertest.Date("2024-03-06"), Include: []string{"KID"}, Resolution: ledgertest.Resolution})
	require.ErrorContains(t, err, "KID is spun off and has no price yet")

	dropped := twoShares("", spinOff, "05,A,80 05,KID,40", ledgertest.Files{"baskets-2.csv": "date,index,symbol\n2024-03-05,X,B\n"})
	assert.Contains(t, alertIs(t, ledgertest.New(t, dropped), "2024-03-05", "spin-off", "check").Message, "changed at the same open")
}

func TestTheWeightingCannotChangeUnderAnUnpricedSpinOff(t *testing.T) {
	l := ledgertest.New(t, twoShares("", "05,A,spin_off,1:2,,KID", "05,A,80 05,KID,40 06,B,100", nil))
	amend := func(day string) commands.Amend {
		return commands.Amend{ID: "X", Effective: ledgertest.Date(day), Parameters: []events.Parameter{{Name: "weighting", Value: "equal"}}, Resolution: ledgertest.Resolution}
	}
	_, err := l.Try(amend("2024-03-05"))
	require.ErrorContains(t, err, "the weighting cannot change while KID is spun off")
	l.Must(amend("2024-03-06"))
}

func TestAMergerWithoutTheTargetsCountIsRefused(t *testing.T) {
	_, err := ledgertest.New(t, twoShares("", "", "05,B,100", nil)).TryImport(ledgertest.Files{"actions.csv": actionsHeader + inMarch("05,KID,merger,1:4,,B")}, "")
	assert.ErrorContains(t, err, "KID has no share count yet")
}

// A at 100 was capped against B at 100; at its latest price of 60 it is B that is too heavy.
func TestAReferenceDateBeforeASpinOffWeighsTheParentAtItsLatestPrice(t *testing.T) {
	l := ledgertest.New(t, twoShares("cap = 0.5", "05,A,spin_off,1:1,,KID", "05,A,60 05,KID,40 06,B,100", ledgertest.Files{
		"baskets-2.csv": "date,index,symbol,reference_date\n2024-03-06,X,*,2024-03-04\n",
	}))
	assert.Equal(t, map[string]string{"A": "1", "B": "0.6"}, factorsOn(t, l.Now(), "2024-03-06"))
}

// KID is worth 400,000, and the others 60,000 and 100,000, so a cap of a half leaves it 160,000.
func TestAChildThatWasUnpricedOnTheReferenceDateIsCapped(t *testing.T) {
	l := ledgertest.New(t, twoShares("cap = 0.5", "05,A,spin_off,1:1,,KID", "05,A,60 06,KID,400 07,B,100", ledgertest.Files{
		"shares-2.csv":  "date,symbol,shares\n2024-03-05,KID,1000\n",
		"baskets-2.csv": "date,index,symbol,reference_date\n2024-03-07,X,A,2024-03-05\n2024-03-07,X,B,\n2024-03-07,X,KID,\n",
	}))
	assert.Equal(t, map[string]string{"A": "1", "B": "1", "KID": "0.4"}, factorsOn(t, l.Now(), "2024-03-07"))
}

func TestAChildThatKeepsItsParentsFactorIsAnAlert(t *testing.T) {
	l := ledgertest.New(t, twoShares("", "05,A,spin_off,1:2,,KID", "05,A,80 05,KID,40 06,B,100", ledgertest.Files{
		"shares-2.csv":  "date,symbol,shares\n2024-03-05,KID,10000\n",
		"baskets-2.csv": "date,index,symbol\n2024-03-05,X,A\n2024-03-05,X,B\n2024-03-05,X,KID\n",
	}))
	assert.Contains(t, alertIs(t, l, "2024-03-06", "spin-off", "check").Message, "KID on 2024-03-06 (it stays with its parent's factor")
}

func factorsOn(t *testing.T, view *projections.View, day string) map[string]string {
	t.Helper()
	c, err := view.Constituents(t.Context(), "X", ledgertest.Date(day), false)
	require.NoError(t, err)
	factors := map[string]string{}
	for _, m := range c.Members {
		factors[m.Symbol] = m.Factor.Round(6).String()
	}
	return factors
}

func TestTheActionsOfOneKeyAreComparedAsASet(t *testing.T) {
	dividends := func(amounts ...string) string {
		return actionsHeader + inMarch("05,A,dividend,,"+strings.Join(amounts, ", 05,A,dividend,,")+",")
	}
	l := ledgertest.New(t, twoShares("", "05,A,dividend,,5, 05,A,dividend,,2,", "05,A,93", nil))
	assert.Zero(t, l.Import(ledgertest.Files{"actions.csv": dividends("2", "5", "2")}).First)
	for _, amounts := range [][]string{{"5"}, {"5", "3"}, {"5", "2", "1"}} {
		_, err := l.TryImport(ledgertest.Files{"actions.csv": dividends(amounts...)}, "")
		require.ErrorContains(t, err, "--correct", amounts)
	}
	_, err := l.TryImport(ledgertest.Files{"actions-1.csv": dividends("5"), "actions-2.csv": dividends("2")}, "")
	require.ErrorContains(t, err, "list them in one file")

	receipt, err := l.TryImport(ledgertest.Files{"actions.csv": dividends("5", "4")}, "The interim was 4")
	require.NoError(t, err)
	assert.Equal(t, []commands.Count{{Type: events.TypeAction, Recorded: 1, Skipped: 1, Corrected: 1}}, receipt.Counts)
	assert.Equal(t, "965/1010/200", closesOf(t, l.Now()))
	_, err = l.TryImport(ledgertest.Files{"actions.csv": dividends("4")}, "There was no final")
	require.NoError(t, err)
	assert.Equal(t, "965/985/200", closesOf(t, l.Now()))
}

// Each day one company does something that leaves its holders as rich as they were, and prices move by just that.
func TestAHolderWhoIsNoBetterOffSeesNoChangeInTotalReturn(t *testing.T) {
	indices := map[string]string{
		"FULL": `weighting = "full"`, "CAP": "cap = 0.2\ndividends = \"divisor\"", "EQUAL": `weighting = "equal"`, "PRICE": `weighting = "price"`,
		"LATE": "share_changes = \"at_rebalance\"\nissuer_cap = 0.3\ntop_count = 2\ntop_cap = 0.4", "RECAP": "share_changes = \"recap\"\ncap = 0.25",
	}
	for seed := range uint64(5) {
		files := fairActions(rand.New(rand.NewPCG(seed, 7)))
		for id, parameters := range indices {
			files["market.toml"] += fmt.Sprintf("[[index]]\nid = %q\nbase_date = 2024-03-04\nmembers = \"listed\"\nlevel_places = 8\n%s\n", id, parameters)
		}
		view := ledgertest.New(t, files).Now()
		for id := range indices {
			days := seriesOf(t, view, projections.SeriesQuery{Index: id})
			for i, d := range days[1:] {
				assertWithin(t, decimal.NewFromInt(1000), d.TotalReturn.Decimal, "0.000001", seed, id, d.Date)
				open, err := view.Constituents(t.Context(), id, days[i].Date, true)
				require.NoError(t, err)
				assertWithin(t, days[i].Level, valueAt(open.Members, nil).DivRound(d.Divisor.Decimal, 12), "0.000001", "at the open", seed, id, d.Date)
			}
		}
	}
}

// Whether the actions are known long before their days or only after them, each new process gives the same figures.
func TestTheNewActionsGiveTheSameFiguresInAnyOrderOfImports(t *testing.T) {
	files := fairActions(rand.New(rand.NewPCG(11, 7)))
	files["market.toml"] += "[[index]]\nid = \"ALL\"\nbase_date = 2024-03-04\nmembers = \"listed\"\ncap = 0.2\n" +
		"[[index]]\nid = \"SOME\"\nbase_date = 2024-03-04\ncurrency = \"USD\"\nissuer_cap = 0.3\n"
	files["rates.csv"] = "date,currency,rate\n2024-03-01,USD,500\n2024-03-20,USD,520\n"
	files["baskets.csv"] = "date,index,symbol,reference_date\n2024-04-01,SOME,*,2024-03-11\n" + inMarch("04,SOME,S0, 04,SOME,S2, 04,SOME,S3, 04,SOME,S5, 04,SOME,S6, 04,SOME,S8, 04,SOME,S9,")
	want := figuresOf(t, ledgertest.New(t, files).Now())

	for _, late := range []string{"prices.csv", "actions.csv"} {
		early := maps.Clone(files)
		delete(early, late)
		location := ledgertest.New(t, early).Location
		header, rows, _ := strings.Cut(files[late], "\n")
		byDay := map[string]string{}
		for row := range strings.Lines(rows) {
			day, _, _ := strings.Cut(row, ",")
			byDay[day] += row
		}
		for _, day := range slices.Sorted(maps.Keys(byDay)) {
			ledgertest.At(t, location).Import(ledgertest.Files{strings.Replace(late, ".", "-"+day+".", 1): header + "\n" + byDay[day]})
		}
		assert.Equal(t, want, figuresOf(t, ledgertest.At(t, location).Now()), late)
	}
}

func fairActions(random *rand.Rand) ledgertest.Files {
	files := ledgertest.Files{
		"market.toml": marketHeader, "securities.csv": "symbol\n", "shares.csv": "date,symbol,shares,free_float\n",
		"prices.csv": "date,symbol,close\n", "actions.csv": actionsHeader,
	}
	add := func(file, format string, args ...any) { files[file+".csv"] += fmt.Sprintf(format, args...) + "\n" }
	day, prices := ledgertest.Date("2024-03-04"), map[string]decimal.Decimal{}
	var listed []string
	setPrice := func(symbol string, price decimal.Decimal) {
		prices[symbol] = price
		add("prices", "%s,%s,%s", day, symbol, price)
	}
	list := func(price decimal.Decimal) string {
		symbol := fmt.Sprint("S", len(prices))
		add("securities", "%s", symbol)
		add("shares", "%s,%s,%d,%d%%", day, symbol, 1000+random.IntN(100_000), 10+random.IntN(80))
		listed = append(listed, symbol)
		setPrice(symbol, price)
		return symbol
	}
	for range 12 {
		list(decimal.NewFromInt(int64(100 + random.IntN(900))))
	}
	for step := range 20 {
		for day++; day.Weekday()%6 == 0; {
			day++
		}
		at, held := random.IntN(len(listed)), int64(1+random.IntN(5))
		symbol := listed[at]
		price := prices[symbol]
		part := price.Shift(-1).Round(2)
		switch step % 5 {
		case 0:
			add("actions", "%s,%s,bonus,1:%d,,\n%s,%s,dividend,,%s,", day, symbol, held, day, symbol, part)
			setPrice(symbol, price.Sub(part).Mul(decimal.NewFromInt(held)).DivRound(decimal.NewFromInt(held+1), 16))
		case 1:
			add("actions", "%s,%s,return_of_capital,,%s,", day, symbol, part)
			setPrice(symbol, price.Sub(part))
		case 2:
			add("actions", "%s,%s,spin_off,1:%d,,%s", day, symbol, held, list(part.Mul(decimal.NewFromInt(held))))
			setPrice(symbol, price.Sub(part))
		case 3:
			listed = append(listed[:at], listed[at+1:]...)
			add("actions", "%s,%s,merger,1:%d,%s,%s", day, symbol, held, part, listed[0])
			setPrice(listed[0], prices[listed[0]])
		case 4:
			add("actions", "%s,%s,dividend,,%s,\n%s,%s,dividend,,0.01,", day, symbol, part, day, symbol)
			setPrice(symbol, price.Sub(part).Sub(decimal.New(1, -2)))
		}
	}
	return files
}
