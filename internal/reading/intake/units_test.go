package intake_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
)

func flagsOf(text string) []string {
	return strings.FieldsFunc(text, func(r rune) bool { return r == '|' })
}

func TestAHeadingsUnitIsApplied(t *testing.T) {
	for _, c := range []struct{ name, content, flags, want string }{
		{"prices", "Дата;Тикер;Цена закрытия, руб.\n05.03.2024;AAA;110", "", aaaAt110},
		{"prices", "Date,Ticker,Close ($)\n2024-03-05,GDR,8", "", "price date=2024-03-05 symbol=GDR close=8"},
		{"dividends", "Ticker,Ex-date,Dividend ($)\nAAA,2024-03-05,5", "set type=dividend", "action date=2024-03-05" + dividend + " currency=USD"},
		{"dividends", "Тикер;Экс-дата;Дивиденд, руб.;Доходность, %\nAAA;05.03.2024;5;7,1", "set type=dividend", "action date=2024-03-05" + dividend},
		{"shares", "Date,Ticker,Shares (mln)\n2024-03-05,AAA,2.5", "map shares=Shares (mln)", "shares date=2024-03-05 symbol=AAA shares=2500000"},
		{"prices", "Date,Ticker,Close,Turnover ('000)\n2024-03-05,AAA,110,259", "map turnover=Turnover ('000)", aaaAt110 + " turnover=259000"},
		{"trades", "trade_id,Time (UTC+5),symbol,price,qty\n1,2024-03-05 17:00:00,AAA,110,3", "map time=Time (UTC+5)", aaaTrade + "3 method=continuous"},
		{"trades", trades + "qty,Value (USD)\n1," + noon + ",AAA,110,3,3.61", "", aaaTrade + "3 method=continuous"},
		{"prices", "Date,Ticker,Price (% of 1 000 par)\n2024-03-05,AAA,110", "map close=Price (% of 1 000 par)", aaaAt110},
		{"prices", "Date,Ticker,Valeur\n2024-03-05,AAA,110", "map close=Valeur", aaaAt110},
		{"trades_excl_repo.csv", trades + "qty,Order type\n1," + noon + ",AAA,110,3,Immediate or Cancel", "", aaaTrade + "3 method=continuous"},
		{"large-cap shares.csv", "Closes: not adjusted\nDate,AAA\n2024-03-05,110", "", aaaAt110},
		{"AAA.csv", "Date,Exchange,Close\n2024-03-05,BBB,110", "", aaaAt110},
		{"rates", "date,Base,Quote,currency,rate,Amount\n2024-03-05,USD,RUB,USD,90,1250", "", "rate date=2024-03-05 currency=USD rate=90"},
		{"securities", "<table><tr><th>sector<th>symbol<tr><td rowspan=2>Oil<td>CCC<tr><td>Итого</table>", "", "security symbol=CCC"},
		{"trades", trades + "qty,Режим,Deleted,Type\n1," + noon + ",AAA,110,3,Безадресные,0,Report", "", aaaTrade + "3 method=continuous"},
		{"data", "Closing prices of shares\nDate,AAA\n2024-03-05,110", "", aaaAt110},
	} {
		got, _, err := readInMarket(t, c.name, c.content+"\n", flagsOf(c.flags)...)
		if assert.NoError(t, err, c.content) {
			assert.Equal(t, c.want, got)
		}
	}
}

