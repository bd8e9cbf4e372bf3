package projections_test

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/indexledger/indexledger/internal/testsupport/ledgertest"
)

// A reviewMonth is how a share traded, at a price of 100. Days beyond the month's mean all of them.
type reviewMonth struct{ days, turnover, firms int }

// A reviewShare passes every test of KASE Art. 4 with nothing to spare, apart from what it states.
type reviewShare struct {
	want            string
	member          bool
	segment, shares string
	months          []reviewMonth // January to June 2024; June has 20 trading days
	facts           []string      // in place of an equity of 1 and two profits of 1
	abroad          []int         // the turnover of its foreign listing in each month
}

func (s reviewShare) addTo(f reviewTables, symbol string) {
	f.add("securities", symbol, "", strings.Trim(cmp.Or(s.segment, "main"), "-"))
	if s.shares != "-" {
		f.add("shares", "2024-01-01", symbol, cmp.Or(s.shares, "250000000"), "0.5")
	}
	if s.member {
		f.add("baskets", "2024-01-01", "X", symbol)
	}
	if s.facts == nil {
		s.facts = reviewAccounts()
	}
	for _, fact := range s.facts {
		date, rest, _ := strings.Cut(fact, ",")
		f.add("facts", date, symbol, rest)
	}
	if s.months == nil {
		s.months = reviewJune(reviewMonth{14, 40e6, 5})
	}
	for i, m := range s.months {
		first := ledgertest.Date("2024-01-01").AddMonths(i)
		days := reviewWeekdays(first.String(), (first.AddMonths(1) - 1).String())
		days = days[:min(len(days), m.days)]
		for n, day := range days {
			quantity, buyer, seller := 1, "", ""
			if n == 0 {
				quantity = m.turnover/100 - len(days) + 1
			}
			if m.firms > 0 {
				buyer, seller = fmt.Sprint("F", 1+n%(m.firms-1)), "F0"
			}
			f.trade(day, symbol, "100", strconv.Itoa(quantity), "", buyer, seller)
		}
	}
	if s.abroad != nil {
		f.add("securities", symbol+"_GDR,,,,,,USD", symbol)
	}
	for i, turnover := range s.abroad {
		f.add("prices", reviewWeekdays(fmt.Sprintf("2024-%02d-10", i+1), "2024-06-30")[0], symbol+"_GDR", "1", strconv.Itoa(turnover))
	}
}

func reviewAccounts(more ...string) []string {
	return append(more, "2023-04-03,equity,1", "2022-04-01,net_profit,1", "2023-04-03,net_profit,1")
}

// reviewJune is five months that pass for an entrant, and then June.
func reviewJune(june reviewMonth) []reviewMonth {
	good := reviewMonth{31, 40e6, 5}
	return []reviewMonth{good, good, good, good, good, june}
}

// reviewFourth is three months that pass for a member, two without trades, and then June.
func reviewFourth(june reviewMonth) []reviewMonth {
	good := reviewMonth{31, 20e6, 5}
	return []reviewMonth{good, good, good, {}, {}, june}
}

