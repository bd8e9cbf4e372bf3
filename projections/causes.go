package projections

import (
	"fmt"
	"slices"
	"strings"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/events"
)

// A Cause is an event that moved a figure, in words.
type Cause struct {
	Position int64
	Text     string
}

// causes returns what bore on the members at this open.
func (r *run) causes() []Cause {
	o := &r.opening
	var causes []Cause
	for _, version := range o.amendments {
		causes = append(causes, causeOf(version.Position, version.Event))
	}
	for _, basket := range o.baskets {
		causes = append(causes, causeOf(basket.Position, basket.Event))
	}
	for _, c := range slices.Concat(o.removed, o.changes) {
		if r.bears(c) {
			causes = append(causes, causeOf(c.Position, c.Event))
		}
	}
	if len(o.baskets) == 0 {
		for _, number := range o.joined {
			h := &r.holdings[number]
			causes = append(causes, Cause{h.price.position, h.security.Symbol(r.day) + " joins"})
		}
		for _, number := range o.left {
			causes = append(causes, r.causeOfLeaving(&r.holdings[number]))
		}
	}
	return causes
}

// openingCauses returns all that happened to the index and its members at this open, whether it moved
// the divisor or not.
func (r *run) openingCauses() []Cause {
	if r.day == r.base {
		return nil
	}
	causes := r.causes()
	for _, c := range r.opening.changes {
		if r.holdings[c.Security.Number()].member && !r.bears(c) {
			causes = append(causes, causeOf(c.Position, c.Event))
		}
	}
	for _, entry := range r.index.Adjustments {
		if entry.Event.Date > r.previous && entry.Event.Date <= r.day {
			causes = append(causes, causeOf(entry.Position, entry.Event))
		}
	}
	return causes
}

// bears reports whether a change of this open can have moved the members' value.
func (r *run) bears(c aggregate.Change) bool {
	number := c.Security.Number()
	moved := slices.Contains(r.opening.joined, number) || slices.Contains(r.opening.left, number)
	switch e := c.Event.(type) {
	case *events.Action:
		if e.Kind == events.Remove {
			return moved
		}
		h := &r.holdings[number]
		return h.member && slices.Contains(h.price.adjustments, c.Position)
	case *events.Shares, *events.Register:
		return r.holdings[number].member && (r.opening.rebalanced || r.rules.ShareChanges == aggregate.AtOnce)
	}
	return moved
}

// causeOfLeaving names, for a member that no event of its own took out, the delisting that did.
func (r *run) causeOfLeaving(h *holding) Cause {
	cause, issuer := Cause{Text: h.security.Symbol(r.day) + " leaves"}, h.security.Listing(r.day).Issuer
	for _, c := range slices.Concat(r.opening.removed, r.opening.changes) {
		if c.Security.Number() == h.security.Number() || cause.Position == 0 && c.Security.Listing(r.day).Issuer == issuer {
			cause.Position = c.Position
		}
	}
	return cause
}

func causeOf(position int64, e events.Event) Cause { return Cause{position, Summary(e)} }

// Summary says in a few words what an event is, for a person.
func Summary(event events.Event) string {
	switch e := event.(type) {
	case *events.Trade:
		return fmt.Sprintf("trade %s: %s %s at %s", e.ID, e.Quantity, e.Symbol, e.Price)
	case *events.Order:
		return fmt.Sprintf("order %s: %s %s at %s", e.ID, e.Side, e.Symbol, e.Price)
	case *events.Price:
		return fmt.Sprintf("stated close of %s on %s: %s", e.Symbol, e.Date, e.Close)
	case *events.Action:
		what := strings.ReplaceAll(string(e.Kind), "_", " ")
		return strings.Join(strings.Fields(fmt.Sprintln(what, "of", e.Symbol+":", e.Ratio, e.Amount, e.Currency, e.NewSymbol)), " ")
	case *events.Register:
		return "holders of " + e.Symbol
	case *events.Basket:
		return because("basket of "+e.Index+" from "+e.Date.String(), e.Resolution)
	case *events.Index:
		if e.Effective == 0 {
			return "definition of " + e.ID
		}
		return because("amendment of "+e.ID+" from "+e.Effective.String(), e.Resolution)
	case *events.Exclusion:
		return because("exclusion of "+targetOf(e), e.Resolution)
	case *events.Reinstatement:
		return because("reinstatement of "+targetOf((*events.Exclusion)(e)), e.Resolution)
	case *events.Adjustment:
		return because("adjustment of "+e.Index+" on "+e.Date.String(), e.Resolution)
	case *events.Decision:
		return because(fmt.Sprintf("%s for %s on %s", e.Kind, e.Index, e.Date), e.Resolution)
	case *events.Correction:
		return fmt.Sprintf("correction of %s event %d (%s)", e.Of, e.Voids, e.Reason)
	}
	var fields []string
	for _, f := range events.Describe(event) {
		fields = append(fields, f.Name+" "+f.Value)
	}
	return string(event.Type()) + ": " + strings.Join(fields, ", ")
}

func targetOf(e *events.Exclusion) string {
	what := "trade " + e.TradeID
	if e.OrderID != "" {
		what = "order " + e.OrderID
	}
	if what += " of " + e.Symbol + " on " + e.Date.String(); e.Index != "" {
		what += " in " + e.Index
	}
	return what
}

func because(what string, r events.Resolution) string {
	switch {
	case r.Minutes != "":
		return fmt.Sprintf("%s (%s; minutes %s)", what, r.Reason, r.Minutes)
	case r.Reason != "":
		return fmt.Sprintf("%s (%s)", what, r.Reason)
	}
	return what
}
