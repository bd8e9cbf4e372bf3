package intake_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/indexledger/indexledger/commands"
	"github.com/indexledger/indexledger/internal/reading/intake"
)

// readInMarket reads a file with some flags, such as "set symbol=A", beside the reference data of a market in
// roubles. It returns the file's own events.
func readInMarket(t *testing.T, name, content string, flags ...string) (events string, notes string, err error) {
	t.Helper()
	var o intake.Options
	for _, flag := range flags {
		option, value, _ := strings.Cut(flag, " ")
		require.NoError(t, o.Apply(option, value))
	}
	got, err := read(t, o, file(name, content),
		file("~/market.toml", "[market]\nname = 'Invented'\ncurrency = 'RUB'\ntimezone = 'UTC'\n"),
		file("~/securities.csv", "symbol,date,kind,currency,lot,isin\nAAA,,,,10,RU0000000001\nAAA,2024-06-03,,,100,\nBBB,,,,,\nBBB.P,,,,,\nGDR,,,USD,,\nOFZ,,government_bond,,1,\n"),
		file("~/calendar.csv", "date,status\n2024-03-08,closed\n2024-04-27,open\n"))
	var own []string
	for i, text := range got.events() {
		if !strings.HasPrefix(got.entries[i].source, "~/") {
			own = append(own, text)
		}
	}
	for _, reading := range got.readings {
		notes += strings.Join(reading.Notes, "\n")
	}
	return strings.Join(own, "\n"), notes, err
}

const (
	noon      = "2024-03-05 12:00:00"
	aaaAt110  = "price date=2024-03-05 symbol=AAA close=110"
	aaaTrade  = "trade date=2024-03-05 trade_id=1 time=2024-03-05T12:00:00Z symbol=AAA price=110 quantity="
	cancelled = "revision date=2024-03-05 symbol=AAA trade_id=1 status=cancelled"
	trades    = "trade_id,time,symbol,price,"
	dividend  = " symbol=AAA type=dividend amount=5"
)

