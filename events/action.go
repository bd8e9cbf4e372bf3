package events

import (
	"fmt"
	"slices"
	"strings"
)

// An ActionKind is a kind of corporate action.
type ActionKind string

// The corporate actions.
const (
	Split           ActionKind = "split"
	Dividend        ActionKind = "dividend"
	SpecialDividend ActionKind = "special_dividend"
	SpinOff         ActionKind = "spin_off"
	Rights          ActionKind = "rights"
	Remove          ActionKind = "remove"
	Rename          ActionKind = "rename"

	// These came with edition 2.
	Bonus           ActionKind = "bonus"
	ReturnOfCapital ActionKind = "return_of_capital"
	MergerAction    ActionKind = "merger" // [Merger] is the fact that one is planned
)

// ActionKinds returns every kind of corporate action, in the order in which those of one date apply.
func ActionKinds() []ActionKind { return slices.Clone(actionKinds) }

var actionKinds = []ActionKind{Split, Dividend, SpecialDividend, ReturnOfCapital, SpinOff, Bonus, Rights, MergerAction, Remove, Rename}

// An Action is a corporate action, dated on its ex-date.
type Action struct {
	Date      Date
	Symbol    string
	Kind      ActionKind
	Ratio     Ratio
	Amount    Number // a share: what is paid out, the subscription price, or the exit price
	Currency  string // of the amount; the security's if not given
	NewSymbol string // of a rename; in a spin-off the child, and in a merger the acquirer
}

// SpinsOffShares reports whether the action is a spin-off that is given as the child's shares, and not as an amount.
func (e *Action) SpinsOffShares() bool {
	return e.Kind == SpinOff && (e.NewSymbol != "" || e.Ratio != Ratio{} && e.Amount == "")
}

// A Ratio is New shares for Old ones: new:old in a split or a merger, offered:held in a rights issue,
// free:held in a bonus issue, and child:parent in a spin-off.
type Ratio struct{ New, Old Number }

// String returns the ratio as 2:1, and the zero Ratio as "".
func (r Ratio) String() string {
	if r == (Ratio{}) {
		return ""
	}
	return string(r.New) + ":" + string(r.Old)
}

func (e *Action) fields(c *codec) {
	c.date("date", &e.Date, required)
	c.name("symbol", &e.Symbol, required)
	choice(c, "type", &e.Kind, required, actionKinds)
	c.ratio(&e.Ratio)
	c.number("amount", &e.Amount, notNegative)
	c.currency(&e.Currency, optional)
	c.name("new_symbol", &e.NewSymbol, optional)

	// A cell that the action has no use for is more likely a shifted column than harmless.
	takes := func(field string, filled, wanted bool) {
		switch {
		case filled == wanted:
		case wanted:
			c.fail(field, fmt.Sprintf("is empty, and a %s needs it", e.what()))
		default:
			c.fail(field, fmt.Sprintf("is filled, but a %s has none", e.what()))
		}
	}
	swapsShares := e.Kind == MergerAction || e.SpinsOffShares()
	takes("ratio", e.Ratio != Ratio{}, e.Kind == Split || e.Kind == Rights || e.Kind == Bonus || swapsShares)
	if e.Kind != MergerAction { // which may pay cash too
		takes("amount", e.Amount != "", e.Kind != Split && e.Kind != Rename && e.Kind != Bonus && !swapsShares)
	}
	takes("new_symbol", e.NewSymbol != "", e.Kind == Rename || swapsShares)
	c.must(e.Amount != "0" || e.Kind == Remove || e.Kind == Rights || e.Kind == MergerAction, "amount", "0 must be above zero")
	c.since(2, "type", e.Kind == Bonus || e.Kind == ReturnOfCapital || e.Kind == MergerAction)
	c.since(2, "new_symbol", e.SpinsOffShares())
	c.must(e.NewSymbol != e.Symbol && e.NewSymbol != SameMembers, "new_symbol", "must be another symbol")
}

func (e *Action) what() string {
	if e.SpinsOffShares() {
		return "spin_off in shares"
	}
	return string(e.Kind)
}

func (c *codec) ratio(value *Ratio) {
	text := value.String()
	filled := c.raw("ratio", &text, optional)
	offered, held, _ := strings.Cut(text, ":")
	if filled {
		c.checkNumber("ratio", Number(offered), positive)
		c.checkNumber("ratio", Number(held), positive)
	}
	if c.mode == decoding {
		*value = Ratio{Number(offered), Number(held)}
	}
}
