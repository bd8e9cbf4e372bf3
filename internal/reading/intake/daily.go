package intake

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/reading/table"
)

// Each of trade, order and price makes the event of a row of daily data, after checking it against the
// columns that other people's files add.

func (r *record) trade() events.Event {
	status := r.revisionStatus()
	if status == events.Cancelled {
		return r.cancellation()
	}
	before := len(r.faults)
	r.trades = append(r.trades, events.Trade{})
	e := &r.trades[len(r.trades)-1]
	e.ID = r.id(fTradeID)
	e.Time, e.Date = r.instant()
	e.Symbol, e.Price, e.Quantity = r.name(fSymbol), r.number(fPrice), r.number(fQuantity)
	if e.ID == "" && (slices.Contains(r.row.Merged, r.columns[fQuantity].at) || slices.Contains(r.row.Merged, r.columns[fLots].at)) {
		r.fail("quantity", "is merged with the row above, so this may be the same trade; unmerge it, or give each trade its id")
	}
	e.Method = cmp.Or(events.Method(r.choice(fMethod)), events.Continuous)
	e.Buyer, e.Seller = r.name(fBuyer), r.name(fSeller)
	if r.foreign && len(r.faults) == before {
		r.checkCurrency(e.Symbol, e.Date)
		if r.applyLots(e); len(r.faults) == before {
			r.checkValue(e)
		}
	}
	if status == events.Corrected {
		r.needID(e.ID, status)
		return correctionOf(e, max(1, r.whole(fVersion)))
	}
	return e
}

func (r *record) order() events.Event {
	r.orders = append(r.orders, events.Order{})
	e := &r.orders[len(r.orders)-1]
	e.ID = r.id(fOrderID)
	e.Time, e.Date = r.instant()
	e.Symbol, e.Side, e.Price = r.name(fSymbol), events.Side(r.choice(fSide)), r.number(fPrice)
	r.checkCurrency(e.Symbol, e.Date)
	return e
}

func (r *record) price() events.Event {
	e := events.Price{Date: r.date(fDate), Symbol: r.name(fSymbol)}
	hasClose, hasValuation := r.hasFigure(&r.columns[fClose]), r.hasFigure(&r.columns[fValuation])
	if !hasClose && !hasValuation {
		r.blanks++
		return nil
	}
	if hasClose {
		e.Close = r.number(fClose)
	}
	if hasValuation {
		e.Valuation = r.number(fValuation)
	}
	if at := r.columns[fTurnover].at; !isPlaceholder(r.row.Cell(at).Text) && !slices.Contains(r.row.Merged, at) { // a sum counts once
		e.Turnover = r.number(fTurnover)
	}
	if !isPlaceholder(r.row.Cell(r.columns[fYield].at).Text) {
		e.Yield = r.percent(fYield)
	}
	r.checkCurrency(e.Symbol, e.Date)
	r.prices = append(r.prices, e)
	return &r.prices[len(r.prices)-1]
}

// isPlaceholder reports whether a cell is empty, or is what vendors write where they have no figure.
func isPlaceholder(text string) bool {
	if text == "" || text[0]-'0' <= 9 {
		return text == ""
	}
	switch text = strings.ToLower(text); text {
	case "-", "--", "–", "—", "−", "null", "none", "nan", "na", "n/a", "н/д", "нд":
		return true
	}
	return strings.HasPrefix(text, "#n/a") || strings.HasPrefix(text, "#н/д")
}

// hasFigure reports whether a cell gives a figure that cannot be zero, and not a sign that there is none.
func (r *record) hasFigure(b *binding) bool {
	text := r.row.Cell(b.at).Text
	return !isPlaceholder(text) && (text[0] != '0' || strings.Trim(text, "0.,") != "")
}

// tradeStatus reads a word for what became of a trade. One that stands has no status.
func tradeStatus(text string) (status events.RevisionStatus, known bool) {
	switch squash(text) {
	case "new", "done", "executed", "filled", "completed", "confirmed", "matched", "settled", "active", "ok",
		"исполнена", "исполнено", "исполнен", "новая", "заключена", "совершена", "подтверждена", "рассчитана", "активна":
		return "", true
	case "cancelled", "canceled", "cancel", "annulled",
		"отменена", "отменено", "отменен", "отмена", "аннулирована", "аннулировано", "аннулирован":
		return events.Cancelled, true
	case "corrected", "amended", "исправлена", "исправлено", "изменена":
		return events.Corrected, true
	}
	return "", text == ""
}

