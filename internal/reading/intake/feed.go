package intake

import (
	"bytes"
	"errors"
	"fmt"
	"time"
	"unicode/utf8"

	"github.com/indexledger/indexledger/commands"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/reading/table"
)

// Trades reads one JSON object, or an array of them, with the keys of the trades table. Programs send
// these, so nothing is guessed: decimals have points, times are ISO 8601, and an unknown key is refused.
// The error is a [*commands.Refusal].
func Trades(data []byte, zone *time.Location) ([]events.Trade, error) {
	items := []string{string(data)}
	var err error
	if !utf8.Valid(data) {
		err = errors.New("this is not UTF-8 text")
	} else if bytes.HasPrefix(bytes.TrimSpace(data), []byte("[")) {
		items, err = table.Items(data)
	}
	if err != nil {
		return nil, refusal([]commands.Fault{{Cause: err.Error()}})
	}
	var (
		trades []events.Trade
		faults []commands.Fault
		c      clock
	)
	for i := 0; i < len(items) && len(faults) <= maxFaults; i++ {
		trade, err := sentTrade(items[i], zone, &c)
		if trades = append(trades, trade); err == nil {
			continue
		}
		fault := commands.Fault{Source: fmt.Sprintf("item %d", i+1), Cause: err.Error()}
		if wrong, ok := errors.AsType[*events.FieldError](err); ok {
			fault.Column, fault.Cause = wrong.Field, wrong.Cause
		}
		faults = append(faults, fault)
	}
	if len(faults) > 0 {
		return nil, refusal(faults)
	}
	return trades, nil
}

func sentTrade(object string, zone *time.Location, c *clock) (events.Trade, error) {
	e := events.Trade{Method: events.Continuous}
	members, err := table.Members(nil, object)
	if err != nil {
		return e, err
	}
	var date, when, price, quantity string
	places := map[string]*string{
		"trade_id": &e.ID, "date": &date, "time": &when, "symbol": &e.Symbol, "price": &price,
		"quantity": &quantity, "method": (*string)(&e.Method), "buyer": &e.Buyer, "seller": &e.Seller,
	}
	for _, m := range members {
		switch place := places[m.Key]; {
		case place == nil:
			return e, fmt.Errorf("%.40q is not one of trade_id, time, symbol, price, quantity, method, buyer, seller", m.Key)
		case m.Value.Kind == table.Broken:
			return e, &events.FieldError{Field: m.Key, Cause: m.Value.Text}
		case m.Value.Text != "":
			*place = m.Value.Text
		}
	}
	for _, key := range []string{"trade_id", "time", "symbol", "price", "quantity"} {
		if *places[key] == "" {
			return e, &events.FieldError{Field: key, Cause: "is missing, and is needed"}
		}
	}
	if e.Price, err = events.ParseNumber(price); err != nil {
		return e, &events.FieldError{Field: "price", Cause: err.Error()}
	}
	if e.Quantity, err = events.ParseNumber(quantity); err != nil {
		return e, &events.FieldError{Field: "quantity", Cause: err.Error()}
	}
	if date != "" {
		when = date + "T" + when
	}
	stamp, ok := table.ParseISO(when)
	if !ok || !stamp.Timed {
		return e, &events.FieldError{Field: "time", Cause: fmt.Sprintf("%.40q is not a time such as 2024-12-31T17:00:00+05:00", when)}
	}
	if e.Time, e.Date, err = c.place(zone, stamp); err != nil {
		return e, &events.FieldError{Field: "time", Cause: err.Error()}
	}
	return e, events.Validate(&e)
}
