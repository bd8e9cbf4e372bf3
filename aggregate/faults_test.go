package aggregate_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/events"
)

func TestEachFaultHasItsPlaceAndCause(t *testing.T) {
	register := func(holders ...events.Holder) *events.Register {
		return &events.Register{Date: jan(10), Symbol: "A", Holders: holders}
	}
	holder := func(name string, shares events.Number) events.Holder {
		return events.Holder{Name: name, Kind: events.StateHolder, Shares: shares}
	}
	void := func(position int64) *events.Correction {
		return &events.Correction{Voids: position, Reason: "Mistaken"}
	}
	late, token := basket("X", "A", "B"), &events.Token{Holder: "Chair", Role: events.Committee}
	late.Reference = late.Date
	proposal, approval := &events.Proposal{Proposer: "Chair"}, &events.Verdict{Proposal: offeredAt, Outcome: events.Approved, Member: "Deputy"}

	// The last event of each case is the one at fault.
	for _, c := range []struct {
		field, cause string
		offered      list
	}{
		{"", "another market event for the same ledger", list{&events.Market{Name: "Other", Currency: "KZT", Timezone: "UTC"}}},
		{"timezone", `"Almaty" is not a time zone`, list{void(1), &events.Market{Name: "Other", Currency: "KZT", Timezone: "Almaty"}}},
		{"currency", "the market's own currency", list{&events.Rate{Date: jan(2), Currency: "KZT", Rate: "2"}}},

		{"symbol", `"Z" is not a known symbol`, list{&events.Shares{Date: jan(3), Symbol: "Z", Shares: "1"}}},
		{"", "same subject and date, A on 2024-01-02", list{&events.Shares{Date: jan(2), Symbol: "A", Shares: "1"}}},
		{"underlying", `"Z" is not a known symbol`, list{&events.Security{Symbol: "N", Underlying: "Z"}}},
		{"underlying", "GDR is not a home share", list{&events.Security{Symbol: "N", Underlying: "GDR"}}},
		{"underlying", "BOND is not a home share", list{&events.Security{Symbol: "N", Underlying: "BOND"}}},
		{"underlying", "fixed by its first row", list{&events.Security{Symbol: "GDR", Date: jan(3), Underlying: "B"}}},
		{"ratio", "only a foreign listing has a ratio", list{&events.Security{Symbol: "B", Date: jan(3), Ratio: "2"}}},
		{"kind", "a share cannot become a bond", list{&events.Security{Symbol: "B", Date: jan(3), Kind: events.CorporateBond}}},

		{"free_float_shares", "1001 in all is more than the 1000 shares of A", list{&events.Shares{Date: jan(3), Symbol: "A", FreeFloatShares: "1001"}}},
		{"shares", "1001 in all is more than the 1000 shares of A", list{register(holder("H", "1000"), holder("I", "1"))}},
		{"shares", "334 in all is more than the 333.33 shares", list{split("A"), &events.Security{Symbol: "GDR", Date: jan(10), Ratio: "1"}, register(holder("H", "334"))}},
		{"holder", "H is in this register twice", list{register(holder("H", "1"), holder("H", "1"))}},

		{"symbol", "record the action on its share, A", list{split("GDR")}},
		{"ratio", "add a securities row for it dated 2024-01-10", list{split("A")}},
		{"type", "BOND is a bond, and has no split", list{split("BOND")}},
		{"new_symbol", "B is another security's symbol", list{rename(3, "B", "C"), rename(4, "A", "B")}},
		{"symbol", "C is the symbol of B only from 2024-01-10", list{rename(10, "B", "C"), &events.Shares{Date: jan(9), Symbol: "C", Shares: "1"}}},
		{"", "another shares event", list{
			rename(3, "B", "C"), &events.Shares{Date: jan(9), Symbol: "B", Shares: "1"}, &events.Shares{Date: jan(9), Symbol: "C", Shares: "2"},
		}},

		{"symbol", "has A as ordinary", list{&events.Bond{Symbol: "A", Face: "1", Maturity: jan(31)}}},
		{"index_rate", "needs that currency's rate at placement", list{&events.Bond{Symbol: "BOND", Face: "1", Maturity: jan(31), IndexedTo: "USD"}}},
		{"", "merged with the earlier terms", list{
			&events.Bond{Symbol: "BOND", Face: "1", Maturity: jan(31), IssueDate: jan(20)}, &events.Bond{Symbol: "BOND", Date: jan(3), Face: "1", Maturity: jan(15)},
		}},
		{"value", `"good" is not a rating`, list{&events.Fact{Date: jan(3), Symbol: "A", Name: events.Rating, Value: "good"}}},

		{"index", `there is no index "Y"`, list{basket("Y", "A", "B")}},
		{"symbol", `"Z" is not a known symbol`, list{basket("X", "A", "Z")}},
		{"symbol", "has 1 members, and needs at least 2", list{basket("X", "A")}},
		{"symbol", "has 3 members, and may have at most 2", list{&events.Security{Symbol: "C"}, basket("X", "A", "B", "C")}},
		{"symbol", "A is in this basket twice", list{basket("X", "A", "A")}},
		{"symbol", "GDR is a foreign listing; name its share, A", list{basket("X", "B", "GDR")}},
		{"symbol", "BOND is of the kind corporate_bond", list{basket("X", "B", "BOND")}},
		{"symbol", "Ap has the same issuer as A", list{basket("X", "A", "Ap")}},
		{"symbol", "its first basket must name them", list{basket("X", "*")}},
		{"index", "ALL takes every listed security", list{basket("ALL", "A")}},
		{"reference_date", "has not closed by the open", list{late}},

		{"effective", "Y has no definition to amend", list{resolved(t, "Y", jan(9), "", "cap=0.1")}},
		{"formula", "define a successor", list{resolved(t, "X", jan(9), "kase-cap")}},
		{"min_members", "is above max_members", list{resolved(t, "X", jan(9), "", "min_members=3")}},

		{"date", "X starts only at the close of 2024-01-02", list{decision(2, events.Suspend)}},
		{"date", "already suspended", list{decision(3, events.Suspend), decision(4, events.Suspend)}},
		{"date", "not suspended", list{decision(3, events.Resume)}},
		{"date", "X ends on 2024-01-03", list{decision(3, events.Terminate), decision(4, events.Suspend)}},
		{"successor", `there is no index "Y"`, list{&events.Decision{Date: jan(3), Index: "X", Kind: events.Terminate, Successor: "Y"}}},
		{"date", "X starts only at the close", list{&events.Adjustment{Date: jan(2), Index: "X", Factor: "2"}}},
		{"date", "X ends on 2024-01-03", list{decision(3, events.Terminate), &events.Adjustment{Date: jan(3), Index: "X", Factor: "2"}}},
		{"divisor", "GB has no divisor", list{&events.Adjustment{Date: jan(3), Index: "GB", Divisor: "2"}}},
		{"index", "CAP is a plain total", list{&events.Adjustment{Date: jan(3), Index: "CAP", Factor: "2"}}},

		{"trade_id", "trade 7 of A on 2024-01-03 is already excluded", list{exclusion(""), exclusion("")}},
		{"trade_id", "is not excluded", list{exclusion("X"), (*events.Reinstatement)(exclusion("ALL"))}},

		{"", "it is void already", list{void(7), void(7)}},
		{"", "it is itself a correction", list{void(7), void(offeredAt)}},
		{"", "what was published stays published", list{&events.Publication{Date: jan(2), Index: "X", Level: "1", Basis: 12}, void(offeredAt)}},
		{"", "a record of who did what", list{token, void(offeredAt)}},

		{"holder", "chair already has a token", list{token, &events.Token{Holder: "chair", Role: events.Reader}}},
		{"holder", "Chair has no token", list{&events.Revocation{Holder: "Chair"}}},
		{"proposal", "there is no proposal", list{approval}},
		{"proposal", "already approved by Deputy", list{proposal, approval, approval}},
		{"member", "another member of the committee must approve", list{proposal, &events.Verdict{Proposal: offeredAt, Outcome: events.Approved, Member: "chair"}}},
	} {
		t.Run(c.cause, func(t *testing.T) {
			_, faults := invented(t).With(numbered(offeredAt, c.offered))
			require.Len(t, faults, 1)
			assert.Equal(t, int64(offeredAt+len(c.offered)-1), faults[0].Position)
			assert.Equal(t, c.field, faults[0].Field)
			assert.Contains(t, faults[0].Cause, c.cause)
		})
	}
}

func TestVoidingAnEventFaultsThoseThatRestOnIt(t *testing.T) {
	_, faults := accepted(t, basket("X", "A", "B")).With(numbered(200, list{&events.Correction{Voids: 3, Reason: "Mistaken"}}))
	require.Len(t, faults, 1)
	assert.Equal(t, int64(offeredAt), faults[0].Position)
	assert.Equal(t, "B", faults[0].Item)
}

func TestAnOldFaultDoesNotCloseTheLedger(t *testing.T) {
	m, faults := invented(t).With(numbered(offeredAt, list{basket("X", "A")}))
	require.NotEmpty(t, faults)
	_, faults = m.With(numbered(200, list{&events.Security{Symbol: "C"}}))
	assert.Empty(t, faults)
}

func TestALedgerNeedsAMarket(t *testing.T) {
	_, faults := aggregate.New(nil).With(numbered(1, list{&events.Security{Symbol: "A"}}))
	require.Len(t, faults, 1)
	assert.Contains(t, faults[0].Cause, "[market]")
}
