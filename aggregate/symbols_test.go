package aggregate_test

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/private"
)

func upgraded(more ...events.Event) list {
	return append(list{&events.Upgrade{Edition: 2, Reason: "For the test"}}, more...)
}

func status(day int, symbol string, s events.Status) *events.Security {
	return &events.Security{Symbol: symbol, Date: jan(day), Status: s}
}

func mergerOfB(day int, acquirer string) *events.Action {
	return &events.Action{Date: jan(day), Symbol: "B", Kind: events.MergerAction, Ratio: events.Ratio{New: "1", Old: "1"}, NewSymbol: acquirer}
}

func TestASymbolMeansItsHolderOfTheDayInAnyOrderOfRecording(t *testing.T) {
	offered := list{
		rename(5, "A", "Z"), &events.Security{Symbol: "A", Date: jan(9), ISIN: "KZ0000000002"}, // a newcomer
		rename(12, "A", "B"), rename(12, "B", "A"), // a swap
		status(15, "B", events.Delisted), rename(17, "Z", "B"), // a delisted one's symbol
		&events.Action{Date: jan(20), Symbol: "A", Kind: events.Remove, Amount: "1"}, &events.Security{Symbol: "A", Date: jan(21), ISIN: "KZ0000000003"},
	}
	random := rand.New(rand.NewPCG(1, 2))
	for range 20 {
		random.Shuffle(len(offered), func(i, j int) { offered[i], offered[j] = offered[j], offered[i] })
		m := accepted(t, upgraded(offered...)...)
		for _, c := range []struct {
			symbol string
			day    int
			id     string
		}{
			{"A", 4, "A"}, {"A", 8, "A"}, {"A", 9, "A\t2024-01-09"}, {"A", 12, "B"}, {"A", 21, "A\t2024-01-21"},
			{"B", 11, "B"}, {"B", 12, "A\t2024-01-09"}, {"B", 16, "A\t2024-01-09"}, {"B", 17, "A"}, {"Z", 31, "A"},
		} {
			s, err := m.SecurityOn(c.symbol, jan(c.day))
			require.NoError(t, err)
			assert.Equal(t, c.id, private.Of(s).ID(), c)
		}
		newcomer, _ := m.SecurityOn("A", jan(9))
		assert.Equal(t, "A KZ0000000002", newcomer.Listing(jan(9)).Issuer, "it is not the first A's issuer")
		assert.Empty(t, newcomer.Abroad())
		assert.Len(t, m.Securities(), 7)
		assert.Len(t, private.Of(m).SecuritiesOn(jan(31)), 5)
	}
}

func TestEachFaultOfEdition2HasItsPlaceAndCause(t *testing.T) {
	dividend := &events.Action{Date: jan(9), Symbol: "B", Kind: events.Dividend, Amount: "5"}
	total := basket("CAP", "A")
	total.Members[0].Factor, total.Members[0].Multiplier = "1", "2"
	for _, c := range []struct {
		field, cause string
		offered      list
	}{
		{"new_symbol", "must be renamed or delisted by 2024-01-09", list{status(3, "B", events.Suspended), rename(9, "A", "B")}},
		{"new_symbol", "another security takes Z on the same date", list{rename(9, "A", "Z"), rename(9, "B", "Z")}},
		{"symbol", "C is the symbol of B only from 2024-01-09", list{rename(9, "B", "C"), rename(8, "C", "D")}},
		{"status", "is now another security's", list{rename(3, "B", "C"), status(4, "C", events.Delisted), rename(5, "A", "C"), status(9, "B", events.Listed)}},
		{"", "another action event", list{dividend, dividend}},
		{"", "another action event", list{mergerOfB(9, "A"), mergerOfB(9, "Ap")}},
		{"new_symbol", `"Z" is not a known symbol`, list{mergerOfB(5, "Z")}},
		{"new_symbol", "GDR is not a home share", list{mergerOfB(9, "GDR")}},
		{"new_symbol", "Ap is delisted on 2024-01-09", list{status(3, "Ap", events.Delisted), mergerOfB(9, "Ap")}},
		{"new_symbol", "are the same security", list{rename(3, "B", "C"), mergerOfB(9, "C")}},
		{"ratio", "a bonus changes what a unit of GDR is", list{&events.Action{Date: jan(9), Symbol: "A", Kind: events.Bonus, Ratio: events.Ratio{New: "1", Old: "4"}}}},
		{"type", "not a kind of action that this version knows", list{&events.Action{Date: jan(9), Symbol: "B", Kind: "rumour"}}},
		{"multiplier", "CAP is a plain total", list{total}},
		{"", "at edition 2 already", upgraded()},
		{"issuer_cap", "give only one", list{resolved(t, "X", jan(9), "", "cap=0.2", "issuer_cap=0.2")}},
		{"top_cap", "together", list{resolved(t, "X", jan(9), "", "cap=0.2", "top_count=5")}},
		{"top_cap", "needs a cap or an issuer_cap", list{resolved(t, "X", jan(9), "", "top_cap=0.5", "top_count=5")}},
		{"share_changes", "equal weighting", list{resolved(t, "X", jan(9), "", "weighting=equal", "share_changes=at_once")}},
	} {
		t.Run(c.cause, func(t *testing.T) {
			_, faults := invented(t).With(numbered(offeredAt-1, upgraded(c.offered...)))
			require.Len(t, faults, 1)
			assert.Equal(t, int64(offeredAt+len(c.offered)-1), faults[0].Position)
			assert.Equal(t, c.field, faults[0].Field)
			assert.Contains(t, faults[0].Cause, c.cause)
		})
	}
}

func TestOneKindOfCapDisplacesTheOther(t *testing.T) {
	m := accepted(t, upgraded(resolved(t, "K", 0, "kase", "issuer_cap=0.2"), resolved(t, "K", jan(9), "", "cap=0.1"))...)
	x, err := m.Index("K")
	require.NoError(t, err)
	before, after := x.Rules(jan(8)), x.Rules(jan(9))
	assert.Equal(t, []events.Number{"", "0.2", "0.1", ""}, []events.Number{before.Cap, before.IssuerCap, after.Cap, after.IssuerCap})
	assert.True(t, after.Reweighs(before))
}

// BenchmarkNew folds 300 shares with ten years of quarterly counts and half-yearly dividends.
func BenchmarkNew(b *testing.B) {
	all := list{&events.Market{Name: "Invented", Currency: "KZT", Timezone: "Asia/Almaty", Edition: 2}}
	for i := range 300 {
		all = append(all, &events.Security{Symbol: fmt.Sprint("S", i), ISIN: fmt.Sprint("KZ", i)})
	}
	for quarter := range 40 {
		for i := range 300 {
			day, symbol := jan(2+91*quarter+i%60), fmt.Sprint("S", i)
			if all = append(all, &events.Shares{Date: day, Symbol: symbol, Shares: "1000000", FreeFloat: "0.3"}); quarter%2 == 0 {
				all = append(all, &events.Action{Date: day, Symbol: symbol, Kind: events.Dividend, Amount: "1.5"})
			}
		}
	}
	records := numbered(1, all)
	for b.Loop() {
		aggregate.New(records)
	}
}
