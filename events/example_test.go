package events_test

import (
	"fmt"
	"time"

	"github.com/indexledger/indexledger/events"
)

func ExampleEncode() {
	at := time.Date(2024, time.March, 1, 6, 30, 0, 0, time.UTC)
	price, _ := events.ParseNumber("268.50")
	trade := &events.Trade{Date: events.DateOf(at), ID: "17", Time: at, Symbol: "ALTN", Price: price, Quantity: "10", Method: events.Continuous}
	line, _ := events.Encode(nil, trade)
	fmt.Printf("%q\n", line)

	trade.Price = "-1"
	fmt.Println(events.Validate(trade))
	// Output:
	// "17\t1709274600\tALTN\t268.5\t10\tcontinuous"
	// price: -1 must be above zero
}
