package events

import (
	"fmt"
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
)

// An Action is a corporate action, dated on its ex-date.
type Action struct {
	Date      Date
	Symbol    string
	Kind      ActionKind
	Ratio     Ratio  // of a split or a rights issue
	Amount    Number // a share: what is paid out, the subscription price, or the exit price
	Currency  string // of the amount; the security's if not given
	NewSymbol string // of a rename
}

// A Ratio is New shares for Old ones: new:old in a split, offered:held in a rights issue.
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
	choice(c, "type", &e.Kind, required, []ActionKind{Split, Dividend, SpecialDividend, SpinOff, Rights, Remove, Rename})
	c.ratio(&e.Ratio)
	c.number("amount", &e.Amount, notNegative)
	c.currency(&e.Currency, optional)
	c.name("new_symbol", &e.NewSymbol, optional)

	// A cell that the action has no use for is more likely a shifted column than harmless.
	takes := func(field string, filled, wanted bool) {
		c.must(filled || !wanted, field, fmt.Sprintf("is empty, and a %s needs it", e.Kind))
		c.must(wanted || !filled, field, fmt.Sprintf("is filled, but a %s has none", e.Kind))
	}
	takes("ratio", e.Ratio != Ratio{}, e.Kind == Split || e.Kind == Rights)
	takes("amount", e.Amount != "", e.Kind != Split && e.Kind != Rename)
	takes("new_symbol", e.NewSymbol != "", e.Kind == Rename)
	c.must(e.Amount != "0" || e.Kind == Remove || e.Kind == Rights, "amount", "0 must be above zero")
	c.must(e.NewSymbol != e.Symbol && e.NewSymbol != SameMembers, "new_symbol", "must be another symbol")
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