func TestOtherPeoplesLayouts(t *testing.T) {
	for _, c := range []struct{ name, content, flags, want, note string }{
		// Statuses.
		{"t", trades + "qty,State\n1," + noon + ",AAA,110,3,DONE", "", aaaTrade + "3 method=continuous", ""},
		{"t", trades + "qty,status\n1," + noon + ",AAA,,,Canceled", "", cancelled, ""},
		{"t", trades + "qty,is_cancelled\n1," + noon + ",AAA,110,3,TRUE", "", cancelled, ""},
		{"т", "Номер сделки;Дата;Время;Тикер;Цена;Количество;Статус\n1;05.03.2024;;AAA;;;Аннулирована", "", cancelled, ""},
		{"т", "Номер сделки;Время;Тикер;Цена;Количество;Состояние\n1;" + noon + ";AAA;110;3;Исполнена", "", aaaTrade + "3 method=continuous", ""},
		{
			"t", trades + "qty,status,version\n1," + noon + ",AAA,110,3,исправлена,2", "",
			"revision date=2024-03-05 symbol=AAA trade_id=1 status=corrected version=2 time=2024-03-05T12:00:00Z price=110 quantity=3 method=continuous", "",
		},
		// Boards.
		{"t", trades + "qty,Режим торгов\n1," + noon + ",AAA,110,3,TQBR", "", aaaTrade + "3 method=continuous", ""},
		{"t", trades + "qty,Режим торгов\n1," + noon + ",AAA,110,3,РЕПО", "", aaaTrade + "3 method=repo", ""},
		{"t", trades + "qty,board\n1," + noon + ",AAA,110,3,PSEQ\n2," + noon + ",AAA,9,3,TQBR", "where Board=pseq|set method=negotiated", aaaTrade + "3 method=negotiated", `left out 1 row, as --where says: "TQBR" (1 row)`},
		{"t", trades + "qty,type\n1," + noon + ",AAA,110,3,buy", "", aaaTrade + "3 method=continuous", `ignored the column "type"`},
		// Lots and values. The lot is 10, and 100 from June.
		{"t", trades + "lots,value\n1," + noon + ",AAA,110,3,3300.00", "", aaaTrade + "30 method=continuous", "AAA 10"},
		{"t", trades + "Кол-во лотов\n1,2024-06-03 12:00:00,RU0000000001,110,3", "", "trade date=2024-06-03 trade_id=1 time=2024-06-03T12:00:00Z symbol=RU0000000001 price=110 quantity=300 method=continuous", ""},
		{"t", trades + "lots,lot size\n1," + noon + ",AAA,110,3,7", "", aaaTrade + "21 method=continuous", ""},
		{"t", trades + "qty,lots,Объем\n1," + noon + ",AAA,110,30,3,30", "", aaaTrade + "30 method=continuous", ""},
		{"t", trades + "qty,value\n1," + noon + ",AAA,110,30,\"3,300\"", "", aaaTrade + "30 method=continuous", ""},
		{"t", trades + "qty,value\n1," + noon + ",BBB,0.0333,7,0.23", "", "trade date=2024-03-05 trade_id=1 time=2024-03-05T12:00:00Z symbol=BBB price=0.0333 quantity=7 method=continuous", ""},
		{"t", trades + "qty,value\n1," + noon + ",OFZ,99,2,1991.4", "", "trade date=2024-03-05 trade_id=1 time=2024-03-05T12:00:00Z symbol=OFZ price=99 quantity=2 method=continuous", ""},
		// Currencies.
		{"p", "TRADEDATE,SECID,CLOSE,CURRENCYID\n2024-03-05,AAA,110,SUR", "", aaaAt110, ""},
		{"p", "Дата;Тикер;Цена;Валюта\n05.03.2024;AAA;110;руб.", "", aaaAt110, ""},
		{"actions", "date,symbol,type,amount,currency\n2024-03-05,AAA,dividend,5,RUR", "", "action date=2024-03-05" + dividend + " currency=RUB", ""},
		// Ex-dates. Friday 8 March is a holiday, and Saturday 27 April a working day.
		{"a", "date,Ex-Dividend Date,Payment Date,symbol,type,amount\n2024-02-01,2024-03-05,2024-04-01,AAA,dividend,5", "", "action date=2024-03-05" + dividend, ""},
		{"a", "date,exdate,symbol,type,amount\n2024-03-05,,AAA,dividend,5", "", "action date=2024-03-05" + dividend, ""},
		{"a", "date,record_date,symbol,type,amount\n2024-03-05,2024-03-06,AAA,dividend,5", "", "action date=2024-03-05" + dividend, ""},
		{"дивиденды", "Тикер;Дата закрытия реестра;Дивиденд\nAAA;11.03.2024;5", "set type=dividend|settlement 2", "action date=2024-03-07" + dividend, "settlement T+2"},
		{"dividends", "secid,registryclosedate,value\nAAA,2024-03-10,5", "set type=dividend|settlement 1", "action date=2024-03-07" + dividend, ""},
		{"dividends", "secid,registryclosedate,value\nAAA,2024-04-28,5", "set type=dividend|settlement 3", "action date=2024-04-25" + dividend, ""},
		{"dividends", "secid,registryclosedate,value\nAAA,2024-03-07,5", "set type=dividend|settlement 0", "action date=2024-03-11" + dividend, ""},
		// Names that are plain.
		{"s", "date,symbol,free_float_pct\n2024-03-05,AAA,0.5\n2024-03-05,BBB,35", "", "shares date=2024-03-05 symbol=AAA free_float=0.005\nshares date=2024-03-05 symbol=BBB free_float=0.35", "in percent"},
		{"b", "Тикер;Номинал;Погашение;Ставка купона, % годовых\nOFZ;1000;15.03.2027;5,5", "", "bond symbol=OFZ face=1000 maturity=2027-03-15 coupon=5.5", ""},
		{"bonds", "symbol,face,maturity,coupon_value\nOFZ,1000,2027-03-15,", "", "bond symbol=OFZ face=1000 maturity=2027-03-15", ""},
		{"securities", "symbol,issuer_country,pe_ratio,listing_date\nCCC,KZ,7,2001-01-01", "", "security symbol=CCC", ""},
		// A file a symbol.
		{"aaa_us_d.csv", "Date,Open,High,Low,Close,Volume\n2024-03-05,1,2,3,110,5", "", aaaAt110, "of AAA, as the file's name says"},
		{"Прошлые данные - AAA.csv", "Дата;Цена;Откр.;Макс.;Мин.;Объём;Изм. %\n05.03.2024;110,00;1;2;3;1,2M;0,5%", "", aaaAt110, ""},
		{"BBB.P.csv", "Date,Adj Close,Close\n2024-03-05,1,110", "", "price date=2024-03-05 symbol=BBB.P close=110", ""},
		{"BBB.csv", "Date,Close\n2024-03-05,110", "set symbol=AAA", aaaAt110, ""},
		{"BBB.csv", "Date,Symbol,Close\n2024-03-05,AAA,110", "", aaaAt110, ""},
		{"bars", "Date,Time,Ticker,Price,High,Low,Volume\n2024-03-05,00:00:00,AAA,110,111,100,7", "", aaaAt110, ""},
		{"actions", "Date,Ticker,Stock Splits\n2024-03-11,AAA,4:1", "set type=split|map ratio=Stock Splits", "action date=2024-03-11 symbol=AAA type=split ratio=4:1", ""},
		// A column a symbol.
		{"w", "Котировки\nДата;AAA;BBB\n05.03.2024;1,234;#Н/Д\n06.03.2024;-;2,5", "", "price date=2024-03-05 symbol=AAA close=1.234\nprice date=2024-03-06 symbol=BBB close=2.5", "2 cells without"},
		{"w", "Date,USD/RUB,JPY_quant,JPY\n2024-03-05,90.5,100,60.1", "", "rate date=2024-03-05 currency=USD rate=90.5\nrate date=2024-03-05 currency=JPY rate=60.1 units=100", ""},
		{"w", "Date,AAA,Remarks\n2024-03-05,110,quiet", "", aaaAt110, `ignored the column "Remarks"`},
		// Rows without a close.
		{"p", "date,symbol,close,turnover\n2024-03-05,AAA,110,null\n2024-03-05,BBB,null,0\n2024-03-06,BBB,0.00,0\n2024-03-07,BBB,#N/A N/A,\n2024-03-11,BBB,-,", "", aaaAt110, "4 rows without a close"},
		// JSON, and markup under any name.
		{"x.json", `{"versions":{"columns":["seqnum"],"data":[[1]]},"history":{"metadata":{},"columns":["TRADEDATE","SECID","CLOSE"],"data":[["2024-03-05","AAA",110.0]]}}`, "", aaaAt110, ""},
		{"x.json", `{"columns":["date","symbol","close"],"index":[0],"data":[["2024-03-05","AAA",110]]}`, "", aaaAt110, ""},
		{"x.jsonl", `{"date":"2024-03-05","symbol":"AAA","close":110,"columns":3}`, "", aaaAt110, ""},
		{"x.xls", "<table><tr><td colspan=3>Итоги<tr><th>Дата<th>Тикер<th>Цена<tr><td>05.03.2024<td><b>AAA</b><td>110,00&nbsp;</table>", "", aaaAt110, ""},
		// Footers.
		{
			"securities", "Тикер\nCCC\nKZTKp LI Equity\n-----\n(2 строки)\nОтдел листинга, тел. 12\nEND OF REPORT\nPAGE", "",
			"security symbol=CCC\nsecurity symbol=KZTKp LI Equity\nsecurity symbol=PAGE", "a footer",
		},
		{"securities", "symbol,name\nCCC,Gamma\nListing Department", "", "security symbol=CCC name=Gamma", "a footer"},
		{"securities", "symbol\nFirst Bank\nSecond Bank", "", "security symbol=First Bank\nsecurity symbol=Second Bank", ""},
		{"p", "date,symbol,close\n2024-03-05,AAA,110\n(1 row)", "", aaaAt110, "a footer"},
	} {
		got, notes, err := readInMarket(t, c.name, c.content+"\n", flagsOf(c.flags)...)
		if assert.NoError(t, err, c.content) {
			assert.ElementsMatch(t, strings.Split(c.want, "\n"), strings.Split(got, "\n"), c.content)
			assert.Contains(t, notes, c.note, c.content)
		}
	}
}

