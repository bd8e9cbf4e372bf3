package aggregate_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/indexledger/indexledger/events"
)

func TestARenamedSecurityIsStillTheSameOne(t *testing.T) {
	// The renames are recorded out of order, and the last returns to the first symbol.
	m := accepted(t, rename(20, "D", "B"), rename(15, "C", "D"), &events.Security{Symbol: "C", Name: "New name"}, rename(10, "B", "C"))
	s, err := m.Security("D")
	require.NoError(t, err)
	assert.Len(t, m.Securities(), 5)
	for day, symbol := range map[int]string{9: "B", 10: "C", 14: "C", 15: "D", 20: "B"} {
		assert.Equal(t, symbol, s.Symbol(jan(day)))
		assert.Nil(t, m.Admit(events.TypeTrade, symbol, jan(day)))
		assert.Equal(t, "B", s.Listing(jan(day)).Issuer)
	}
	assert.Empty(t, s.Listing(jan(9)).Name, "an undated row for a new symbol speaks from the rename")
	assert.Equal(t, "New name", s.Listing(jan(10)).Name)
	assert.ErrorContains(t, m.Admit(events.TypeTrade, "B", jan(10)), "goes under the symbol C")
}

func TestAClosedDayAdmitsOnlyOrdersAndForeignData(t *testing.T) {
	m := invented(t)
	require.ErrorContains(t, m.Admit(events.TypeTrade, "A", jan(8)), "marks closed")
	require.ErrorContains(t, m.Admit(events.TypePrice, "A", jan(8)), "marks closed")
	assert.Nil(t, m.Admit(events.TypeOrder, "A", jan(8)))
	assert.Nil(t, m.Admit(events.TypePrice, "GDR", jan(8)))
}

func TestALaterRowChangesOnlyItsFilledCells(t *testing.T) {
	m := accepted(t,
		&events.Security{Symbol: "BOND", Date: jan(9), Status: events.Suspended}, &events.Security{Symbol: "BOND", Date: jan(5), Segment: "main"},
		&events.Bond{Symbol: "BOND", Date: jan(9), Face: "500", Maturity: jan(31)},
		&events.Bond{Symbol: "BOND", Face: "1000", Maturity: jan(30), Coupon: "10", RecordDate: jan(29)},
	)
	s, err := m.Security("BOND")
	require.NoError(t, err)
	assert.Equal(t, events.Listed, s.Listing(jan(8)).Status)
	assert.Equal(t, &events.Security{
		Symbol: "BOND", Date: jan(9), Issuer: "BOND", Kind: events.CorporateBond, Segment: "main", Currency: "KZT", Status: events.Suspended, Ratio: "1",
	}, s.Listing(jan(9)))
	assert.Equal(t, &events.Bond{
		Symbol: "BOND", Date: jan(9), Face: "500", Maturity: jan(31), Coupon: "10", Frequency: 2, DayCount: events.Thirty360E,
	}, s.Terms(jan(9)), "a record date goes with its maturity")
}

func TestAnISINStandsForItsSymbolUnlessItIsShared(t *testing.T) {
	trade := &events.Trade{Date: jan(3), Symbol: "KZ0000000001"}
	assert.False(t, accepted(t, &events.Security{Symbol: "C", ISIN: trade.Symbol}).Respell(trade))
	assert.True(t, invented(t).Respell(trade))
	assert.Equal(t, "A", trade.Symbol)
}

func TestRates(t *testing.T) {
	m := accepted(t,
		&events.Rate{Date: jan(5), Currency: "GBP", Rate: "600"}, &events.Rate{Date: jan(3), Currency: "GBP", Rate: "550"},
		&events.Rate{Date: jan(3), Currency: "UZS", Rate: "3.7", Units: "100"},
	)
	for _, c := range []struct {
		currency string
		day      int
		want     string
	}{{"KZT", 1, "1"}, {"GBP", 4, "550"}, {"GBP", 5, "600"}, {"GBX", 9, "6"}, {"UZS", 3, "0.037"}} {
		rate, err := m.Rate(c.currency, jan(c.day))
		require.NoError(t, err)
		assert.Equal(t, c.want, rate.Value.String())
	}
	_, err := m.Rate("GBP", jan(2))
	require.ErrorContains(t, err, "no GBP rate dated on or before 2024-01-02")
}

func TestTheLastRulingOnAnIndexWins(t *testing.T) {
	m := accepted(t, exclusion(""), (*events.Reinstatement)(exclusion("X")))
	assert.Empty(t, m.Exclusions(jan(3), "X"))
	assert.Len(t, m.Exclusions(jan(3), "ALL"), 1)
	assert.Len(t, m.Exclusions(jan(3), ""), 1)
}

func TestSuspensionHoldsFromTheOpenOfItsDate(t *testing.T) {
	x, err := accepted(t, decision(9, events.Resume), decision(4, events.Suspend)).Index("X")
	require.NoError(t, err)
	for day, want := range map[int]bool{3: false, 4: true, 8: true, 9: false} {
		assert.Equal(t, want, x.Suspended(jan(day)), day)
	}
}
