package store_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"path/filepath"

	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/events/store"
)

func orFatal[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}

// A checkpoint that was signed early proves, later, that the log was only appended to. The store takes
// any lines; package commands is what checks them against the market.
func ExampleLog_Extends() {
	ctx, dir := context.Background(), orFatal(os.MkdirTemp("", "example"))
	defer os.RemoveAll(dir)
	ledger := orFatal(store.Open(ctx, filepath.Join(dir, "ledger.db"), store.Create))
	defer ledger.Close()
	record := func(after int64, e events.Event) {
		draft := store.NewDraft()
		defer draft.Close()
		writer := orFatal(ledger.Lock(ctx))
		defer writer.Close()
		orFatal(0, draft.Add(0, store.Batch{Type: e.Type(), Date: e.Day(), Body: append(orFatal(events.Encode(nil, e)), '\n')}))
		orFatal(writer.Append(ctx, after, store.Stamp{Actor: "operator"}, draft))
	}
	private, public, err := store.GenerateKey("exchange")
	orFatal(0, err)

	record(0, &events.Market{Name: "Invented", Currency: "KZT", Timezone: "Asia/Almaty"})
	signed := orFatal(orFatal(ledger.Verify(ctx, nil)).Sign(private))
	record(1, &events.Security{Symbol: "ALTN"})

	kept := orFatal(store.OpenCheckpoint(signed, public))
	fmt.Println("signed at position", kept.Position, "and extended:", ledger.Extends(ctx, kept) == nil)
	// Output: signed at position 1 and extended: true
}