func TestKASEReviewAtEachThreshold(t *testing.T) {
	busy, thin := reviewMonth{31, 20e6, 5}, reviewMonth{31, 1e6, 5}
	shares := map[string]reviewShare{
		"AT":         {want: "yes"},
		"SEGMENT":    {want: "no: segment", segment: "alternative"},
		"NOSEGMENT":  {want: "unknown: segment", segment: "-"},
		"FOREIGNER":  {want: "no: resident", facts: reviewAccounts("2024-01-01,resident,no")},
		"SMALL":      {want: "no: issuer capitalisation", shares: "249999999"},
		"NOCOUNT":    {want: "unknown: issuer capitalisation", shares: "-"},
		"NOEQUITY":   {want: "no: equity", facts: reviewAccounts("2024-04-01,equity,0")},
		"LATER":      {want: "yes", facts: reviewAccounts("2024-07-01,equity,-1")},
		"NOACCOUNTS": {want: "unknown: equity, net profit", facts: []string{}},
		"LOSS":       {want: "no: net profit", facts: reviewAccounts("2024-04-01,net_profit,0")},
		"OLDLOSS":    {want: "yes", facts: reviewAccounts("2021-04-01,net_profit,-1")},
		"ONEYEAR":    {want: "unknown: net profit", facts: reviewAccounts()[:2]},
		"ONELOSS":    {want: "no: equity, net profit", facts: []string{"2023-04-03,net_profit,-1"}},
		"RATEDB":     {want: "yes", facts: reviewAccounts("2024-01-01,rating,B")},
		"RATEDB2":    {want: "yes", facts: reviewAccounts("2024-01-01,rating,B2")},
		"BMINUS":     {want: "no: rating", facts: reviewAccounts("2024-01-01,rating,B-")},
		"RATEDB3":    {want: "no: rating", facts: reviewAccounts("2024-01-01,rating,B3")},
		"WITHDRAWN":  {want: "yes", facts: reviewAccounts("2023-01-02,rating,CCC", "2024-01-01,rating,withdrawn")},
		"TURNOVER":   {want: "no: turnover", months: reviewJune(reviewMonth{14, 40e6 - 100, 5})},
		"DAYS":       {want: "no: traded days", months: reviewJune(reviewMonth{13, 40e6, 5})},
		"FIRMS":      {want: "no: firms", months: reviewJune(reviewMonth{14, 40e6, 4})},
		"NOFIRMS":    {want: "unknown: firms", months: reviewJune(reviewMonth{14, 40e6, 0})},
		"NORATE":     {want: "yes", abroad: []int{1}}, // January's rate is missing, and no entrant's test needs it

		"M_AT":       {want: "yes", member: true, months: reviewFourth(reviewMonth{10, 20e6, 5})},
		"M_RATED":    {want: "yes", member: true, facts: reviewAccounts("2024-01-01,rating,CCC")},
		"M_SEGMENT":  {want: "no: segment", member: true, segment: "alternative"},
		"M_SMALL":    {want: "no: issuer capitalisation", member: true, shares: "249999999"},
		"M_ACCOUNTS": {want: "no: equity, net profit", member: true, facts: reviewAccounts("2024-04-01,equity,0", "2024-04-01,net_profit,0")},
		"M_TURNOVER": {want: "no: turnover", member: true, months: reviewFourth(reviewMonth{10, 20e6 - 100, 5})},
		"M_DAYS":     {want: "no: traded days", member: true, months: reviewFourth(reviewMonth{9, 20e6, 5})},
		"M_FIRMS":    {want: "no: firms", member: true, months: reviewFourth(reviewMonth{10, 20e6, 4})},
		"M_APART": {want: "yes", member: true, months: []reviewMonth{ // each test passes in four months, but all three in none
			{31, 20e6, 4}, {31, 20e6, 4}, {5, 20e6, 5}, {5, 20e6, 5}, thin, thin,
		}},
		// At 500 to the dollar, 40,000 dollars are 20 million.
		"M_ABROAD":  {want: "yes", member: true, months: []reviewMonth{busy, busy, thin, thin}, abroad: []int{0, 40000, 40000, 40000, 40000}},
		"M_ABROAD3": {want: "no: turnover", member: true, months: []reviewMonth{busy, busy, thin, thin}, abroad: []int{0, 40000, 40000, 40000, 39999}},
		"M_HOME1":   {want: "no: turnover", member: true, months: []reviewMonth{busy, thin, thin, thin}, abroad: []int{0, 40000, 40000, 40000, 40000}},
		"M_NORATE":  {want: "unknown: turnover", member: true, months: []reviewMonth{busy, busy, thin, thin}, abroad: []int{40000, 40000, 40000, 40000}},
	}
	f, want := reviewMarket("kase", "2024-01-01").add("rates", "2024-02-01,USD,500"), map[string]string{}
	for symbol, share := range shares {
		share.addTo(f, symbol)
		want[symbol] = share.want
	}
	// An issuer's capitalisation adds its preferred shares: 24 bn and 1 bn.
	reviewShare{shares: "240000000"}.addTo(f, "BOTH")
	f.add("securities", "BOTHp,preferred,main,BOTH").add("shares", "2024-01-01,BOTHp,10000000").trade("2024-01-02", "BOTHp", "100,1")
	want["BOTH"] = "yes"

	review := reviewOn(t, f.ledger(t), "2024-06-28")
	reviewVerdicts(t, review, want)
	assert.True(t, reviewRow(t, review, "M_AT").Member)
	assert.Equal(t, []string{"traded days: 100% / 100% / 100% / 100% / 100% / 65%, needs ≥ 70% in 6 of 6 months"}, reviewRow(t, review, "DAYS").Reasons)
}

