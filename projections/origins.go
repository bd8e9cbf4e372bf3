package projections

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/rulebook"
)

// trackOmissions keeps, for each security, what was left out on the day of its held price and since.
func (r *run) trackOmissions(s *session, omitted map[int][]omission) {
	for _, number := range r.followed {
		h := &r.holdings[number]
		if h.price.date == r.day {
			delete(omitted, number)
		}
		for _, listing := range append([]*aggregate.Security{h.security}, h.security.Abroad()...) {
			if more := s.of(listing).omitted; len(more) > 0 {
				omitted[number] = append(omitted[number], more...)
			}
		}
	}
}

func (r *run) origin(ctx context.Context, h *holding) (Origin, error) {
	o := Origin{Symbol: h.security.Symbol(r.day), SharesEvent: h.position, FloatEvent: h.floatPosition}
	if h.fromRegister(r.rules) {
		o.FloatEvent = h.registerPosition
	}
	if r.rules.Formula == aggregate.FaceTotal {
		o.Price = "face " + r.faceInWords(h)
		return o, nil
	}
	p := &h.price
	text, err := r.findingInWords(ctx, p)
	if err != nil {
		return o, err
	}
	parts := []string{text}
	if listing := p.listing.Listing(p.date); p.rate.Date != 0 {
		parts = append(parts, rateInWords(listing.Currency, p.rate))
	}
	if ratio := p.listing.Listing(p.date).Ratio; ratio != "1" {
		parts = append(parts, fmt.Sprintf("÷ %s shares a unit", ratio))
	}
	if p.date != r.day {
		parts = append(parts, "carried from "+p.date.String())
	}
	for _, position := range p.adjustments {
		entry, err := r.view.Entry(ctx, position)
		if err != nil {
			return o, err
		}
		parts = append(parts, fmt.Sprintf("adjusted for the %s (event %d)", Summary(entry.Event), position))
	}
	if terms := h.security.Terms(r.day); terms != nil && r.faceInWords(h) != string(terms.Face) {
		parts = append(parts, "face "+r.faceInWords(h))
	}
	if !h.frozen.IsZero() {
		parts = append(parts, "its count is frozen until its next price")
	}
	o.Price, o.PriceEvent = strings.Join(parts, "; "), r.view.Provenance(p.position)
	return o, nil
}

// faceInWords follows [run.face], which has already found every input.
func (r *run) faceInWords(h *holding) string {
	terms := h.security.Terms(r.day)
	parts := []string{string(terms.Face)}
	for _, currency := range []string{h.security.Listing(r.day).Currency, terms.IndexedTo} {
		if rate, err := r.view.market.Rate(currency, r.day); err == nil && rate.Date != 0 {
			parts = append(parts, rateInWords(currency, rate))
		}
	}
	if ratios := h.security.Facts(events.IndexRatio, r.day); terms.IndexedTo == events.CPI && len(ratios) > 0 {
		latest := ratios[len(ratios)-1]
		parts = append(parts, fmt.Sprintf("× %s, its index ratio (event %d)", latest.Event.Value, latest.Position))
	} else if terms.IndexedTo != "" {
		parts = append(parts, fmt.Sprintf("÷ %s, the rate at placement", terms.IndexRate))
	}
	return strings.Join(parts, " ")
}

func rateInWords(currency string, rate aggregate.Rate) string {
	return fmt.Sprintf("× %s, the %s rate of %s (event %d)", plain(readable(rate.Value)), currency, rate.Date, rate.Position)
}

func (r *run) findingInWords(ctx context.Context, p *heldPrice) (string, error) {
	if p.source == aggregate.VWAP || p.source == aggregate.Mid {
		s, err := r.view.session(ctx, p.date, r.index.ID)
		if err != nil {
			return "", err
		}
		q := s.of(p.listing)
		if p.source == aggregate.Mid {
			return fmt.Sprintf("mean of buy order %s at %s and sell order %s at %s (event %d)",
				q.bid.rank.ID, plain(q.bid.price), q.ask.rank.ID, plain(q.ask.price), q.ask.position), nil
		}
		t := q.total(r.index.Rules(p.date).Methods)
		return fmt.Sprintf("weighted mean of %s: %s / %s", counted(int(t.trades), "trade"), plain(t.value), plain(t.quantity)), nil
	}
	entry, err := r.view.Entry(ctx, p.position)
	if err != nil {
		return "", err
	}
	if t, ok := entry.Event.(*events.Trade); ok {
		return fmt.Sprintf("%s, %s, %s", Summary(t), t.Method, t.Time.In(r.view.zone()).Format("15:04:05")), nil
	}
	return Summary(entry.Event), nil
}

// leftOut returns a member's inputs that did not count: today's, and any since its price was set.
func (r *run) leftOut(ctx context.Context, h *holding, today *session, omitted []omission) ([]LeftOut, error) {
	var list []LeftOut
	for _, o := range omitted {
		by, err := r.view.Entry(ctx, o.by)
		if err != nil {
			return nil, err
		}
		list = append(list, LeftOut{o.Event.Day(), dailySymbol(o.Event), Summary(o.Event), whyOmitted(by.Event, r.rules), o.Position, o.by})
	}
	if r.rules.Formula == aggregate.FaceTotal {
		return list, nil
	}
	q, symbol := today.of(h.security), h.security.Symbol(r.day)
	for _, t := range q.tallies {
		if !slices.Contains(r.rules.Methods, t.Method) {
			list = append(list, LeftOut{Date: r.day, Symbol: symbol, What: counted(int(t.Count), string(t.Method)+" trade"), Why: "the index does not count that method"})
		}
	}
	if q.stated.position != 0 && h.price.position != q.stated.position {
		stated := LeftOut{Date: r.day, Symbol: symbol, What: "stated close " + plain(q.stated.close), Position: q.stated.position}
		switch stated.By = q.passedOver(r.rules.Methods); {
		case !slices.Contains(r.rules.Price, aggregate.Stated):
			stated.Why, stated.By = "the index takes no stated prices", 0
		case stated.By != 0:
			stated.Why = "it may rest on the excluded trade, and was recorded before the decision"
		default:
			stated.Why = fmt.Sprintf("the source %s comes first", h.price.source)
		}
		list = append(list, stated)
	}
	slices.SortStableFunc(list, func(a, b LeftOut) int { return cmp.Compare(a.Date, b.Date) })
	return list, nil
}

func whyOmitted(by events.Event, rules *aggregate.Rules) string {
	if e, ok := by.(*events.Exclusion); ok {
		return strings.TrimSuffix(because("excluded", e.Resolution)+", "+rulebook.Named(rules.Rulebook).Articles.Exclusion, ", ")
	}
	return "voided (" + by.(*events.Correction).Reason + ")"
}