func TestLayoutsThatAreRefused(t *testing.T) {
	const row = "\n1," + noon + ",AAA,110,"
	for _, c := range []struct{ name, content, flags, want string }{
		{"t", trades + "qty,Статус" + row + "3,оспорена", "", `row 2, Статус: "оспорена" is not a trade's status`},
		{"t", "time,symbol,price,qty,status\n" + noon + ",AAA,110,3,cancelled", "", "without an id it is not known which"},
		{"t", trades + "qty,Сессия" + row + "3,основная" + row + "3,вечерняя" + row + "3,вечерняя", "", `Сессия: has "основная" (1 row), "вечерняя" (2 rows)`},
		{"t", trades + "qty,method,board" + row + "3,,A" + row + "3,,B", "", `board: has "A"`},
		{"p", "date,symbol,close,BOARDID\n2024-03-05,AAA,110,TQBR\n2024-03-06,AAA,80,SMAL", "", "--where BOARDID=TQBR"},
		{"t", trades + "qty,value" + row + "3,333", "", "the value is 333, but 3 at 110 come to 330"},
		{"t", trades + "lots,Сумма" + row + "3,33000", "", "check the lot of AAA"},
		{"t", trades + "qty,lots" + row + "3,3", "", `3 lots of 10 are 30, but "qty" is 3`},
		{"t", trades + "lots\n1," + noon + ",BBB,110,3", "", "the lot of BBB is not known"},
		{"t", trades + "qty,ccy\n1," + noon + ",GDR,110,3,RUB", "", "the price is in RUB, but GDR is listed in USD"},
		{"actions", "Тикер;Тип;Дата отсечки;Сумма\nAAA;дивиденд;11.03.2024;5", "", "Дата отсечки: is a record date"},
		{"actions", "symbol,type,payment_date,amount\nAAA,dividend,2024-03-11,5", "", "a date of payment or announcement cannot give it"},
		{"actions", "date,record date,symbol,type,amount\n2024-04-11,2024-03-11,AAA,dividend,5", "", "far from the record date"},
		{"actions", "date,exdate,symbol,type,amount\n2024-03-01,2024-03-05,AAA,dividend,5\n2024-03-01,,BBB,dividend,5", "", "row 3, exdate: is empty"},
		{"actions", "date,symbol,type,amount,status\n2024-03-05,AAA,dividend,5,cancelled", "", `status: says "cancelled" in row 2`},
		{"dividends", "secid,exdate,value\nAAA,2024-03-11,5", "", "--set type=dividend"},
		{"yahoo.csv", "Date,Ticker,Stock Splits\n2024-03-11,AAA,4:1", "", `With --as actions it would still need type: if all its rows are splits, say --set type=split --map "ratio=Stock Splits"`},
		{"calendar", "date,name\n2024-03-21,Nauryz", "", "--set status=closed"},
		{"bonds", "symbol,face,maturity,COUPONVALUE\nOFZ,1000,2027-03-15,55", "", "--map coupon=COUPONVALUE"},
		{"bonds", "symbol,face,maturity,coupon,freq\nOFZ,1000,2027-03-15,5,4", "", "--map frequency=freq"},
		{"bonds", "Тикер;Номинал;Погашение;Размер купона\nOFZ;1000;15.03.2027;55", "", `--map "coupon=Размер купона"`},
		{"shares", "date,symbol,shares,free_flot\n2024-03-05,AAA,5,0.3", "", "--map free_float=free_flot"},
		{"shares", "date,symbol,ff_pct\n2024-03-05,AAA,0.3", "", "could be a fraction or a percent"},
		{"AAAB.csv", "Date,Close\n2024-03-05,110", "", "--set symbol=SYMBOL"},
		{"AAA.csv", "Date,Open,Adj Close\n2024-03-05,1,110", "", `"Adj Close" is adjusted`},
		{"w", "Date,AAA,CCC\n2024-03-05,110,1", "", `"CCC" names none`},
		{"w", "Date,JPY_quant,JPY\n2024-03-05,100,60.1\n2024-03-06,,60.2", "", "row 3, JPY_quant: is empty"},
		{"w", "Date,RUB/USD\n2024-03-05,0.011", "", "neither its name nor its columns"},
		{"p", "date,symbol,close\n2024-03-05,AAA,#REF!", "", "spreadsheet's error"},
		{"p", "date,symbol,close\n2024-03-05,AAA,1", "set symbol=BBB", "no table both takes symbol and lacks it"},
		{"p", "date,symbol,close\n2024-03-05,AAA,1", "where BOARDID=TQBR", `no table has a column "BOARDID"`},
		{"p", "Р”Р°С‚Р°;РўРёРєРµСЂ;Р¦РµРЅР°\n05.03.2024;AAA;1", "", `ruined by being saved in the wrong encoding (it may have been "Дата")`},
		{"securities", "symbol,name\nCCC,Ãàçïðîì", "", `(it may have been "Газпром")`},
		{"securities", "symbol,name\nCCC,SociÃ©tÃ©", "", `(it may have been "Société")`},
		{"securities", "symbol,name\nCCC,?? ???????", "", "ruined"},
		{"x.json", `{"history":{"columns":["TRADEDATE","SECID","CLOSE"],"data":[["2024-03-05","AAA"]]}}`, "", "row 1: the row is not a list of 3 values"},
		{"x.json", "// saved today\n" + `{"h":{"columns":["A","TRADEDATE","SECID","CLOSE","B"],"data":[]}}`, "", "this is JSON, with something above it"},
		{"x.json", `{"history":{"columns":["TRADEDATE","SECID","WAPRICE"],"data":[]},"b":{"columns":["x"],"data":[]}}`, "", "x.json, table history"},
	} {
		_, _, err := readInMarket(t, c.name, c.content+"\n", flagsOf(c.flags)...)
		var refusal *commands.Refusal
		if assert.ErrorAs(t, err, &refusal, c.content) {
			assert.Contains(t, refusal.Error(), c.want)
		}
	}
}

