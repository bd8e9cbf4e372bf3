package importer_test

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/indexledger/indexledger/commands"
	"github.com/indexledger/indexledger/events/store"
	"github.com/indexledger/indexledger/importer"
	"github.com/indexledger/indexledger/projections"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// The invented market has two shares, which both close at 100 on its base date.
func Example() {
	ctx, folder := context.Background(), must(os.MkdirTemp("", "example"))
	defer os.RemoveAll(folder)
	ledger := must(commands.Open(ctx, filepath.Join(folder, "ledger.db"), store.Create))
	defer ledger.Close()
	operator := commands.Request{Actor: "operator"}
	must(importer.Files(ctx, ledger, operator, importer.Options{}, "../testdata/faults/layouts/saved-as-xls/in"))

	history := []byte("BOARDID;TRADEDATE;SECID;CLOSE\nTQBR;2024-03-05;AAA;110\nSMAL;2024-03-05;BBB;80\n")
	_, err := importer.Bytes(ctx, ledger, operator, importer.Options{}, "history.csv", history)
	if refusal, ok := errors.AsType[*commands.Refusal](err); ok {
		fmt.Println("refused for", refusal.Faults[0].Column)
	}

	mainBoard := importer.Options{Where: map[string][]string{"BOARDID": {"TQBR"}}}
	fmt.Println(must(importer.Bytes(ctx, ledger, operator, mainBoard, "history.csv", history)).Notes)
	series := must(must(ledger.View(ctx)).Series(ctx, projections.SeriesQuery{Index: "X"}))
	fmt.Println(series.Days[1].Level)
	// Output:
	// refused for BOARDID
	// [history.csv: left out 1 row, as --where says: "SMAL" (1 row)]
	// 1050
}
