package explain

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/private"
	"github.com/indexledger/indexledger/projections/internal/display"
	"github.com/indexledger/indexledger/projections/internal/engine"
	"github.com/indexledger/indexledger/projections/internal/marketdata"
)

func origin(ctx context.Context, in *inputs, h *engine.Holding) (Origin, error) {
	r := in.run
	o := Origin{Symbol: h.Security.Symbol(r.Day()), SharesEvent: h.SharesPosition, FloatEvent: h.FloatPosition}
	if h.FromRegister(r.Rules()) {
		o.FloatEvent = h.RegisterPosition
	}
	if !r.Traits().NeedsPrices {
		o.Price = "face " + faceInWords(r, h)
		return o, nil
	}
	p := &h.Price
	text, err := sourceInWords(ctx, in, h)
	if err != nil {
		return o, err
	}
	parts := []string{text}
	if listing := h.PriceListing().Listing(p.Date); p.Rate.Date != 0 {
		parts = append(parts, rateInWords(listing.Currency, p.Rate))
	}
	if ratio := h.PriceListing().Listing(p.Date).Ratio; ratio != "1" {
		parts = append(parts, fmt.Sprintf("÷ %s shares a unit", ratio))
	}
	if p.Date != r.Day() {
		parts = append(parts, "carried from "+p.Date.String())
	}
	for _, position := range p.Adjustments {
		parts = append(parts, fmt.Sprintf("adjusted for the %s (event %d)", marketdata.Summary(in.event(position)), position))
	}
	if terms := h.Security.Terms(r.Day()); terms != nil && faceInWords(r, h) != string(terms.Face) {
		parts = append(parts, "face "+faceInWords(r, h))
	}
	if !h.Frozen.IsZero() {
		parts = append(parts, "its count is frozen until its next price")
	}
	o.Price, o.PriceEvent = strings.Join(parts, "; "), in.prices[p.Position].Provenance
	return o, nil
}

// faceInWords follows [engine.Run.Face], which has already found every input.
func faceInWords(r *engine.Run, h *engine.Holding) string {
	terms := h.Security.Terms(r.Day())
	parts := []string{string(terms.Face)}
	for _, currency := range []string{h.Security.Listing(r.Day()).Currency, terms.IndexedTo} {
		if rate, err := r.Data().Market().Rate(currency, r.Day()); err == nil && rate.Date != 0 {
			parts = append(parts, rateInWords(currency, rate))
		}
	}
	if ratios := h.Security.Facts(events.IndexRatio, r.Day()); terms.IndexedTo == events.CPI && len(ratios) > 0 {
		latest := ratios[len(ratios)-1]
		parts = append(parts, fmt.Sprintf("× %s, its index ratio (event %d)", latest.Event.Value, latest.Position))
	} else if terms.IndexedTo != "" {
		parts = append(parts, fmt.Sprintf("÷ %s, the rate at placement", terms.IndexRate))
	}
	return strings.Join(parts, " ")
}

func rateInWords(currency string, rate aggregate.Rate) string {
	return fmt.Sprintf("× %s, the %s rate of %s (event %d)", display.Plain(display.Readable(rate.Value)), currency, rate.Date, rate.Position)
}

func sourceInWords(ctx context.Context, in *inputs, h *engine.Holding) (string, error) {
	r, p := in.run, &h.Price
	if p.Source == aggregate.VWAP || p.Source == aggregate.Mid {
		s, err := in.session(ctx, p.Date)
		if err != nil {
			return "", err
		}
		q := s.Of(h.PriceListing())
		if p.Source == aggregate.Mid {
			return fmt.Sprintf("mean of buy order %s at %s and sell order %s at %s (event %d)",
				q.Bid.Rank.ID, display.Plain(q.Bid.Price), q.Ask.Rank.ID, display.Plain(q.Ask.Price), q.Ask.Position), nil
		}
		t := q.Total(r.Index().Rules(p.Date).Methods)
		return fmt.Sprintf("weighted mean of %s: %s / %s", display.Counted(int(t.Trades), "trade"), display.Plain(t.Value), display.Plain(t.Quantity)), nil
	}
	entry := in.prices[p.Position]
	if p.Source == engine.SpinOffSource {
		return "0 until its first price, after the " + marketdata.Summary(entry.Event), nil
	}
	if t, ok := entry.Event.(*events.Trade); ok {
		return fmt.Sprintf("%s, %s, %s", marketdata.Summary(t), t.Method, t.Time.In(r.Data().Zone()).Format("15:04:05")), nil
	}
	return marketdata.Summary(entry.Event), nil
}

// leftOut returns a member's inputs that did not count: today's, and any since its price was set.
func leftOut(in *inputs, h *engine.Holding, today *marketdata.Session) (list []LeftOut) {
	r := in.run
	for _, o := range in.omitted[h.Security.Number()] {
		list = append(list, LeftOut{o.Event.Day(), marketdata.DailySymbol(o.Event), marketdata.Summary(o.Event), whyOmitted(in.event(o.By), private.Of(r.Index()).Rulebook(r.Day()).Articles.Exclusion), o.Position, o.By})
	}
	if !r.Traits().NeedsPrices {
		return list
	}
	q, symbol := today.Of(h.Security), h.Security.Symbol(r.Day())
	for _, t := range q.Tallies {
		if !slices.Contains(r.Rules().Methods, t.Method) {
			list = append(list, LeftOut{Date: r.Day(), Symbol: symbol, What: display.Counted(int(t.Count), string(t.Method)+" trade"), Why: "the index does not count that method"})
		}
	}
	if stated, ok := statedLeftOut(r, h, q); ok {
		list = append(list, stated)
	}
	slices.SortStableFunc(list, func(a, b LeftOut) int { return cmp.Compare(a.Date, b.Date) })
	return list
}

// statedLeftOut returns the day's stated close, or else valuation, if it did not give the price.
func statedLeftOut(r *engine.Run, h *engine.Holding, q *marketdata.Quote) (LeftOut, bool) {
	stated := LeftOut{Date: r.Day(), Symbol: h.Security.Symbol(r.Day()), What: "valuation " + string(q.Stated.Valuation), Position: q.Stated.Position}
	if !q.Stated.Close.IsZero() {
		stated.What, stated.By = "stated close "+display.Plain(q.Stated.Close), q.PassedOver(r.Rules().Methods)
	}
	switch {
	case q.Stated.Position == 0, h.Price.Position == q.Stated.Position && stated.By == 0:
		return stated, false
	case !slices.Contains(r.Rules().Price, aggregate.Stated):
		stated.Why, stated.By = "the index takes no stated prices", 0
	case stated.By != 0:
		stated.Why = "it may rest on the excluded trade, and was recorded before the decision"
	default:
		stated.Why = fmt.Sprintf("the source %s comes first", h.Price.Source)
	}
	return stated, true
}

func whyOmitted(by events.Event, article string) string {
	if e, ok := by.(*events.Exclusion); ok {
		return strings.TrimSuffix(marketdata.Because("excluded", e.Resolution)+", "+article, ", ")
	}
	return "voided (" + by.(*events.Correction).Reason + ")"
}
