package aggregate

import (
	"cmp"
	"fmt"

	"github.com/shopspring/decimal"

	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/num"
	"github.com/indexledger/indexledger/internal/base/suggest"
)

// A Rate is what one unit of a currency is worth in the market's.
type Rate struct {
	Value    decimal.Decimal
	Date     events.Date // zero for the market's own currency
	Position int64       // of its event
}

// London quotes shares in pence, and central banks quote pounds.
const (
	pence  = "GBX"
	pounds = "GBP"
)

// Rate returns the latest rate dated on or before the day (KASE Art. 2.5).
func (m *Market) Rate(currency string, day events.Date) (Rate, error) {
	if currency == m.definition.Currency {
		return Rate{Value: num.One}, nil
	}
	if rate, ok := m.rates[currency].on(day); ok {
		return rate, nil
	}
	if currency == pence {
		rate, err := m.Rate(pounds, day)
		rate.Value = rate.Value.Shift(-2)
		return rate, err
	}
	return Rate{}, suggest.RemedyError{Cause: fmt.Sprintf("there is no %s rate dated on or before %s", currency, day), Remedy: "import one in the rates table"}
}

func (m *Market) foldRates() {
	for _, entry := range byDate[*events.Rate](m) {
		e := entry.Event
		units := cmp.Or(e.Units, "1")
		if e.Currency == m.definition.Currency && e.Rate != units {
			m.fault(entry.Position, "currency", "%s is the market's own currency, so it has no rate", e.Currency)
		}
		rates := m.rates[e.Currency]
		rates.set(e.Date, Rate{num.Div(e.Rate.Decimal(), units.Decimal()), e.Date, entry.Position})
		m.rates[e.Currency] = rates
	}
}
