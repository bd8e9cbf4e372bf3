package projections_test

import (
	"cmp"
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestAIXReviewAtEachThreshold(t *testing.T) {
	// 400 million shares at 100 are 40 bn, and 300 m in three months is 100 m a month.
	shares := map[string]struct{ want, listing, count, turnover, fact string }{
		"AT":        {want: "yes"},
		"SMALL":     {want: "no: capitalisation", count: "399999999,0.1"},
		"HELD":      {want: "no: free float", count: "400000000,0.0999999"},
		"NOFLOAT":   {want: "unknown: free float", count: "400000000"},
		"THIN":      {want: "no: turnover", turnover: "299999999.99"},
		"DUAL":      {want: "yes", turnover: "100000000"},
		"NORATE":    {want: "unknown: capitalisation, turnover"},
		"PREFERRED": {want: "no: ordinary share", listing: "preferred"},
		"FOREIGNER": {want: "no: Kazakhstani", fact: "resident,no"},
		"LOCAL":     {want: "yes", fact: "resident,no"},
		"WOUNDUP":   {want: "no: liquidation", fact: "liquidation,yes"},
		"BANKRUPT":  {want: "no: bankruptcy", fact: "bankrupt,yes"},
		"SUSPENDED": {want: "no: status", listing: ",,,,suspended"},
		"BOTH":      {want: "no: free float, turnover", count: "400000000", turnover: "1"},
	}
	f, want := reviewMarket("aix", "2024-04-01"), map[string]string{}
	for symbol, s := range shares {
		f.add("securities", symbol, s.listing).add("shares", "2023-12-01", symbol, cmp.Or(s.count, "400000000,0.1"))
		f.add("prices", "2023-12-29", symbol, "100,999999999").add("prices", "2024-01-01", symbol, "100", cmp.Or(s.turnover, "300000000"))
		if s.fact != "" {
			f.add("facts", "2024-01-02", symbol, s.fact)
		}
		want[symbol] = s.want
	}
	f.add("facts", "2024-01-02,LOCAL,local_business,yes").add("rates", "2024-01-01,USD,500")
	f.add("securities", "DUAL_GDR,,,,,,USD,DUAL").add("prices", "2024-03-29,DUAL_GDR,0.2,400000")
	f.add("securities", "NORATE_GDR,,,,,,EUR,NORATE").add("prices", "2024-03-29,NORATE_GDR,1,1")
	f.add("securities", "FUND,fund").add("securities", "GONE,,,,,delisted")

	review := reviewOn(t, f.ledger(t), "2024-03-29")
	reviewVerdicts(t, review, want)
	assert.Len(t, review.Candidates, len(want), "funds, foreign listings and delisted shares have no row")
	assert.Equal(t, []string{"free float: 9.99%, needs ≥ 10%"}, reviewRow(t, review, "HELD").Reasons, "a miss is never rounded up to a pass")
}

func TestMSEReviewAtEachThreshold(t *testing.T) {
	// 2023 has 260 weekdays, and its second half 130.
	for _, c := range []struct {
		preset, from string
		days         int
		want         map[string]string
	}{
		{"mse-top20", "2023-01-02", 52, map[string]string{"HELD": "no: free float", "NOFLOAT": "unknown: free float"}},
		{"mse-top20-2014", "2023-07-03", 26, map[string]string{"HELD": "yes", "NOFLOAT": "unknown: can be ranked"}},
	} {
		f := reviewMarket(c.preset, "2024-01-15")
		for symbol, row := range map[string][2]string{
			"AT": {"", "0.05"}, "RARE": {"", "0.05"}, "HELD": {"", "0.0499"}, "NOFLOAT": {}, "PREFERRED": {"preferred", "0.05"},
		} {
			f.add("securities", symbol, row[0]).add("shares", "2022-12-01", symbol, "1000", row[1])
			for i, day := range reviewWeekdays(c.from, "2023-12-29")[:c.days] {
				method := "continuous"
				if symbol == "RARE" && i == 0 {
					method = "block" // it makes a price, but no turnover
				}
				f.trade(day, symbol, "10,1", method)
			}
		}
		f.trade("2022-12-30", "RARE", "10,1").trade("2024-01-02", "RARE", "10,1") // either side of the window
		c.want["AT"], c.want["RARE"], c.want["PREFERRED"] = "yes", "no: traded days", "no: ordinary share"
		reviewVerdicts(t, reviewOn(t, f.ledger(t), "2024-01-09"), c.want)
	}
}

func TestMSERanking(t *testing.T) {
	//          size  place  turnover  place  better  worse
	// BIG       900    1       10       6      1       6
	// HELD      800    2       60       1     (its free float is too small, but it takes up places)
	// BUSY      100    6       60       1      1       6
	// TWIN1     500    3       40       3      3       3
	// TWIN2     500    3       30       5      3       5
	// MIDDLE    400    5       40       3      3       5
	shares := map[string][3]string{
		"BIG": {"900", "1", "10"}, "HELD": {"800", "0.01", "60"}, "BUSY": {"100", "1", "60"},
		"TWIN1": {"500", "0.1", "40"}, "TWIN2": {"500", "1", "30"}, "MIDDLE": {"400", "1", "40"},
	}
	for _, c := range []struct {
		preset, rank string
		order        []string
	}{
		{"mse-top20", "better", []string{"BIG", "BUSY", "TWIN1", "TWIN2", "MIDDLE"}},
		{"mse-top20", "worse", []string{"TWIN1", "TWIN2", "MIDDLE", "BIG", "BUSY"}},
		// By free float the sizes are BIG 900, TWIN2 500, MIDDLE 400, BUSY 100, TWIN1 50 and HELD 8.
		{"mse-top20-2014", "better", []string{"BIG", "BUSY", "HELD", "TWIN2", "MIDDLE", "TWIN1"}},
	} {
		f := reviewMarket(c.preset, "2024-01-15", "max_members = 3", `rank = "`+c.rank+`"`)
		for symbol, s := range shares {
			f.add("securities", symbol).add("shares", "2023-01-02", symbol, s[0], s[1])
			for _, day := range reviewWeekdays("2023-10-02", "2023-12-29") {
				f.add("prices", day, symbol, "1", s[2])
			}
		}
		review := reviewOn(t, f.ledger(t), "2024-01-09")
		for i, symbol := range c.order {
			assert.Equal(t, i+1, reviewRow(t, review, symbol).Rank, "%s under %s, %s", symbol, c.preset, c.rank)
		}
		assert.ElementsMatch(t, c.order[:3], reviewSelected(review))
		assert.Contains(t, reviewRow(t, review, c.order[3]).Reasons[0], "comes number 4, and 3 are taken")
	}
}

func TestBakuReviewAtEachThreshold(t *testing.T) {
	// Each share has 1,000 shares and, unless it says otherwise, one trade of 200 at 1 on 1 March.
	// All trades come to 1,000,000, so 5% is 50,000.
	shares := map[string]struct{ bax, bamix, segment, first, trade, fact string }{
		"AT":        {bax: "yes", bamix: "yes"},
		"UNDER20":   {bax: "no: liquidity", bamix: "yes", trade: "1,199"},
		"AT10":      {bax: "no: liquidity", bamix: "yes", trade: "1,100"},
		"UNDER10":   {bax: "no: liquidity", bamix: "no: liquidity", trade: "1,99"},
		"MAKER":     {bax: "yes", bamix: "yes", trade: "1,1", fact: "market_maker,yes"},
		"TARGETED":  {bax: "no: seasoned, liquidity", bamix: "no: seasoned, liquidity", trade: "1,900,negotiated"},
		"SPLIT":     {bax: "yes", bamix: "yes"}, // 200 of 1,000 are 66.66… of 333.33… afterwards
		"DAYS15":    {bax: "yes", bamix: "yes", first: "2024-08-09"},
		"DAYS14":    {bax: "no: seasoned", bamix: "no: seasoned", first: "2024-08-12"},
		"MAIN":      {bax: "yes", bamix: "no: segment", segment: "main"},
		"SMALL":     {bax: "no: segment", bamix: "yes", segment: "alternative"},
		"FOREIGNER": {bax: "no: resident", bamix: "no: resident", fact: "resident,no"},
		"WOUNDUP":   {bax: "no: liquidation", bamix: "no: liquidation", fact: "liquidation,yes"},
		"BANKRUPT":  {bax: "no: bankruptcy", bamix: "no: bankruptcy", fact: "bankrupt,yes"},
		"UNPLACED":  {bax: "no: fully placed", bamix: "no: fully placed", fact: "fully_placed,no"},
		"NOCOUNT":   {bax: "unknown: liquidity", bamix: "unknown: liquidity"},
		"VALUE":     {bax: "yes", bamix: "no: liquidity", trade: "49996,1"},            // and 4 of 1
		"LESSVALUE": {bax: "no: liquidity", bamix: "no: liquidity", trade: "49995,1"},  // and 4 of 1
		"FEWTRADES": {bax: "no: liquidity", bamix: "no: liquidity", trade: "897399,1"}, // and 3 of 1
	}
	for _, preset := range []string{"bax", "bamix"} {
		f, want := reviewMarket(preset, "2024-09-02"), map[string]string{}
		for symbol, s := range shares {
			f.add("securities", symbol, "", cmp.Or(s.segment, "standard")).trade(cmp.Or(s.first, "2024-03-01"), symbol, cmp.Or(s.trade, "1,200"))
			if symbol != "NOCOUNT" {
				f.add("shares", "2024-01-02", symbol, "1000,1")
			}
			if s.fact != "" {
				f.add("facts", "2024-01-02", symbol, s.fact)
			}
			want[symbol] = map[string]string{"bax": s.bax, "bamix": s.bamix}[preset]
		}
		for symbol, trades := range map[string]int{"VALUE": 4, "LESSVALUE": 4, "FEWTRADES": 3} {
			for i := range trades {
				f.trade(fmt.Sprint("2024-04-0", i+1), symbol, "1,1")
			}
		}
		f.add("actions", "2024-05-02,SPLIT,split,1:3").trade("2024-02-29", "UNDER10", "1,900")
		reviewVerdicts(t, reviewOn(t, f.ledger(t), "2024-08-30"), want)
	}
}

func TestBakuTakesOneShareAnIssuerAndThenTheLargest(t *testing.T) {
	f := reviewMarket("bax", "2024-09-02", "min_members = 1", "max_members = 2")
	for symbol, s := range map[string][3]string{ // issuer, count and free float, trade
		"A":       {"A", "1000,1", "10,300"},   // 3,000 traded
		"Ap":      {"A", "1000,0.5", "4,800"},  // 3,200 traded; 2,000 free
		"Ax":      {"A", "9000,1", "10,1000"},  // the most traded, but 11% is not eligible
		"B":       {"B", "1000,0.3", "10,200"}, // 3,000 free
		"C":       {"C", "1000,0.1", "19,200"}, // 1,900 free
		"NOFLOAT": {"D", "1000", "99,200"},
	} {
		f.add("securities", symbol, "", "main", s[0]).add("shares", "2024-01-02", symbol, s[1]).trade("2024-03-01", symbol, s[2])
	}
	review := reviewOn(t, f.ledger(t), "2024-08-30")
	assert.Equal(t, []string{"Ap", "B"}, reviewSelected(review))
	assert.Contains(t, reviewRow(t, review, "A").Reasons[0], "its issuer's Ap")
	assert.Contains(t, reviewRow(t, review, "C").Reasons[0], "comes number 3")
	assert.Contains(t, reviewRow(t, review, "NOFLOAT").Reasons[1], "its size is unknown")
}

func TestReviewWindowIsTheLastCompleteMonths(t *testing.T) {
	l := reviewMarket("aix", "2024-07-01").add("securities", "A").add("prices", "2024-01-02,A,1").add("calendar", "2024-04-30,closed").ledger(t)
	for date, want := range map[string]string{
		"2024-03-28": "2023-12-01 2024-02-29",
		"2024-03-29": "2024-01-01 2024-03-31", // only a weekend is left
		"2024-04-01": "2024-01-01 2024-03-31",
		"2024-04-29": "2024-02-01 2024-04-30", // only a holiday is left
	} {
		review := reviewOn(t, l, date)
		assert.Equal(t, want, review.From.String()+" "+review.To.String(), date)
	}
}
