package intake

import (
	"strings"

	"github.com/indexledger/indexledger/internal/base/locale"
)

// The names by which other people know a closing price, and an index's figures.
const (
	closeNames       = "close closeprice closelast closingprice officialclose ценазакрытия закрытие"
	totalReturnNames = "totalreturnindex totalreturnlevel grossreturn tr tri полнаядоходность индексполнойдоходности"
	methodNames      = "continuous opening_auction closing_auction block negotiated placement repo"
	yieldNames       = "ytm yieldclose yieldtomaturity доходность доходностькпогашению"
)

// The names of the columns that other people's trades and dividends have, and ours do not.
const (
	lotsNames = "lotcount numberoflots quantitylots qtylots lotqty lotquantity quantityinlots volumelots " +
		"лоты лотов количестволотов колволотов колволот количестволоты колволоты количестволот количествовлотах колвовлотах объемвлотах объемлотов"
	valueNames = "tradevalue dealvalue turnover consideration notional valuerub valuekzt " +
		"сумма суммасделки стоимость стоимостьсделки оборот суммаруб объемруб суммаkzt объемkzt сумматенге объемтенге"
	dividendNames   = "dividend dividends dividendpershare dps cashamount дивиденд дивиденды дивиденднаакцию размердивиденда"
	exDateNames     = "exdividenddate exdivdate exdividend exday exeffdate exdt эксдата эксдивиденднаядата датаэксдивиденда"
	recordDateNames = "registryclosedate dateofrecord recdate bookclosuredate registerdate " +
		"датафиксации датафиксацииреестра датазакрытияреестра закрытиереестра датареестра датаотсечки отсечка"
)

func dateColumn() column {
	return column{field: fDate, form: dates, usual: "tradedate tradingdate tradingday дата дататоргов датасделки күні огноо tarix", fallback: "day день asof"}
}

func indexColumn() column {
	return column{field: fIndex, usual: "indexid indexcode индекс кодиндекса"}
}

