package projections_test

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/indexledger/indexledger/commands"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/private"
	"github.com/indexledger/indexledger/internal/testsupport/ledgertest"
	"github.com/indexledger/indexledger/projections"
)

// printed returns a rulebook's latest text as the rulebook command prints it, with some passages replaced.
func printed(t *testing.T, l *ledgertest.Ledger, id string, oldAndNew ...string) string {
	t.Helper()
	file := private.Of(l.Now().ReferenceData()).Rulebooks().On(id, ledgertest.Date("2199-12-31")).TOML()
	for i := 0; i < len(oldAndNew); i += 2 {
		require.Contains(t, file, oldAndNew[i])
		file = strings.Replace(file, oldAndNew[i], oldAndNew[i+1], 1)
	}
	return file
}

func amendedFrom(date string) []string {
	return []string{"\n[rulebook]\n", "\n[rulebook]\neffective = " + date + "\nreason = \"Amended\"\nminutes = \"No. 3\"\n"}
}

func TestKASEsAmendmentOf2025(t *testing.T) {
	// Each share's turnover in millions, from April 2024 to March 2025, and its verdict before and after.
	shares := map[string]struct{ millions, before, after string }{
		"JOINS":     {"70 70 70 70 70 70 70 70 70 70 70 70", "yes", "yes"},
		"SMALL":     {"69 69 69 69 69 69 69 69 69 69 69 69", "yes", "no"},
		"RECENT":    {"69 70 70 70 70 70 70 70 70 70 70 70", "yes", "no"},
		"THIN":      {"70 70 70 70 70 70 70 70 70 70 70 39", "no", "no"},
		"MEMBER":    {"1 1 1 1 1 1 70 1 70 70 1 70", "yes", "yes"},
		"MEMBERLOW": {"70 70 70 70 70 70 70 70 70 69 20 20", "yes", "no"},
	}
	f := reviewMarket("kase", "2024-04-01", "min_members = 1")
	for symbol, s := range shares {
		f.add("securities", symbol, "", "main").add("shares", "2024-01-01", symbol, "1000,0.5")
		if strings.HasPrefix(symbol, "MEMBER") {
			f.add("baskets", "2024-01-01,X", symbol)
		}
		for month, millions := range strings.Fields(s.millions) {
			first := ledgertest.Date("2024-04-01").AddMonths(month)
			f.add("prices", reviewWeekdays(first.String(), (first + 3).String())[0], symbol, "100", millions+"000000")
		}
	}
	for _, l := range []*ledgertest.Ledger{f.ledger(t), f.firstEdition(t)} {
		unamended := reviewOn(t, l, "2025-04-09")
		file := ledgertest.Files{"kase-2025.toml": printed(t, l, "kase", append(amendedFrom("2025-04-10"),
			"monthly_turnover at least 40 million in 6 of 6 months", "monthly_turnover at least 70 million in 12 of 12 months",
			"monthly_turnover at least 20 million in 4 of 6 months", "monthly_turnover at least 70 million in 4 of 6 months")...)}
		notes := l.Import(file).Notes
		require.Len(t, notes, 2)
		assert.Contains(t, notes[0], `"monthly_turnover at least 70 million in 12 of 12 months", in place of "monthly_turnover at least 40 million in 6 of 6 months"`)
		assert.Zero(t, l.Import(file).First, "the same file again adds nothing")

		assert.Equal(t, unamended, reviewOn(t, l, "2025-04-09"))
		for symbol, s := range shares {
			for date, want := range map[string]string{"2025-04-09": s.before, "2025-04-10": s.after} {
				assert.EqualValues(t, want, verdictOn(t, l, projections.ReviewQuery{Date: ledgertest.Date(date)}, symbol, "turnover"), "%s on %s", symbol, date)
			}
		}
		assert.Equal(t, "2024-04-01", reviewOn(t, l, "2025-04-10").From.String())
		alertIs(t, l, "2025-04-07", "notice KASE Art. 14.3", "due 2025-04-07")
	}
}

// exampleExchange follows the invented rulebook that the manual prints in full.
func exampleExchange(t *testing.T) reviewTables {
	t.Helper()
	manual, err := os.ReadFile("../docs/rulebooks/README.md")
	require.NoError(t, err)
	file, _, _ := strings.Cut(strings.Split(string(manual), "```toml\n")[2], "```")
	f := reviewMarket("", "2024-03-01", `rulebook = "top-3"`, "max_members = 3")
	f["top-3.toml"] = file
	for _, s := range []struct{ symbol, price, float, turnover string }{
		{"A", "100", "0.5", "2000000"}, {"B", "200", "0.1", "1"}, {"C", "300", "0.5", "1999999"}, {"D", "50", "0.5", "2000000"}, {"E", "80", "0.5", "9000000"},
	} {
		f.add("securities", s.symbol).add("shares", "2024-03-01", s.symbol, "1000", s.float)
		for _, day := range []string{"2024-03-01", "2024-04-01", "2024-05-01", "2024-06-03"} {
			f.add("prices", day, s.symbol, s.price, s.turnover)
		}
	}
	return f.add("baskets", "2024-03-01,X,C").add("facts", "2024-01-01,B,market_maker,yes")
}

