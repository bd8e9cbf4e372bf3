package intake

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/reading/table"
)

// Each of these makes the event of one table's row.

func (r *record) trade() events.Event {
	r.trades = append(r.trades, events.Trade{})
	e := &r.trades[len(r.trades)-1]
	e.ID = r.id(fTradeID)
	e.Time, e.Date = r.instant()
	e.Symbol, e.Price, e.Quantity = r.name(fSymbol), r.number(fPrice), r.number(fQuantity)
	e.Method = cmp.Or(events.Method(r.choice(fMethod)), events.Continuous)
	e.Buyer, e.Seller = r.name(fBuyer), r.name(fSeller)
	return e
}

func (r *record) order() events.Event {
	r.orders = append(r.orders, events.Order{})
	e := &r.orders[len(r.orders)-1]
	e.ID = r.id(fOrderID)
	e.Time, e.Date = r.instant()
	e.Symbol, e.Side, e.Price = r.name(fSymbol), events.Side(r.choice(fSide)), r.number(fPrice)
	return e
}

func (r *record) price() events.Event {
	r.prices = append(r.prices, events.Price{
		Date: r.date(fDate), Symbol: r.name(fSymbol), Close: r.number(fClose), Turnover: r.number(fTurnover), Yield: r.percent(fYield),
		Valuation: r.number(fValuation),
	})
	return &r.prices[len(r.prices)-1]
}

func (r *record) market() events.Event {
	e := &events.Market{Name: r.text(fName), Currency: r.currency(fCurrency), Timezone: r.text(fTimezone)}
	if _, err := loadZone(e.Timezone); err != nil {
		r.fail("timezone", err.Error())
	}
	return e
}

func (r *record) resolution() events.Resolution {
	return events.Resolution{Reason: r.text(fReason), Minutes: r.text(fMinutes)}
}

func (r *record) index() events.Event {
	e := &events.Index{ID: r.name(fID), Effective: r.date(fEffective), Preset: strings.ToLower(r.text(fPreset)), Resolution: r.resolution()}
	for i := range r.parameters {
		b := &r.parameters[i]
		for _, value := range r.parameter(b) {
			e.Parameters = append(e.Parameters, events.Parameter{Name: b.name, Value: value})
		}
	}
	return e
}

// parameter returns a cell's values as market.toml would spell them.
func (r *record) parameter(b *binding) (values []string) {
	cell, filled := r.cell(b)
	switch {
	case !filled:
		return nil
	case b.dates != nil:
		return []string{r.dateOf(b).String()}
	case cell.Kind != table.Text || table.IsNumber(cell.Text):
		n, percent := r.figure(b)
		if percent {
			n = hundredth(n)
		}
		return []string{string(n)}
	}
	text := r.words(b, cell)
	if yes, ok := yesOrNo(text); ok {
		return []string{fmt.Sprint(yes)}
	}
	for item := range strings.SplitSeq(text, ";") {
		if item = strings.TrimSpace(item); item != "" {
			values = append(values, item)
		}
	}
	return values
}

func (r *record) security() events.Event {
	return &events.Security{
		Symbol: r.name(fSymbol), Date: r.date(fDate), Name: r.text(fName), ISIN: strings.ToUpper(r.name(fISIN)),
		Issuer: r.text(fIssuer), Kind: events.SecurityKind(r.choice(fKind)), Segment: r.name(fSegment),
		Currency: r.currency(fCurrency), Status: events.Status(r.choice(fStatus)),
		Underlying: r.name(fUnderlying), Ratio: r.number(fRatio),
	}
}

func (r *record) shares() events.Event {
	return &events.Shares{
		Date: r.date(fDate), Symbol: r.name(fSymbol),
		Shares: r.number(fShares), FreeFloat: r.fraction(fFreeFloat), FreeFloatShares: r.number(fFreeFloatShares),
	}
}

func (r *record) register() events.Event {
	return &events.Register{Date: r.date(fDate), Symbol: r.name(fSymbol), Holders: []events.Holder{
		{Name: r.text(fHolder), Kind: events.HolderKind(r.choice(fKind)), Shares: r.number(fShares)},
	}}
}

func (r *record) action() events.Event {
	return &events.Action{
		Date: r.date(fDate), Symbol: r.name(fSymbol), Kind: events.ActionKind(r.choice(fType)),
		Ratio: r.ratio(), Amount: r.number(fAmount), Currency: r.currency(fCurrency), NewSymbol: r.name(fNewSymbol),
	}
}

func (r *record) rate() events.Event {
	return &events.Rate{Date: r.date(fDate), Currency: r.currency(fCurrency), Rate: r.number(fRate), Units: r.number(fUnits)}
}

func (r *record) calendar() events.Event {
	return &events.Calendar{Date: r.date(fDate), Status: events.DayStatus(r.choice(fStatus))}
}

func (r *record) basket() events.Event {
	return &events.Basket{
		Date: r.date(fDate), Index: r.name(fIndex), Reference: r.date(fReferenceDate), Resolution: r.resolution(),
		Members: []events.Member{{Symbol: r.name(fSymbol), Factor: r.fraction(fFactor), Multiplier: r.fraction(fMultiplier)}},
	}
}

func (r *record) bond() events.Event {
	e := &events.Bond{
		Symbol: r.name(fSymbol), Face: r.number(fFace), Maturity: r.date(fMaturity), Date: r.date(fDate),
		Coupon: events.Floating, Frequency: r.whole(fFrequency), IssueDate: r.date(fIssueDate),
		DayCount: events.DayCount(r.choice(fDayCount)), RecordDate: r.date(fRecordDate),
		IndexedTo: r.currency(fIndexedTo), IndexRate: r.number(fIndexRate),
		FirstCoupon: r.date(fFirstCoupon), EndOfMonth: r.yesNo(fEndOfMonth), CouponDays: r.whole(fCouponDays),
	}
	if coupon := squash(r.row.Cell(r.columns[fCoupon].at).Text); coupon != "floating" && coupon != "плавающий" {
		e.Coupon = events.Coupon(r.percent(fCoupon))
	}
	if strings.EqualFold(e.IndexedTo, events.CPI) {
		e.IndexedTo = events.CPI
	}
	return e
}

func (r *record) fact() events.Event {
	e := &events.Fact{Date: r.date(fDate), Symbol: r.name(fSymbol), Name: events.FactName(r.choice(fFact))}
	switch e.Name {
	case events.Equity, events.NetProfit, events.IndexRatio:
		e.Value = string(r.number(fValue))
	case events.Rating:
		e.Value = r.text(fValue)
	default:
		e.Value = r.yesNo(fValue)
	}
	return e
}

func (r *record) exclusion() events.Event {
	return &events.Exclusion{
		Target: events.Target{Date: r.date(fDate), Symbol: r.name(fSymbol), TradeID: r.id(fTradeID), OrderID: r.id(fOrderID)},
		Index:  r.name(fIndex), Resolution: r.resolution(),
	}
}

func (r *record) publication() events.Event {
	return &events.Publication{
		Date: r.date(fDate), Index: r.name(fIndex), Level: r.number(fLevel), TotalReturn: r.number(fTotalReturn), Yield: r.percent(fYield),
	}
}