func TestSoundTextIsNotTakenForRuined(t *testing.T) {
	for _, name := range []string{"Её дом", "Сі", "«Газпром»", "Société Générale", "Şəki Şərab", "Қазақтелеком", "ТӨРИЙН БАНК", "Who knows?", "SÃO PAULO", "Р1"} {
		_, _, err := readInMarket(t, "securities", "symbol,name\nCCC,"+name+"\n")
		assert.NoError(t, err, name)
	}
}

func FuzzLayouts(f *testing.F) {
	for _, seed := range []string{
		trades + "lots,value,status,board,ccy\n1," + noon + ",AAA,110,3,3300,cancelled,A,SUR\n",
		"Date,AAA,BBB\n2024-03-05,1,\n", "Date,USD/RUB,JPY_quant,JPY\n2024-03-05,90.5,100,60.1\n",
		"date,exdate,recorddate,symbol,type,value\n,,2024-03-09,AAA,dividend,5\n", "symbol,lot\nA,1\n(1 row)\n",
		"date,symbol,ff_pct,shares_out\n2024-03-05,AAA,35,1\n", "Date,Close,Adj Close\n2024-03-05,0,1\n",
	} {
		f.Add("AAA.csv", seed)
	}
	f.Fuzz(func(t *testing.T, name, content string) {
		if _, _, err := readInMarket(t, name, content, "settlement 2"); err != nil {
			require.ErrorAs(t, err, new(*commands.Refusal))
		}
	})
}