const tradeStatuses = "new, done, cancelled or corrected"

func (r *record) revisionStatus() events.RevisionStatus {
	if !r.foreign {
		return ""
	}
	if b := &r.columns[fCancelled]; b.at >= 0 {
		switch text := r.yesNo(fCancelled); text {
		case events.Yes:
			return events.Cancelled
		case events.No, "":
		default:
			r.fail(b.heading, fmt.Sprintf("%.40q is neither yes nor no; if the column cancels no trade, say %s", text, flag("ignore", b.heading)))
		}
	}
	text := r.text(fStatus)
	if text != r.lastStatus.text { // a file has few words here, and mostly one
		status, known := tradeStatus(text)
		if heading := r.columns[fStatus].heading; !known {
			r.fail(heading, fmt.Sprintf("%.40q is not a trade's status that is known (%s); keep the rows that count with %s, "+
				"once for each word and for cancellations too, or if all of them count, say %s", text, tradeStatuses, flag("where", heading+"=WORD"), flag("ignore", heading)))
			return ""
		}
		r.lastStatus.text, r.lastStatus.status = text, status
	}
	return r.lastStatus.status
}

// cancellation reads only what names the trade, since some files leave the rest of such a row empty.
func (r *record) cancellation() events.Event {
	e := &events.Revision{Symbol: r.name(fSymbol), TradeID: r.id(fTradeID), Status: events.Cancelled}
	if r.columns[fDate].at >= 0 && r.columns[fTime].at >= 0 && r.row.Cell(r.columns[fTime].at).Text == "" {
		e.Date = r.date(fDate)
	} else {
		_, e.Date = r.instant()
	}
	r.needID(e.TradeID, e.Status)
	return e
}

func (r *record) needID(id string, status events.RevisionStatus) {
	if id == "" {
		heading := cmp.Or(r.columns[fStatus].heading, r.columns[fCancelled].heading)
		r.fail("trade_id", fmt.Sprintf("%.40q says that a trade was %s, and without an id it is not known which; name the ids with --map trade_id=NAME, "+
			"or if no trade has two rows, keep those that count with %s", heading, status, flag("where", heading+"=WORD")))
	}
}

func correctionOf(t *events.Trade, version int64) *events.Revision {
	return &events.Revision{
		Date: t.Date, Symbol: t.Symbol, TradeID: t.ID, Status: events.Corrected, Version: version,
		Time: t.Time, Price: t.Price, Quantity: t.Quantity, Method: t.Method, Buyer: t.Buyer, Seller: t.Seller,
	}
}

// applyLots turns a number of lots into units. Where the file has both, they must agree.
func (r *record) applyLots(e *events.Trade) {
	lotsColumn, sizeColumn, units := &r.columns[fLots], &r.columns[fLot], &r.columns[fQuantity]
	if lotsColumn.at < 0 {
		// Beside a lot's size, a quantity is as often in lots as not. Only a value can tell.
		if sizeColumn.at >= 0 && !r.hasFigure(&r.columns[fValue]) && r.hasFigure(sizeColumn) && r.number(fLot) != "1" {
			r.failColumn(sizeColumn, fmt.Sprintf("beside this column, %.40q may be in lots; if it is, say %s, and if it is in units, %s",
				units.heading, flag("map", "lots="+units.heading), flag("ignore", sizeColumn.heading)))
		}
		return
	}
	lots, size := r.number(fLots), r.number(fLot)
	if size == "" {
		size = r.listing(e.Symbol, e.Date).lot
	}
	switch {
	case lots == "" && e.Quantity == "":
		r.fail(lotsColumn.name, "is empty, and is needed")
	case size == "" && e.Quantity == "":
		r.fail("symbol", fmt.Sprintf("%.40q is in lots, and the lot of %.40s is not known; give it in the lot column of the securities table, "+
			"or if these are units, say %s", lotsColumn.heading, e.Symbol, flag("map", "quantity="+lotsColumn.heading)))
	case lots == "" || size == "":
	default:
		quantity := events.NumberOf(lots.Decimal().Mul(size.Decimal()))
		if e.Quantity == "" {
			e.Quantity = quantity
			r.noteLot(e.Symbol, size)
		} else if e.Quantity != quantity {
			r.fail(lotsColumn.heading, fmt.Sprintf("%s lots of %s are %s, but %.40q is %s; set the wrong column aside with %s or %s",
				lots, size, quantity, units.heading, e.Quantity, flag("ignore", units.heading), flag("ignore", lotsColumn.heading)))
		}
	}
}