func TestCorporateBondReview(t *testing.T) {
	bonds := map[string]struct{ want, listing, terms, fact string }{
		"PLAIN":      {want: "yes"},
		"DISCOUNT":   {want: "yes", terms: "2030-01-15"},
		"CPI":        {want: "yes", terms: "2030-01-15,5,cpi", fact: "index_ratio,1"},
		"STATED":     {want: "yes", terms: "2030-01-15,floating"},
		"FLOATER":    {want: "no: has a yield", terms: "2030-01-15,floating"},
		"DOLLAR":     {want: "no: market currency, not indexed to another", listing: ",,,USD"},
		"INDEXED":    {want: "no: market currency, not indexed to another", terms: "2030-01-15,5,USD,400"},
		"SUSPENDED":  {want: "no: status", listing: ",,suspended"},
		"FOREIGNER":  {want: "no: resident", fact: "resident,no"},
		"ENGLISH":    {want: "no: local law", fact: "local_law,no"},
		"DIRTY":      {want: "no: quoted clean", fact: "quoted_clean,no"},
		"NOMAKER":    {want: "no: market maker", fact: "market_maker,no"},
		"NOTERMS":    {want: "unknown: market currency, not indexed to another, has a yield", terms: "-"},
		"LASTMOMENT": {want: "yes", terms: "2024-03-01,10"},
		"MATURED":    {terms: "2024-02-29,10"},
		"DELISTED":   {listing: ",,delisted"},
	}
	for preset, segments := range map[string][2]string{"kase-bm": {"main", "alternative"}, "kase-ba": {"alternative", "main"}} {
		f, want := reviewMarket(preset, "2024-03-01"), map[string]string{"OTHER": "no: segment"}
		for symbol, b := range bonds {
			f.add("securities", symbol, "corporate_bond", segments[0], b.listing).add("shares", "2024-01-02", symbol, "1000")
			f.add("facts", "2024-01-02", symbol, "market_maker,yes")
			if b.terms != "-" {
				f.add("bonds", symbol, "1000", cmp.Or(b.terms, "2030-01-15,10"))
			}
			if b.fact != "" {
				f.add("facts", "2024-02-01", symbol, b.fact)
			}
			if b.want != "" {
				want[symbol] = b.want
			}
		}
		f.add("securities", "OTHER,corporate_bond", segments[1]).add("shares", "2024-01-02,OTHER,1000")
		f.add("bonds", "OTHER,1000,2030-01-15,10").add("facts", "2024-01-02,OTHER,market_maker,yes")
		f.add("securities", "UNPLACED,corporate_bond", segments[0]).add("bonds", "UNPLACED,1000,2030-01-15,10")
		f.add("prices", "2024-02-29,STATED,100,,14")

		review := reviewOn(t, f.ledger(t), "2024-02-29")
		reviewVerdicts(t, review, want)
		assert.Len(t, review.Candidates, len(want), "only outstanding bonds have a row")
	}
}
