package projections_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"path/filepath"

	"github.com/indexledger/indexledger/commands"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/events/store"
)

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}

// In this invented market a share count doubles overnight. The divisor absorbs that, and the
// explanation says how.
func ExampleView_Explain() {
	ctx, dir := context.Background(), must(os.MkdirTemp("", "example"))
	defer os.RemoveAll(dir)
	ledger := must(commands.Open(ctx, filepath.Join(dir, "ledger.db"), store.Create))
	defer ledger.Close()
	monday := must(events.ParseDate("2024-01-08"))
	must(ledger.Do(ctx, commands.Request{Actor: "operator"}, commands.Record{
		&events.Market{Name: "Invented", Currency: "KZT", Timezone: "Asia/Almaty"},
		&events.Index{ID: "ONE", Parameters: []events.Parameter{
			{Name: "base_date", Value: "2024-01-08"}, {Name: "members", Value: "listed"}, {Name: "weighting", Value: "full"},
		}},
		&events.Security{Symbol: "ALTN"},
		&events.Shares{Date: monday, Symbol: "ALTN", Shares: "10"}, &events.Price{Date: monday, Symbol: "ALTN", Close: "100"},
		&events.Shares{Date: monday + 1, Symbol: "ALTN", Shares: "20"}, &events.Price{Date: monday + 1, Symbol: "ALTN", Close: "103"},
	}))

	explanation := must(must(ledger.View(ctx)).Explain(ctx, "ONE", monday+1))
	for _, step := range explanation.Steps {
		if step.Name == "divisor" || step.Name == "level" {
			fmt.Println(step.Name, "=", step.Figures, "=", step.Result)
		}
	}
	// Output:
	// divisor = 1 × 2000 / 1000 = 2.00000000000000
	// level = 2060 / 2 = 1030.00
}