func (r *record) noteLot(symbol string, size events.Number) {
	if r.lotsUsed == nil {
		r.lotsUsed = map[string]bool{}
	}
	if len(r.lotsUsed) <= maxListed {
		r.lotsUsed[symbol+" "+string(size)] = true
	}
}

// checkValue holds a share's trade against its value in money, which shows a quantity that is in lots. A
// bond's value also has its face and its accrued interest in it.
func (r *record) checkValue(e *events.Trade) {
	b := &r.columns[fValue]
	cell := r.row.Cell(b.at)
	if isPlaceholder(cell.Text) {
		return
	}
	l := r.listing(e.Symbol, e.Date)
	if l.bond || l.security == nil || b.currency != "" && !sameCurrency(b.currency, l.currency) {
		return
	}
	value, ok := table.EstimateOf(cell)
	if _, err := cell.Words(); !ok {
		r.fail(b.heading, fmt.Sprintf("%v, so it cannot confirm the quantity; set the column aside with %s",
			cmp.Or(err, fmt.Errorf("%.40q is not a number", cell.Text)), flag("ignore", b.heading)))
		return
	}
	price, _ := strconv.ParseFloat(string(e.Price), 64) // a Number is one
	quantity, _ := strconv.ParseFloat(string(e.Quantity), 64)
	_, decimals, _ := strings.Cut(string(e.Price), ".")
	slack := quantity * math.Pow10(-max(len(decimals), 2)) / 2 // the price may be rounded too
	if value.Near(price*quantity, slack) || b.guessed && value.Near(quantity, 0) {
		return
	}
	remedy := fmt.Sprintf("if %.40q is not the trade's value, say %s", b.heading, flag("ignore", b.heading))
	if units := &r.columns[fQuantity]; r.columns[fLots].at < 0 {
		remedy = fmt.Sprintf("if %.40q is in lots, say %s; %s", units.heading, flag("map", "lots="+units.heading), remedy)
	} else if units.at < 0 {
		remedy = fmt.Sprintf("check the lot of %s; %s", e.Symbol, remedy)
	}
	r.fail(b.heading, fmt.Sprintf("the value is %.40s, but %s at %s come to %s; %s",
		cell.Text, e.Quantity, e.Price, events.NumberOf(e.Price.Decimal().Mul(e.Quantity.Decimal())), remedy))
}

// checkCurrency refuses a price that the file gives in another currency than the security's.
func (r *record) checkCurrency(symbol string, day events.Date) {
	b := &r.columns[fCurrency]
	if b.at < 0 || day == 0 || isPlaceholder(r.row.Cell(b.at).Text) {
		return
	}
	text, l := r.text(fCurrency), r.listing(symbol, day)
	if text == "" || text == l.currency || l.security == nil || sameCurrency(text, l.currency) ||
		l.bond && slices.Contains([]string{"%", "PCT"}, strings.ToUpper(text)) {
		return
	}
	if b.at >= atFixed {
		r.fail("symbol", fmt.Sprintf("the prices are said to be in %.40s, but %s is listed in %s; give the securities table its currency", text, symbol, l.currency))
		return
	}
	r.fail(b.heading, fmt.Sprintf("the price is in %.40s, but %s is listed in %s; give the securities table its currency, or keep the other rows with %s, "+
		"or if the column is not the price's currency, say %s", text, symbol, l.currency, flag("where", b.heading+"="+l.currency), flag("ignore", b.heading)))
}
