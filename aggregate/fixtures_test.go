package aggregate_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/events"
)

type list = []events.Event

var resolution = events.Resolution{Reason: "For the test", Minutes: "No. 1"}

// jan returns a day of January 2024.
func jan(day int) events.Date {
	first, _ := events.NewDate(2024, 1, 1)
	return first + events.Date(day-1)
}

// stated is an entry of market.toml with settings written as "name=value". A zero date makes it a definition.
func stated(id string, effective events.Date, preset string, settings ...string) *events.Index {
	e := &events.Index{ID: id, Effective: effective, Preset: preset, Resolution: resolution}
	if effective == 0 {
		e.Parameters = []events.Parameter{{Name: "base_date", Value: "2024-01-02"}}
	}
	for _, setting := range settings {
		name, value, _ := strings.Cut(setting, "=")
		e.Parameters = append(e.Parameters, events.Parameter{Name: name, Value: value})
	}
	return e
}

func resolved(t *testing.T, id string, effective events.Date, preset string, settings ...string) *events.Index {
	t.Helper()
	e, err := aggregate.Resolve(stated(id, effective, preset, settings...))
	require.NoError(t, err)
	return e
}

func numbered(first int64, all list) []events.Record {
	records := make([]events.Record, len(all))
	for i, e := range all {
		records[i] = events.Record{Position: first + int64(i), Event: e}
	}
	return records
}

// offeredAt is the position of the first event that a test offers to the invented market.
const offeredAt = 101

// invented has three shares, a GDR, a bond, and an index of each formula. B is at position 3.
func invented(t *testing.T) *aggregate.Market {
	t.Helper()
	m, faults := aggregate.New(nil).With(numbered(1, list{
		&events.Market{Name: "Invented", Currency: "KZT", Timezone: "Asia/Almaty"},
		&events.Security{Symbol: "A", ISIN: "KZ0000000001"},
		&events.Security{Symbol: "B"},
		&events.Security{Symbol: "Ap", Kind: events.Preferred, Issuer: "A"},
		&events.Security{Symbol: "GDR", Underlying: "A", Currency: "USD"},
		&events.Security{Symbol: "BOND", Kind: events.CorporateBond},
		&events.Shares{Date: jan(2), Symbol: "A", Shares: "1000"},
		&events.Calendar{Date: jan(8), Status: events.Closed},
		resolved(t, "X", 0, "", "min_members=2", "max_members=2", "one_per_issuer=true"),
		resolved(t, "ALL", 0, "mse-all-2014"),
		resolved(t, "CAP", 0, "kase-cap"),
		resolved(t, "GB", 0, "kase-gb"),
	}))
	require.Empty(t, faults)
	return m
}

func accepted(t *testing.T, more ...events.Event) *aggregate.Market {
	t.Helper()
	m, faults := invented(t).With(numbered(offeredAt, more))
	require.Empty(t, faults)
	return m
}

func basket(index string, symbols ...string) *events.Basket {
	b := &events.Basket{Date: jan(10), Index: index}
	for _, symbol := range symbols {
		b.Members = append(b.Members, events.Member{Symbol: symbol})
	}
	return b
}

func rename(day int, from, to string) *events.Action {
	return &events.Action{Date: jan(day), Symbol: from, Kind: events.Rename, NewSymbol: to}
}

func split(symbol string) *events.Action {
	return &events.Action{Date: jan(10), Symbol: symbol, Kind: events.Split, Ratio: events.Ratio{New: "1", Old: "3"}}
}

func decision(day int, kind events.DecisionKind) *events.Decision {
	return &events.Decision{Date: jan(day), Index: "X", Kind: kind, Resolution: resolution}
}

func exclusion(index string) *events.Exclusion {
	return &events.Exclusion{Target: events.Target{Date: jan(3), Symbol: "A", TradeID: "7"}, Index: index, Resolution: resolution}
}
