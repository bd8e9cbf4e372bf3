package aggregate_test

import (
	"fmt"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/events"
)

func ExampleMarket_With() {
	day, _ := events.ParseDate("2024-03-01")
	market := aggregate.New([]events.Record{
		{Position: 1, Event: &events.Market{Name: "Invented", Currency: "KZT", Timezone: "Asia/Almaty"}},
		{Position: 2, Event: &events.Security{Symbol: "ALTN"}},
	})
	next, faults := market.With([]events.Record{
		{Position: 3, Event: &events.Action{Date: day, Symbol: "ALTN", Kind: events.Rename, NewSymbol: "GOLD"}},
		{Position: 4, Event: &events.Shares{Date: day, Symbol: "ATLN", Shares: "1000"}},
	})
	security := next.Securities()[0]
	fmt.Println(security.Symbol(day-1), "becomes", security.Symbol(day))
	fmt.Println(faults[0].Position, faults[0].Cause)
	// Output:
	// ALTN becomes GOLD
	// 4 "ATLN" is not a known symbol; did you mean ALTN?
}