func TestWhatContradictsARowIsRefused(t *testing.T) {
	const trade, paid = "\n1," + noon + ",AAA,110,3,", "\nAAA,2024-03-05,5,"
	for _, c := range []struct{ name, content, want string }{
		{"prices", "Date,Ticker,Close (USD)\n2024-03-05,AAA,8", "the prices are said to be in USD, but AAA is listed in RUB"},
		{"prices", "Date,Ticker,Close,Trading Currency\n2024-03-05,AAA,8,USD", "the price is in USD"},
		{"prices", "Date,Ticker,Last,Closing price (RUB)\n2024-03-05,AAA,8,9", `could be the close, as could "Last"`},
		{"prices", "<TICKER>,<PER>,<DATE>,<CLOSE>\nAAA,W,20240311,118", "a row is not one day"},
		{"actions", "type,Тикер,Экс-дата,\"Дивиденд, %\"\ndividend,AAA,2024-03-05,7", "is in percent, and so is not the amount"},
		{"actions", "symbol,ex_date,Value,Dividend per share,type" + paid + "0.1,dividend", `could be the amount, as could "Value"`},
		{"actions", "symbol,ex_date,amount,Status,type" + paid + "Proposed by board,dividend", "changes what the row means"},
		{"actions", "symbol,ex_date,amount,Статус,type" + paid + "Не утвержден,dividend", "changes what the row means"},
		{"actions", "symbol,ex_date,amount,Cancelled,type" + paid + "yes,dividend", "a row that does not count"},
		{"actions", "Дата;Тикер;Событие;Коэффициент\n05.03.2024;AAA;дробление;1:10", "write new:old, as 10:1"},
		{"bonds", "Тикер;Номинал;Погашение;Купон, ₽\nOFZ;1000;15.05.2041;35,4", "is in money, and the coupon is a rate"},
		{"trades", trades + "qty,Trade Type" + trade + "Negotiated Deal", "changes what the row means"},
		{"trades", trades + "qty,Flags" + trade + "CANC", "changes what the row means"},
		{"trades", trades + "qty,Режим торгов" + trade + "РЕПО с ЦК", "such trades seldom count"},
		{"trades", trades + "qty,Код режима торгов" + trade + "TQBR" + trade + "PSEQ", "not every board"},
		{"trades", trades + "qty,Cancel Time" + trade + noon, "a row that does not count"},
		{"trades", trades + "qty,Timezone" + trade + "Asia/Almaty", "the times are not the market's"},
		{"trades", trades + "qty,Unit" + trade + "lots", "not single shares"},
		{"trades", trades + "qty,Сумма сделки (руб.)" + trade + "3300", "the value is 3300"},
		{"trades", "<table><tr><th>time<th>symbol<th>price<th>qty<th>side<tr><td>" + noon + "<td>AAA<td>110<td rowspan=2>3<td>B<tr><td>" + noon + "<td>AAA<td>110<td>S</table>", "may be the same trade"},
		{"trades-repo.csv", trades + "qty,note" + trade, "--set method=repo"},
		{"rates", "Дата;Валюта;Кол-во;Курс\n05.03.2024;UZS;100;3,58", "looks like units"},
		{"rates", "date,base,currency,rate\n2024-03-05,EUR,USD,1.08", "not in the market's currency"},
		{"rates", "Номинал;1;100\nДата;USD;JPY\n05.03.2024;90,1;60,5", "in a column such as JPY_quant"},
		{"baskets", "date,index,symbol,Action\n2024-03-05,X,AAA,Delete", "one that leaves"},
		{"volume.csv", "Date,AAA\n2024-03-05,110", "--as prices"},
		{"adj_close.csv", "Date,AAA,BBB\n2024-03-05,93,88", `says "adj"`},
		{"AAA_quotes.csv", "Date,Stock,Close\n2024-03-05,BBB,99", `the column "Stock" has the symbol BBB`},
	} {
		_, _, err := readInMarket(t, c.name, c.content+"\n")
		assert.ErrorContains(t, err, c.want, c.content)
	}
}

func TestAFilterSaysWhenItDropsACancellation(t *testing.T) {
	const row = "\n1," + noon + ",AAA,110,3,"
	_, notes, err := readInMarket(t, "trades", trades+"qty,status"+row+"done"+row+"cancelled\n", "where status=done")
	if assert.NoError(t, err) {
		assert.Contains(t, notes, "--where left out 1 row cancelling or correcting a trade")
	}
}