// tables lists the kinds, in the order of the template's sheets.
func tables() []*kind {
	var (
		date  = dateColumn()
		since = date.or("effectivedate effective from validfrom датаначала")
		when  = column{field: fTime, form: dates, required: true, usual: "datetime timestamp tradetime ordertime время времясделки времязаявки датаивремя датавремя"}
		code  = column{
			field: fSymbol, required: true, usual: "ticker secid seccode securitycode тикер символ кодбумаги кодинструмента кодценнойбумаги торговыйкод",
			fallback: "code security instrument код инструмент бумага | isin",
		}
		index    = indexColumn()
		currency = column{field: fCurrency, usual: "ccy crncy currencyid currencycode валюта кодвалюты валют valyuta"}
		price    = column{field: fPrice, form: figures, required: true, usual: "tradeprice px цена ценасделки", fallback: "last"}
		yield    = column{field: fYield, form: figures, usual: yieldNames}
		tradeID  = column{field: fTradeID, usual: "tradeno tradenum tradenumber dealid dealno номерсделки №сделки idсделки кодсделки"}
		orderID  = column{field: fOrderID, usual: "orderno ordernum ordernumber номерзаявки №заявки"}
		lot      = column{field: fLot, form: counts, usual: "lotsize boardlot лот размерлота"}
		quoted   = column{field: fCurrency, usual: currency.usual + " pricecurrency tradecurrency tradingcurrency quotecurrency валютаинструмента валютацены валютасделки валютаторгов валютакотировки"}.theirs()
		reason   = column{field: fReason, usual: "причина основание"}
		minutes  = column{field: fMinutes, usual: "протокол"}
	)
	listed := func(f field, usual, choices string) column {
		return column{field: f, usual: usual, choices: strings.Fields(choices)}
	}
	return []*kind{
		{name: "market", aliases: "рынок", build: (*record).market, columns: []column{
			{field: fName, required: true, usual: "название наименование"}, currency.needed(),
			{field: fTimezone, required: true, usual: "zone часовойпояс"},
		}},
		{name: "indices", aliases: "indexes индексы", build: (*record).index, columns: []column{
			{field: fID, required: true, usual: "index индекс"}, {field: fEffective, form: dates}, {field: fPreset}, reason, minutes,
		}},
		{name: "securities", aliases: "бумаги инструменты", build: (*record).security, columns: []column{
			code, since,
			{field: fName, usual: "secname securityname название наименование", fallback: "shortname"},
			{field: fISIN}, {field: fIssuer, usual: "эмитент"},
			listed(fKind, "вид тип", "ordinary preferred fund government_bond corporate_bond").or("type"),
			{field: fSegment, usual: "сегмент"}, currency, listed(fStatus, "статус", "listed suspended delisted"),
			{field: fUnderlying, usual: "базовыйактив"}, {field: fRatio, form: figures, usual: "коэффициент соотношение"}, lot,
		}},
		{name: "shares", build: (*record).shares, columns: []column{
			since.needed(), code,
			{
				field: fShares, form: counts, fallback: "quantity qty количество колво",
				usual: "sharesoutstanding outstanding issuesize sharecount numberofshares акции количествоакций колвоакций числоакций объемвыпуска",
			},
			{field: fFreeFloat, form: figures, usual: "ff fffactor float freefloatfactor фрифлоат коэффициентfreefloat долявсвободномобращении"},
			{field: fFreeFloatShares, form: counts, usual: "floatshares акциивсвободномобращении"},
		}},
		{name: "holders", aliases: "акционеры держатели", build: (*record).register, columns: []column{
			date.needed(), code, {field: fHolder, required: true, usual: "shareholder owner акционер держатель владелец"},
			listed(fKind, "type вид тип", "state company pension employee insider related individual fund").needed(),
			{field: fShares, form: counts, required: true, usual: "quantity qty акции количество колво количествоакций"},
		}},
		{name: "trades", aliases: "deals сделки", build: (*record).trade, daily: true, columns: []column{
			tradeID.or("id"), when, date, code, price,
			{field: fQuantity, form: counts, required: true, waivedBy: []field{fLots}, alike: "объем", usual: "qty количество колво количествошт колвошт", fallback: "size | volume vol"},
			listed(fMethod, "trademethod tradingmode метод методторгов режимторгов режимсделки", methodNames),
			{field: fBuyer, usual: "buyerid покупатель"}, {field: fSeller, usual: "sellerid продавец"},
			column{field: fStatus, usual: "state tradestatus tradestate dealstatus статус состояние статуссделки состояниесделки"}.theirs(),
			column{field: fCancelled, usual: "canceled iscancelled iscanceled cancelflag отменена аннулирована отмена"}.theirs(),
			column{field: fVersion, form: counts, usual: "версия"}.theirs(), quoted, lot.theirs(),
			column{field: fLots, form: counts, usual: lotsNames, alike: "лотах лотов"}.theirs(),
			column{field: fValue, usual: valueNames, fallback: "volume amount объем объемсделки"}.theirs(),
		}},
		{name: "orders", aliases: "заявки", build: (*record).order, daily: true, columns: []column{
			orderID.or("id"), when, date, code, listed(fSide, "buysell direction направление сторона операция", "buy sell").needed(), price, quoted,
		}},
		{name: "prices", aliases: "цены котировки", build: (*record).price, daily: true, columns: []column{
			date.needed(), code,
			{field: fClose, form: figures, required: true, waivedBy: []field{fValuation}, usual: closeNames, fallback: "price цена | legalcloseprice last"},
			{field: fTurnover, form: figures, usual: "valuetraded оборот", fallback: "value"}, yield,
			{field: fValuation, form: figures, usual: "оценка"}, quoted,
		}},
		{name: "actions", aliases: "dividends дивиденды", build: (*record).action, columns: []column{
			column{field: fDate, form: dates, usual: date.usual, fallback: date.fallback, waivedBy: []field{fExDate, fRecordDate}}.needed(), code,
			listed(fType, "action actiontype тип вид событие",
				"split bonus rights dividend special_dividend return_of_capital spin_off merger remove rename").or("kind").needed(),
			{field: fRatio, usual: "коэффициент соотношение"}, {field: fAmount, form: figures, usual: "сумма размер", fallback: "value | " + dividendNames}, currency,
			{field: fNewSymbol, usual: "newticker новыйтикер"},
			column{field: fExDate, form: dates, usual: exDateNames, alike: "ex экс"}.theirs(),
			column{field: fRecordDate, form: dates, usual: recordDateNames}.theirs(),
		}},
		{name: "rates", aliases: "курсы", build: (*record).rate, columns: []column{
			date.needed(), currency.needed(), {field: fRate, form: figures, required: true, usual: "fxrate exchangerate курс"},
			{field: fUnits, form: counts, usual: "unit nominal quant номинал единиц единицы количество"},
		}},
		{name: "calendar", aliases: "календарь", build: (*record).calendar, columns: []column{
			date.needed(), listed(fStatus, "статус", "closed open").needed(),
		}},
		{name: "baskets", aliases: "корзины", build: (*record).basket, columns: []column{
			since.needed(), index.needed(), code,
			{field: fFactor, form: figures, usual: "cappingfactor weightfactor коэффициент ограничивающийкоэффициент"},
			{field: fMultiplier, form: figures, usual: "множитель"},
			{field: fReferenceDate, form: dates, usual: "refdate датарасчета"}, reason, minutes,
		}},
		{name: "bonds", aliases: "облигации", build: (*record).bond, columns: []column{
			code, {field: fFace, form: counts, required: true, usual: "facevalue par parvalue nominal номинал"},
			{field: fMaturity, form: dates, required: true, usual: "maturitydate matdate погашение датапогашения"}, since,
			{field: fCoupon, form: figures, usual: "couponrate couponpercent купон ставкакупона купоннаяставка", alike: "cpn купона ставка interestrate"},
			{field: fFrequency, form: counts, usual: "couponfrequency частота периодичность"},
			{field: fIssueDate, form: dates, usual: "датавыпуска датаразмещения"}, listed(fDayCount, "basis базис", "30E/360 30/360 ACT/365 ACT/360 ACT/ACT"),
			{field: fRecordDate, form: dates, usual: "датафиксации"}, {field: fIndexedTo}, {field: fIndexRate, form: figures},
			{field: fFirstCoupon, form: dates, usual: "firstcoupondate датапервогокупона"}, {field: fEndOfMonth, usual: "eom"},
			{field: fCouponDays, form: counts},
		}},
		{name: "facts", aliases: "факты", build: (*record).fact, columns: []column{
			date.needed(), code,
			listed(fFact, "факт", "resident fully_placed local_law quoted_clean local_business market_maker bankrupt merger demerger "+
				"control_change new_subsidiary liquidation delisting_applied rating equity net_profit index_ratio").needed(),
			{field: fValue, form: figures, required: true, usual: "значение"},
		}},
		{name: "translations", aliases: "переводы", build: (*record).translation, columns: []column{
			index, {field: fLanguage, required: true, usual: "lang язык", choices: locale.Tags()}, {field: fName, required: true, usual: "название наименование"},
		}},
		{name: "exclusions", aliases: "исключения", build: (*record).exclusion, columns: []column{
			date.needed(), code, tradeID, orderID, index, reason.needed(), minutes.needed(),
		}},
		{name: "published", build: (*record).publication, columns: []column{
			date.needed(), index.or("secid ticker symbol тикер").needed(),
			{field: fLevel, form: figures, required: true, usual: "indexlevel indexvalue значениеиндекса уровень", fallback: closeNames + " значение | value"},
			{field: fTotalReturn, form: figures, usual: totalReturnNames}, yield,
		}},
	}
}
