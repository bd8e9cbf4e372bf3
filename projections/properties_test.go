package projections_test

import (
	"fmt"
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

func assertWithin(t *testing.T, want, got decimal.Decimal, tolerance string, about ...any) {
	t.Helper()
	assert.True(t, want.Sub(got).Abs().LessThanOrEqual(decimal.RequireFromString(tolerance)), "%v: want %s, got %s", about, want, got)
}

// valueAt sums the members by hand, with some prices replaced.
func valueAt(members []projections.Constituent, prices map[string]decimal.Decimal) decimal.Decimal {
	value := decimal.Zero
	for _, m := range members {
		price, replaced := prices[m.Symbol]
		if !replaced {
			price = m.Price.Decimal
		}
		value = value.Add(price.Mul(m.Quantity).Mul(m.Factor))
	}
	return value
}

func TestNoChangeAtTheOpenMovesTheLevel(t *testing.T) {
	eachInvention(t, func(t *testing.T, m *invention) {
		t.Helper()
		view := ledgertest.New(t, m.files(nil)).Now()
		for _, index := range inventedIndices {
			days, changes := seriesOf(t, view, projections.SeriesQuery{Index: index}), 0
			for i, d := range days[:len(days)-1] {
				open, err := view.Constituents(t.Context(), index, d.Date, true)
				require.NoError(t, err)
				before, divisor := d.Value.Decimal.DivRound(d.Divisor.Decimal, 20), days[i+1].Divisor.Decimal
				tolerance := "0.000000000001"
				if index == "KASE" { // its divisor is rounded to four places
					tolerance = before.Mul(decimal.New(5, -5)).DivRound(divisor, 20).Add(decimal.New(1, -12)).String()
				}
				assertWithin(t, before, valueAt(open.Members, nil).DivRound(divisor, 20), tolerance, index, d.Date)
				if !divisor.Equal(d.Divisor.Decimal) {
					changes++
				}
			}
			assert.Greater(t, changes, 5, "the market must exercise %s", index)
		}
	})
}

func TestNoWeightExceedsItsCapAtARebalance(t *testing.T) {
	eachInvention(t, func(t *testing.T, m *invention) {
		t.Helper()
		view := ledgertest.New(t, m.files(nil)).Now()
		for _, check := range []struct {
			index, date, limit string
			nextOpen           bool
		}{
			{"KASE", "2024-02-20", "0.15", false}, {"MEAN", "2024-02-20", "0.2", false},
			{"STEP", "2024-02-20", "0.25", false}, {"STEP", "2024-03-08", "0.18", true},
		} {
			c, err := view.Constituents(t.Context(), check.index, ledgertest.Date(check.date), check.nextOpen)
			require.NoError(t, err)
			heaviest := c.Members[0]
			assert.True(t, heaviest.Weight.LessThanOrEqual(decimal.RequireFromString(check.limit)), "%v: %s", check, heaviest.Weight)
			assert.True(t, heaviest.Factor.LessThan(decimal.NewFromInt(1)), "the market must need capping: %v", check)
		}
	})
}

func TestOrderOfRowsFilesAndImportsChangesNothing(t *testing.T) {
	eachInvention(t, func(t *testing.T, m *invention) {
		t.Helper()
		want := figuresOf(t, ledgertest.New(t, m.files(nil)).Now())

		// What the rest refers to comes first. All else is dealt at random into files of several imports.
		first := func(file, _ string) bool {
			return slices.Contains([]string{"market.toml", "securities.csv", "rates.csv"}, file)
		}
		l := ledgertest.New(t, m.files(first))
		imports := make([]ledgertest.Files, 4)
		for i := range imports {
			imports[i] = ledgertest.Files{}
		}
		for _, name := range []string{"trades", "prices", "actions", "shares", "baskets"} {
			rows := m.rows[name+".csv"]
			for _, i := range m.random.Perm(len(rows) - 1) {
				into, file := imports[m.random.IntN(len(imports))], fmt.Sprintf("%s-%d.csv", name, m.random.IntN(3))
				if name == "baskets" || name == "shares" { // a basket is whole, and a day that has a level must keep its counts
					into = imports[len(imports)-1]
				}
				if into[file] == "" {
					into[file] = rows[0] + "\n"
				}
				into[file] += rows[1+i] + "\n"
			}
		}
		for _, files := range imports {
			l.Import(files)
		}
		assert.Equal(t, want, figuresOf(t, l.Now()))

		position := l.Now().Position()
		assert.Zero(t, l.Import(m.files(nil)).First, "importing it all again records nothing")
		assert.Equal(t, position, l.Now().Position())
	})
}

// The ledger here stays open, so its views go on from each other; those of At start afresh.
func TestAnAnswerKnownAtAPositionNeverChanges(t *testing.T) {
	eachInvention(t, func(t *testing.T, m *invention) {
		t.Helper()
		l := ledgertest.New(t, m.files(func(file, _ string) bool { return !isDaily(file) && file != "rates.csv" }))
		answers := map[int64]string{}
		note := func() { answers[l.Now().Position()] = figuresOf(t, l.Now()) }
		for i, day := range m.days {
			ofDay := func(kinds ...string) ledgertest.Files {
				return m.files(func(file, row string) bool {
					return slices.Contains(kinds, file) && strings.Contains(row, day.String())
				})
			}
			l.Import(ofDay("rates.csv", "trades.csv"))
			note()
			if prices := ofDay("prices.csv"); len(prices) > 0 {
				l.Import(prices)
				note()
			}
			if recent := slices.DeleteFunc(slices.Clone(m.trades), func(t inventedTrade) bool { return t.day != m.days[i-i%2] }); i > 2 && i%3 == 0 {
				l.Must(commands.Exclude{Trades: []string{recent[len(recent)-1].id}, Resolution: ledgertest.Resolution})
				note()
			}
			l.Must(commands.Publish{Reason: "As it now stands"})
		}
		for position, want := range answers {
			then, err := l.Now().At(t.Context(), position)
			require.NoError(t, err)
			assert.Equal(t, want, figuresOf(t, then), "at %d", position)
		}
		verified, err := l.Verify(t.Context(), commands.Trust{}, nil)
		require.NoError(t, err)
		assert.GreaterOrEqual(t, verified.Publications, (len(m.days)-1)*len(inventedIndices))
	})
}

func TestExcludingEqualsNeverTradingAndReinstatingUndoesIt(t *testing.T) {
	eachInvention(t, func(t *testing.T, m *invention) {
		t.Helper()
		withoutStated := func(file, _ string) bool { return file != "prices.csv" } // an exclusion would pass those over
		l := ledgertest.New(t, m.files(withoutStated))
		before := figuresOf(t, l.Now())
		var ids []string
		for _, trade := range m.trades {
			if trade.day > m.days[0] && m.random.IntN(8) == 0 {
				ids = append(ids, trade.id)
			}
		}
		l.Must(commands.Exclude{Trades: ids, Resolution: ledgertest.Resolution})
		never := ledgertest.New(t, m.files(func(file, row string) bool {
			return withoutStated(file, row) && (file != "trades.csv" || !slices.Contains(ids, strings.Split(row, ",")[0]))
		}))
		assert.Equal(t, figuresOf(t, never.Now()), figuresOf(t, l.Now()))
		assert.NotEqual(t, before, figuresOf(t, l.Now()))

		l.Must(commands.Reinstate{Trades: ids, Resolution: ledgertest.Resolution})
		assert.Equal(t, before, figuresOf(t, l.Now()))
	})
}

func ticksOf(t *testing.T, view *projections.View, index string, day events.Date) []projections.Tick {
	t.Helper()
	all, err := view.Ticks(t.Context(), index, day)
	require.NoError(t, err)
	var ticks []projections.Tick
	for tick, err := range all {
		require.NoError(t, err)
		ticks = append(ticks, tick)
	}
	return ticks
}

func TestATickEqualsAFreshCalculation(t *testing.T) {
	eachInvention(t, func(t *testing.T, m *invention) {
		t.Helper()
		view := ledgertest.New(t, m.files(func(file, _ string) bool { return file != "prices.csv" })).Now()
		for _, index := range []string{"PRICE", "STEP"} {
			days := seriesOf(t, view, projections.SeriesQuery{Index: index})
			for i, d := range days[1:] {
				open, err := view.Constituents(t.Context(), index, days[i].Date, true)
				require.NoError(t, err)
				ticks, prices := ticksOf(t, view, index, d.Date), map[string]decimal.Decimal{}
				require.NotEmpty(t, ticks)
				for _, tick := range ticks {
					prices[tick.Symbol] = tick.Price.Decimal
					assertWithin(t, valueAt(open.Members, prices).DivRound(d.Divisor.Decimal, 14), tick.Level, "0.000000000001", index, tick.TradeID)
				}
				last := ticks[len(ticks)-1]
				assert.Equal(t, d.Level.String(), last.Level.String(), "the last trade sets the close")
				at, err := view.TickAt(t.Context(), index, d.Date, last.Time)
				require.NoError(t, err)
				assert.Equal(t, last, at)
			}
		}
	})
}

func TestLiveTicksEndAtTheDaysLastTickInAnyOrderOfArrival(t *testing.T) {
	eachInvention(t, func(t *testing.T, m *invention) {
		t.Helper()
		today := m.days[len(m.days)-1].String()
		l := ledgertest.New(t, m.files(func(file, row string) bool { return !isDaily(file) || !strings.Contains(row, today) }))
		rows := slices.DeleteFunc(slices.Clone(m.rows["trades.csv"]), func(row string) bool { return !strings.Contains(row, today) })
		m.random.Shuffle(len(rows), func(i, j int) { rows[i], rows[j] = rows[j], rows[i] })
		live := 0
		for some := range slices.Chunk(rows, 3) {
			earlier := l.Now()
			l.Import(ledgertest.Files{"trades.csv": m.rows["trades.csv"][0] + "\n" + strings.Join(some, "\n") + "\n"})
			ticks, err := l.Now().TicksSince(t.Context(), earlier, "STEP")
			require.NoError(t, err)
			if all := ticksOf(t, l.Now(), "STEP", 0); len(ticks) > 0 {
				assert.Equal(t, all[len(all)-1].Level.String(), ticks[len(ticks)-1].Level.String())
			}
			live += len(ticks)
		}
		assert.Len(t, ticksOf(t, l.Now(), "STEP", 0), live)
	})
}

func TestASeriesFromADateIsTheTailOfTheWhole(t *testing.T) {
	eachInvention(t, func(t *testing.T, m *invention) {
		t.Helper()
		l := ledgertest.New(t, m.files(nil))
		for _, index := range inventedIndices {
			whole := seriesOf(t, l.Now(), projections.SeriesQuery{Index: index})
			from := 1 + m.random.IntN(len(whole)-1)
			fresh := ledgertest.At(t, l.Location).Now()
			assert.Equal(t, fmt.Sprint(whole[from:]), fmt.Sprint(seriesOf(t, fresh, projections.SeriesQuery{Index: index, From: whole[from].Date})))
		}
	})
}

func TestTheTotalReturnIsTheRulebooksChain(t *testing.T) {
	eachInvention(t, func(t *testing.T, m *invention) {
		t.Helper()
		view := ledgertest.New(t, m.files(nil)).Now()
		days := seriesOf(t, view, projections.SeriesQuery{Index: "MEAN"})
		gross, net := days[0].Level, days[0].Level
		for i, d := range days[1:] {
			c, err := view.Constituents(t.Context(), "MEAN", d.Date, false)
			require.NoError(t, err)
			points := decimal.Zero
			for _, member := range c.Members {
				points = points.Add(member.Dividend.Decimal.Mul(member.Quantity).Mul(member.Factor).DivRound(d.Divisor.Decimal, 20))
			}
			gross = gross.Mul(d.Level.Add(points)).DivRound(days[i].Level, 20)
			net = net.Mul(d.Level.Add(points.Mul(decimal.RequireFromString("0.85")))).DivRound(days[i].Level, 20)
			assertWithin(t, gross, d.TotalReturn.Decimal, "0.0000000001", d.Date)
			assertWithin(t, net, d.NetReturn.Decimal, "0.0000000001", d.Date)
		}
		assert.True(t, gross.GreaterThan(net) && net.GreaterThan(days[len(days)-1].Level))
	})
}

func TestThePartsOfADifferenceAddUp(t *testing.T) {
	eachInvention(t, func(t *testing.T, m *invention) {
		t.Helper()
		l := ledgertest.New(t, m.files(nil))
		start := l.Now().Position()
		decisions := map[int64]bool{}
		for _, i := range m.random.Perm(len(m.trades) - 40)[:12] {
			decisions[l.Must(commands.Exclude{Trades: []string{m.trades[40+i].id}, Resolution: ledgertest.Resolution}).First] = true
			l.Must(commands.Publish{Reason: "In between"})
		}
		differences, err := l.Now().Diff(t.Context(), "MEAN", start, l.Now().Position())
		require.NoError(t, err)
		require.NotEmpty(t, differences)
		for _, d := range differences {
			sum := decimal.Zero
			for _, part := range d.Parts {
				sum = sum.Add(part.Points.Decimal)
				assert.True(t, decisions[part.Cause.Position], part.Cause)
			}
			assert.True(t, sum.Equal(d.Points.Decimal), "%s %s: %s of %s", d.Date, d.Measure, sum, d.Points.Decimal)
		}
	})
}
