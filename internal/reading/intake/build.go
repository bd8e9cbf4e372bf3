package intake

import (
	"fmt"
	"strings"

	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/reading/table"
)

// Each of these makes the event of one table's row.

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
	e := &events.Security{
		Symbol: r.name(fSymbol), Date: r.date(fDate), Name: r.text(fName), ISIN: strings.ToUpper(r.name(fISIN)),
		Issuer: r.text(fIssuer), Kind: events.SecurityKind(r.choice(fKind)), Segment: r.name(fSegment),
		Currency: r.currency(fCurrency), Status: events.Status(r.choice(fStatus)),
		Underlying: r.name(fUnderlying), Ratio: r.number(fRatio),
	}
	if !r.hasFigure(&r.columns[fLot]) {
		return e
	}
	r.emit(&events.Lot{Symbol: e.Symbol, Date: e.Date, Size: r.number(fLot)})
	// A list of lots says nothing new of the securities that the ledger has, and must not contradict their rows.
	if *e == (events.Security{Symbol: e.Symbol, Date: e.Date}) {
		if _, err := r.reference.ledger.Security(e.Symbol); err == nil {
			return nil
		}
	}
	return e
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
	kind := events.ActionKind(r.choice(fType))
	e := &events.Action{
		Date: r.exDate(kind), Symbol: r.name(fSymbol), Kind: kind,
		Ratio: r.ratio(), Amount: r.number(fAmount), NewSymbol: r.name(fNewSymbol),
	}
	e.Currency = r.actionCurrency(e)
	// The Russian word is only for more shares, and its writers often put the old number first.
	if says("дробление", r.row.Cell(r.columns[fType].at).Text) && e.Ratio.New.Decimal().LessThan(e.Ratio.Old.Decimal()) {
		r.fail("ratio", fmt.Sprintf("%s would make fewer shares, and дробление makes more; write new:old, as %s:%s", e.Ratio, e.Ratio.Old, e.Ratio.New))
	}
	return e
}

func (r *record) rate() events.Event {
	return &events.Rate{Date: r.date(fDate), Currency: r.currency(fCurrency), Rate: r.number(fRate), Units: r.number(fUnits)}
}

func (r *record) translation() events.Event {
	return &events.Name{Index: r.name(fIndex), Language: r.choice(fLanguage), Name: r.text(fName)}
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
