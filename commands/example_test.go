package commands_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"time"

	"github.com/indexledger/indexledger/commands"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/events/store"
	"github.com/indexledger/indexledger/projections"
)

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}

// This records an invented market of two shares, excludes a trade with a slipped digit, and asks for the
// index as it is known now and as it was known before.
func Example() {
	ctx, dir := context.Background(), must(os.MkdirTemp("", "example"))
	defer os.RemoveAll(dir)
	ledger := must(commands.Open(ctx, filepath.Join(dir, "ledger.db"), store.Create))
	defer ledger.Close()

	monday := must(events.ParseDate("2024-01-08"))
	trade := func(id string, day events.Date, symbol string, price events.Number) events.Event {
		return &events.Trade{
			Date: day, ID: id, Time: day.Time().Add(7 * time.Hour), Symbol: symbol, Price: price, Quantity: "1", Method: events.Continuous,
		}
	}
	imported := must(ledger.Do(ctx, commands.Request{Actor: "operator"}, commands.Record{
		&events.Market{Name: "Invented", Currency: "KZT", Timezone: "Asia/Almaty"},
		&events.Index{ID: "PAIR", Parameters: []events.Parameter{
			{Name: "base_date", Value: "2024-01-08"}, {Name: "members", Value: "listed"}, {Name: "weighting", Value: "full"},
		}},
		&events.Security{Symbol: "ALTN"}, &events.Shares{Date: monday, Symbol: "ALTN", Shares: "10"},
		&events.Security{Symbol: "BERK"}, &events.Shares{Date: monday, Symbol: "BERK", Shares: "20"},
		trade("1", monday, "ALTN", "100"), trade("2", monday, "BERK", "50"),
		trade("3", monday+1, "ALTN", "102"), trade("4", monday+1, "ALTN", "1020"),
	}))

	must(ledger.Do(ctx, commands.Request{Actor: "secretary"}, commands.Exclude{
		Trades:     []string{"4"},
		Resolution: events.Resolution{Reason: "Price entered in error", Minutes: "No. 7"},
	}))

	now := must(ledger.View(ctx))
	for _, view := range []*projections.View{must(now.At(ctx, imported.Last)), now} {
		series := must(view.Series(ctx, projections.SeriesQuery{Index: "PAIR", From: monday + 1}))
		fmt.Printf("as known at %d: %s\n", view.Position(), series.Days[0].Level.StringFixed(2))
	}
	// Output:
	// as known at 10: 5600.00
	// as known at 11: 1010.00
}
