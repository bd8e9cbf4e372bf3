// Package workday gathers what an operator checks before publishing a day: which data has arrived,
// which alerts are about the day, and what takes effect at the next open.
package workday

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/private"
	"github.com/indexledger/indexledger/projections"
)

// Today returns the market's date by the clock.
func Today(view *projections.View) events.Date {
	return events.DateOf(time.Now().In(cmp.Or(view.ReferenceData().Zone(), time.UTC)))
}

// An Arrival is one kind of data that a day needs, and where it came from.
type Arrival struct {
	What    string
	Arrived bool
	Detail  string
	From    projections.Provenance // of the latest event that it brought; zero if it has not arrived
}

// Arrivals says which files or feeds gave a day's closing prices and rates, and what is missing. Trades and
// stated closes are expected if the previous trading day had them.
func Arrivals(ctx context.Context, view *projections.View, day events.Date) ([]Arrival, error) {
	closes, err := closesOn(ctx, view, day)
	if err != nil {
		return nil, err
	}
	previous, err := closesOn(ctx, view, view.TradingDay(day, -1))
	if err != nil {
		return nil, err
	}
	traded, err := hasTrades(ctx, view, day)
	if err != nil {
		return nil, err
	}
	var arrivals []Arrival
	for _, kind := range []struct {
		what   string
		stated bool
	}{{"Trades", false}, {"Stated closes", true}} {
		isKind := func(c projections.Close) bool { return (c.Source == string(aggregate.Stated)) == kind.stated }
		found := bySource(view, kind.what, slices.DeleteFunc(slices.Clone(closes), func(c projections.Close) bool { return !isKind(c) }))
		// Stated closes take the place of trades, which may then have arrived without giving any close.
		if len(found) == 0 && slices.ContainsFunc(previous, isKind) && (kind.stated || len(closes) == 0 || !traded) {
			found = []Arrival{{What: kind.what, Detail: "The previous trading day had some."}}
		}
		arrivals = append(arrivals, found...)
	}
	if len(arrivals) == 0 {
		arrivals = []Arrival{{What: "Trades or closes", Arrived: view.HasData(day), Detail: "No security has a closing price."}}
	}
	return append(arrivals, rates(view, day)...), nil
}

func hasTrades(ctx context.Context, view *projections.View, day events.Date) (bool, error) {
	for _, err := range private.Of(view).Batches(ctx, projections.Filter{Type: events.TypeTrade, From: day, To: day}) {
		return err == nil, err
	}
	return false, nil
}

// closesOn returns those that have a price.
func closesOn(ctx context.Context, view *projections.View, day events.Date) ([]projections.Close, error) {
	if !view.HasData(day) {
		return nil, nil
	}
	closes, err := view.Closes(ctx, day)
	return slices.DeleteFunc(closes, func(c projections.Close) bool { return !c.Price.Valid }), err
}

func bySource(view *projections.View, what string, closes []projections.Close) []Arrival {
	latest, symbols := map[string]projections.Provenance{}, map[string][]string{}
	for _, c := range closes {
		from := view.Provenance(c.Position)
		if symbols[from.Source] = append(symbols[from.Source], c.Symbol); from.Position > latest[from.Source].Position {
			latest[from.Source] = from
		}
	}
	var arrivals []Arrival
	for _, source := range slices.Sorted(maps.Keys(symbols)) {
		const named = 3
		whose := strings.Join(symbols[source], ", ")
		if n := len(symbols[source]); n > named {
			whose = fmt.Sprintf("%d securities", n)
		}
		arrivals = append(arrivals, Arrival{what, true, "Closing prices of " + whose + ".", latest[source]})
	}
	return arrivals
}

// rates has a line for each foreign currency in which a listed security trades.
func rates(view *projections.View, day events.Date) []Arrival {
	market := view.ReferenceData()
	var currencies []string
	for _, s := range market.Securities() {
		if listing := s.Listing(day); s.Exists(day) && listing.Status != events.Delisted {
			currencies = append(currencies, listing.Currency)
		}
	}
	var arrivals []Arrival
	for _, currency := range slices.Compact(slices.Sorted(slices.Values(currencies))) {
		arrival := Arrival{What: currency + " rate"}
		switch rate, err := market.Rate(currency, day); {
		case err != nil:
			arrival.Detail = "The ledger has none."
		case rate.Date == 0: // the market's own currency
			continue
		case rate.Date < day:
			arrival.Detail = fmt.Sprintf("That of %s is carried: %s.", rate.Date, rate.Value)
		default:
			arrival.Arrived, arrival.Detail, arrival.From = true, rate.Value.String(), view.Provenance(rate.Position)
		}
		arrivals = append(arrivals, arrival)
	}
	return arrivals
}

// NextOpen returns the next trading day, and the corporate actions, counts, listings, baskets and amendments
// that take effect at its open.
func NextOpen(view *projections.View, day events.Date) (events.Date, []events.Record) {
	market, next := view.ReferenceData(), view.TradingDay(day, 1)
	var due []events.Record
	add := func(position int64, e events.Event) {
		if e.Day() > day && e.Day() <= next {
			due = append(due, events.Record{Position: position, Event: e})
		}
	}
	for _, c := range market.Changes() {
		add(c.Position, c.Event)
	}
	for _, x := range market.Indices() {
		for _, v := range x.Versions {
			add(v.Position, v.Event)
		}
		for _, b := range x.Baskets {
			add(b.Position, b.Event)
		}
		for _, a := range x.Adjustments {
			add(a.Position, a.Event)
		}
		for _, d := range x.Decisions {
			add(d.Position, d.Event)
		}
	}
	return next, due
}