func TestAnInventedExchangeGetsItsCriteriaAndCalendarFromAFile(t *testing.T) {
	l := exampleExchange(t).ledger(t)
	review := reviewOn(t, l, "2024-06-03")
	var got []string
	for _, c := range review.Candidates {
		got = append(got, fmt.Sprint(c.Symbol, " ", c.Eligible, " ", c.Selected, " ", c.Rank))
	}
	// Free-float values are 50,000, 40,000, 25,000 and 20,000. C is the largest, and trades a tenge too little.
	assert.Equal(t, []string{"A yes true 1", "E yes true 2", "D yes true 3", "C no false 0", "B yes false 4"}, got)
	assert.Equal(t, "Rule 3.1", reviewRow(t, review, "C").Checks[0].Article)

	alertIs(t, l, "2024-06-03", "publication Rule 7", "overdue 2024-03-04")
	alertIs(t, l, "2024-06-03", "schedule Rule 5", "coming 2024-06-07")
	alertRebalance(l, "2024-06-07", "2024-06-21")
	alertIs(t, l, "2024-06-10", "schedule", "overdue 2024-06-07")
	alertRebalance(l, "2024-06-07", "2024-06-24")
	alertIs(t, l, "2024-06-10", "schedule", "")
	alertIs(t, l, "2024-12-06", "schedule", "due 2024-12-06")
}

func TestANewDeadlineFallsOnlyAfterItsAmendment(t *testing.T) {
	l := exampleExchange(t).ledger(t)
	l.Import(ledgertest.Files{"later.toml": printed(t, l, "top-3", append(amendedFrom("2024-05-10"), `["June", "December"]`, `["May", "November"]`)...)})
	alertIs(t, l, "2024-05-10", "schedule", "") // 3 May was under the earlier text
	alertIs(t, l, "2024-06-07", "schedule", "")
	alertIs(t, l, "2024-11-01", "schedule", "due 2024-11-01")
}

func TestWhatALedgerRefusesOfARulebook(t *testing.T) {
	l := exampleExchange(t).ledger(t)
	for want, file := range map[string]string{
		`kase is built in, with another text; to amend it`:           printed(t, l, "kase", "25 billion", "20 billion"),
		`only an existing rulebook can be amended`:                   printed(t, l, "top-3", append(amendedFrom("2024-05-10"), `"top-3"`, `"top-4"`)...),
		`review.months: 4 here, but 3 before`:                        printed(t, l, "top-3", "months = 3", "months = 4"),
		`row \d+, parameter: "kap" is not a parameter`:               printed(t, l, "kase", `parameter = "cap"`, `parameter = "kap"`),
		`row 1, rulebook: "top3" is not one of .*did you mean top-3`: "[[index]]\nid = \"Y\"\nbase_date = 2024-03-01\nrulebook = \"top3\"\n",
	} {
		_, err := l.TryImport(ledgertest.Files{"new.toml": file}, "")
		require.Error(t, err, want)
		assert.Regexp(t, want, err.Error())
	}
	recorded := private.Of(l.Now().ReferenceData()).Rulebooks().On("top-3", 0).Position
	_, err := l.Try(commands.Correct{Events: []string{fmt.Sprint(recorded)}, Reason: "A mistake"})
	require.ErrorContains(t, err, `"top-3" is not one of`, "an index follows it")

	l.Import(ledgertest.Files{"kase.toml": printed(t, l, "kase")}) // a built-in text as it stands is no change
	_, err = l.TryImport(ledgertest.Files{"top-3.toml": printed(t, l, "top-3", "months = 3", "months = 1")}, "Mistyped")
	require.NoError(t, err)
	assert.Equal(t, "2024-05-01", reviewOn(t, l, "2024-06-03").From.String())
}

func TestAnIndexsClosesAreByItsOwnSources(t *testing.T) {
	f := reviewMarket("mse-top20", "2024-01-02").index("Y", "aix", "base_date = 2024-01-02").
		add("securities", "A").add("securities", "B").add("securities", "A_GDR,,,,,,USD,A").
		trade("2024-01-02", "B", "7", "1").trade("2024-01-03", "A", "120", "10").add("trades", "2024-01-03T13:00:00,A,110,30").
		add("prices", "2024-01-03,A_GDR,0.25")
	l := f.ledger(t)
	closes := func(index string) (got []string) {
		list, err := l.Now().IndexCloses(t.Context(), index, events.Date(0))
		require.NoError(t, err)
		for _, c := range list {
			got = append(got, fmt.Sprint(c.Symbol, " ", c.Price.Decimal, " ", c.Currency, " ", c.Source))
		}
		return got
	}
	assert.Equal(t, []string{"A 112.5 KZT vwap", "B 0 KZT none"}, closes("X"), "(10 × 120 + 30 × 110) / 40, and nothing is carried")
	assert.Equal(t, []string{"A 0.25 USD foreign", "B 0 KZT none"}, closes("Y"))
}
