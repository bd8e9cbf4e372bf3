package marketdata

import (
	"fmt"
	"strings"

	"github.com/indexledger/indexledger/events"
)

// A Cause is an event that moved a figure, in words.
type Cause struct {
	Position int64
	Text     string
}

// CauseOf describes the event at a position.
func CauseOf(position int64, e events.Event) Cause { return Cause{position, Summary(e)} }

// Summary says in a few words what an event is, for a person.
func Summary(event events.Event) string {
	switch e := event.(type) {
	case *events.Trade:
		return fmt.Sprintf("trade %s: %s %s at %s", e.ID, e.Quantity, e.Symbol, e.Price)
	case *events.Order:
		return fmt.Sprintf("order %s: %s %s at %s", e.ID, e.Side, e.Symbol, e.Price)
	case *events.Price:
		return priceSummary(e)
	case *events.Action:
		return actionInWords(e)
	case *events.Upgrade:
		return Because(fmt.Sprintf("upgrade to edition %d", e.Edition), events.Resolution{Reason: e.Reason, Minutes: e.Minutes})
	case *events.Register:
		return "holders of " + e.Symbol
	case *events.Basket:
		return Because("basket of "+e.Index+" from "+e.Date.String(), e.Resolution)
	case *events.Index:
		if e.Effective == 0 {
			return "definition of " + e.ID
		}
		return Because("amendment of "+e.ID+" from "+e.Effective.String(), e.Resolution)
	case *events.Rulebook:
		if e.Effective == 0 {
			return "rulebook " + e.ID
		}
		return Because("amendment of the rulebook "+e.ID+" from "+e.Effective.String(), e.Resolution)
	case *events.Exclusion:
		return Because("exclusion of "+targetOf(e), e.Resolution)
	case *events.Reinstatement:
		return Because("reinstatement of "+targetOf((*events.Exclusion)(e)), e.Resolution)
	case *events.Adjustment:
		return Because("adjustment of "+e.Index+" on "+e.Date.String(), e.Resolution)
	case *events.Decision:
		return Because(fmt.Sprintf("%s for %s on %s", e.Kind, e.Index, e.Date), e.Resolution)
	case *events.Correction:
		return fmt.Sprintf("correction of %s event %d (%s)", e.Of, e.Voids, e.Reason)
	}
	var fields []string
	for _, f := range events.Describe(event) {
		fields = append(fields, f.Name+" "+f.Value)
	}
	return string(event.Type()) + ": " + strings.Join(fields, ", ")
}

func priceSummary(e *events.Price) string {
	if e.Close == "" {
		return fmt.Sprintf("valuation of %s on %s: %s", e.Symbol, e.Date, e.Valuation)
	}
	summary := fmt.Sprintf("stated close of %s on %s: %s", e.Symbol, e.Date, e.Close)
	if e.Valuation != "" {
		summary += ", and valuation " + string(e.Valuation)
	}
	return summary
}

func actionInWords(e *events.Action) string {
	words := []any{strings.ReplaceAll(string(e.Kind), "_", " "), "of", e.Symbol + ":", e.Ratio, e.Amount, e.Currency, e.NewSymbol}
	switch {
	case e.Kind == events.Bonus:
		words = []any{"bonus issue of", e.Symbol + ":", e.Ratio.New, "free for", e.Ratio.Old, "held"}
	case e.SpinsOffShares():
		words = []any{"spin off of", e.NewSymbol, "from", e.Symbol + ":", e.Ratio.New, "for", e.Ratio.Old, "held"}
	case e.Kind == events.MergerAction:
		words = []any{"merger of", e.Symbol, "into", e.NewSymbol + ":", e.Ratio.New, "for", e.Ratio.Old, "held"}
		if e.Amount != "" {
			words = append(words, "and", e.Amount, e.Currency, "a share in cash")
		}
	}
	return strings.Join(strings.Fields(fmt.Sprintln(words...)), " ")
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

// Because adds a decision's reason and minutes to its description.
func Because(what string, r events.Resolution) string {
	switch {
	case r.Minutes != "":
		return fmt.Sprintf("%s (%s; minutes %s)", what, r.Reason, r.Minutes)
	case r.Reason != "":
		return fmt.Sprintf("%s (%s)", what, r.Reason)
	}
	return what
}
