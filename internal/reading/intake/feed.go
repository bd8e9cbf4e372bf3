package intake

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"strconv"
	"time"
	"unicode/utf8"

	"github.com/indexledger/indexledger/commands"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/reading/table"
)

// Trades reads one JSON object, or an array of them, with the keys of the trades table. Programs send
// these, so nothing is guessed: decimals have points, times are ISO 8601, and an unknown key is refused.
// Each event is a trade or, if its status says so, the revision of one. The error is a [*commands.Refusal].
func Trades(data []byte, zone *time.Location) ([]events.Event, error) {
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
		trades []events.Event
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

func sentTrade(object string, zone *time.Location, c *clock) (events.Event, error) {
	members, err := table.Members(nil, object)
	if err != nil {
		return nil, err
	}
	e := &events.Trade{Method: events.Continuous}
	var date, when, price, quantity, word, version string
	places := map[string]*string{
		"trade_id": &e.ID, "date": &date, "time": &when, "symbol": &e.Symbol, "price": &price, "quantity": &quantity,
		"method": (*string)(&e.Method), "buyer": &e.Buyer, "seller": &e.Seller, "status": &word, "version": &version,
	}
	for _, m := range members {
		switch place := places[m.Key]; {
		case place == nil:
			return nil, fmt.Errorf("%.40q is not one of trade_id, time, symbol, price, quantity, method, buyer, seller, status, version", m.Key)
		case m.Value.Kind == table.Broken:
			return nil, &events.FieldError{Field: m.Key, Cause: m.Value.Text}
		case m.Value.Text != "":
			*place = m.Value.Text
		}
	}
	status, known := tradeStatus(word)
	if !known {
		return nil, &events.FieldError{Field: "status", Cause: fmt.Sprintf("%.40q is not %s", word, tradeStatuses)}
	}
	needed := []string{"trade_id", "time", "symbol", "price", "quantity"}
	if status == events.Cancelled {
		if needed = needed[:3]; when == "" && date != "" {
			when = "12:00:00" // a cancellation needs only the day
		}
	}
	for _, key := range needed {
		if *places[key] == "" {
			return nil, &events.FieldError{Field: key, Cause: "is missing, and is needed"}
		}
	}
	if e.Time, e.Date, err = sentTime(date, when, zone, c); err != nil {
		return nil, &events.FieldError{Field: "time", Cause: err.Error()}
	}
	event, err := sentEvent(e, status, price, quantity, version)
	if err != nil {
		return nil, err
	}
	return event, events.Validate(event)
}

func sentTime(date, when string, zone *time.Location, c *clock) (time.Time, events.Date, error) {
	if date != "" {
		when = date + "T" + when
	}
	stamp, ok := table.ParseISO(when)
	if !ok || !stamp.Timed {
		return time.Time{}, 0, fmt.Errorf("%.40q is not a time such as 2024-12-31T17:00:00+05:00", when)
	}
	return c.place(zone, stamp)
}

// sentEvent gives a trade its figures, and returns it as what its status makes it.
func sentEvent(e *events.Trade, status events.RevisionStatus, price, quantity, version string) (event events.Event, err error) {
	if status == events.Cancelled {
		return &events.Revision{Date: e.Date, Symbol: e.Symbol, TradeID: e.ID, Status: status}, nil
	}
	if e.Price, err = events.ParseNumber(price); err != nil {
		return nil, &events.FieldError{Field: "price", Cause: err.Error()}
	}
	if e.Quantity, err = events.ParseNumber(quantity); err != nil {
		return nil, &events.FieldError{Field: "quantity", Cause: err.Error()}
	}
	if status != events.Corrected {
		return e, nil
	}
	number, err := strconv.ParseInt(cmp.Or(version, "1"), 10, 64)
	if err != nil || number < 1 {
		return nil, &events.FieldError{Field: "version", Cause: fmt.Sprintf("%.40q is not a whole number above zero", version)}
	}
	return correctionOf(e, number), nil
}
