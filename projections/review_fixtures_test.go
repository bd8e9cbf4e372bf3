package projections_test

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/indexledger/indexledger/internal/testsupport/ledgertest"
	"github.com/indexledger/indexledger/projections"
)

// reviewTables builds input files a row at a time, so that each case of a table test can add its own.
type reviewTables ledgertest.Files

var reviewHeaders = map[string]string{
	"securities": "symbol,kind,segment,issuer,date,status,currency,underlying",
	"shares":     "date,symbol,shares,free_float",
	"holders":    "date,symbol,holder,kind,shares",
	"trades":     "time,symbol,price,quantity,method,buyer,seller",
	"orders":     "time,symbol,side,price",
	"prices":     "date,symbol,close,turnover,yield",
	"actions":    "date,symbol,type,ratio,amount,new_symbol",
	"baskets":    "date,index,symbol,factor",
	"facts":      "date,symbol,fact,value",
	"rates":      "date,currency,rate",
	"calendar":   "date,status",
	"bonds":      "symbol,face,maturity,coupon,indexed_to,index_rate,record_date",
}

// reviewMarket starts a market whose first index is X. The settings are lines of market.toml.
func reviewMarket(preset, base string, settings ...string) reviewTables {
	f := reviewTables{"market.toml": "[market]\nname = \"Invented\"\ncurrency = \"KZT\"\ntimezone = \"UTC\"\n"}
	return f.index("X", preset, append([]string{"base_date = " + base}, settings...)...)
}

func (f reviewTables) index(id, preset string, settings ...string) reviewTables {
	if preset != "" {
		settings = append([]string{`preset = "` + preset + `"`}, settings...)
	}
	f["market.toml"] += "[[index]]\nid = \"" + id + "\"\n" + strings.Join(settings, "\n") + "\n"
	return f
}

func (f reviewTables) amend(effective, preset string, settings ...string) reviewTables {
	return f.index("X", preset, append([]string{"effective = " + effective, `reason = "Amended"`, `minutes = "No. 2"`}, settings...)...)
}

// add appends a row. The cells that it leaves off at the end are empty.
func (f reviewTables) add(table string, cells ...string) reviewTables {
	name, row := table+".csv", strings.Join(cells, ",")
	if f[name] == "" {
		f[name] = reviewHeaders[table] + "\n"
	}
	f[name] += row + strings.Repeat(",", strings.Count(reviewHeaders[table], ",")-strings.Count(row, ",")) + "\n"
	return f
}

func (f reviewTables) trade(day, symbol string, cells ...string) reviewTables {
	return f.add("trades", append([]string{day + "T12:00:00", symbol}, cells...)...)
}

func (f reviewTables) ledger(t *testing.T) *ledgertest.Ledger {
	t.Helper()
	return ledgertest.New(t, ledgertest.Files(f))
}

func reviewWeekdays(from, through string) (days []string) {
	for day := ledgertest.Date(from); day <= ledgertest.Date(through); day++ {
		if day.Weekday() != time.Saturday && day.Weekday() != time.Sunday {
			days = append(days, day.String())
		}
	}
	return days
}

func reviewOn(t *testing.T, l *ledgertest.Ledger, date string) projections.Review {
	t.Helper()
	review, err := l.Now().Review(t.Context(), projections.ReviewQuery{Index: "X", Date: ledgertest.Date(date)})
	require.NoError(t, err)
	return review
}

func reviewRow(t *testing.T, review projections.Review, symbol string) projections.Candidate {
	t.Helper()
	i := slices.IndexFunc(review.Candidates, func(c projections.Candidate) bool { return c.Symbol == symbol })
	require.GreaterOrEqual(t, i, 0, "%s has no row", symbol)
	return review.Candidates[i]
}

// reviewVerdicts holds each symbol to "yes", or to its verdict and the criteria that it does not pass,
// as in "no: turnover".
func reviewVerdicts(t *testing.T, review projections.Review, want map[string]string) {
	t.Helper()
	for symbol, verdict := range want {
		c := reviewRow(t, review, symbol)
		var failed []string
		for _, check := range c.Checks {
			if check.Verdict != projections.Yes {
				failed = append(failed, check.Criterion)
			}
		}
		assert.Equal(t, verdict, strings.TrimSuffix(string(c.Eligible)+": "+strings.Join(failed, ", "), ": "), "%s %v", symbol, c.Reasons)
		assert.False(t, c.Selected && c.Eligible != projections.Yes, "%s is selected without being eligible", symbol)
	}
}

func reviewSelected(review projections.Review) (symbols []string) {
	for _, c := range review.Candidates {
		if c.Selected {
			symbols = append(symbols, c.Symbol)
		}
	}
	slices.Sort(symbols)
	return symbols
}

func reviewMembers(t *testing.T, l *ledgertest.Ledger, index, date string) map[string]projections.Constituent {
	t.Helper()
	composition, err := l.Now().Constituents(t.Context(), index, ledgertest.Date(date), false)
	require.NoError(t, err)
	members := map[string]projections.Constituent{}
	for _, c := range composition.Members {
		members[c.Symbol] = c
	}
	return members
}

// reviewFigures returns one figure of each day, without trailing zeros, and "" where there is none.
func reviewFigures(t *testing.T, l *ledgertest.Ledger, q projections.SeriesQuery, m projections.Measure) (figures []string) {
	t.Helper()
	series, err := l.Now().Series(t.Context(), q)
	require.NoError(t, err)
	for _, day := range series.Days {
		text := ""
		if figure := day.Figure(m); figure.Valid {
			text = figure.Decimal.String()
		}
		figures = append(figures, text)
	}
	return figures
}

func reviewLevels(t *testing.T, l *ledgertest.Ledger, index string) []string {
	t.Helper()
	return reviewFigures(t, l, projections.SeriesQuery{Index: index}, projections.Level)
}
