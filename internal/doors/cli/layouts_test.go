package cli_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/indexledger/indexledger/internal/testsupport/testenv"
)

// twoShares returns a ledger whose index is five times the sum of the prices of AAA and BBB. Both close at 100
// on Monday 2024-03-04, and AAA's lot is 10.
func twoShares(t *testing.T) desk {
	t.Helper()
	d := newDesk(t)
	d.must("import", testenv.Root("testdata", "faults", "layouts", "saved-as-xls", "in"))
	d.must("import", d.write("lots.csv", "symbol,lot\nAAA,10\n"))
	return d
}

func (d desk) levelOfX(day string) string {
	d.t.Helper()
	_, rows := d.records(d.must("series", "X", "--from", day, "--to", day, "--format", "csv"))
	require.Len(d.t, rows, 1)
	return rows[0]["level"]
}

// Each file puts AAA at 110 on 5 March, once it is read as its refusal suggests.
func TestFollowingAHintWorks(t *testing.T) {
	t.Parallel()
	const trade = "2024-03-05 12:00:00,AAA,110"
	for _, c := range []struct{ name, content, hint string }{
		{"t.csv", "Время;Тикер;Цена;Количество;Режим торгов\n05.03.2024 12:00:00;AAA;110;1;Основной режим\n05.03.2024 12:30:00;AAA;80;1;РПС с ЦК\n", `--where "Режим торгов=Основной режим"`},
		{"t.csv", "time,symbol,price,qty,Session\n" + trade + ",1,Main\n2024-03-05 11:00:00,AAA,80,1,Early\n", "--ignore Session"},
		{"t.csv", "time,symbol,price,qty,market\n" + trade + ",1,continuous\n2024-03-05 13:00:00,AAA,80,1,negotiated\n", "--map method=market"},
		{"t.csv", "time,symbol,price,qty,Trade type\n" + trade + ",1,continuous\n2024-03-05 13:00:00,AAA,80,1,repo\n", `--map "method=Trade type"`},
		{"t.csv", "trade_id,time,symbol,price,qty,action\n1," + trade + ",1,new\n2,2024-03-05 13:00:00,AAA,80,1,cancel\n", "--map status=action"},
		{"t.csv", "time,symbol,price,qty,status\n" + trade + ",1,A\n", "--ignore status"},
		{"t.csv", "Время,Тикер,Цена,Кол-во,Сумма\n" + trade + ",3,3300\n", "--map lots=Кол-во"},
		{"t.csv", "time,symbol,price,qty,value\n" + trade + ",3,0.73\n", "--ignore value"},
		{"t.csv", "time,symbol,price,qty,lotsize\n" + trade + ",3,10\n", "--map lots=qty"},
		{"trades.csv", "time,symbol,\"Price, net\",qty\n" + trade + ",1\n", `--map "price=Price, net"`},
		{"p.csv", "date,symbol,close,Валюта\n2024-03-05,AAA,110,KZT\n2024-03-05,BBB,0.2,USD\n", "--where Валюта=KZT"},
		{"p.csv", "date,ticker,secid,close\n2024-03-05,AAA,7,110\n", "--map symbol=ticker"},
		{"p.csv", "date,symbol,close,turnover_usd\n2024-03-05,AAA,110,4\n", "--ignore turnover_usd"},
		{"p.csv", "Date,AAA,Brent oil\n2024-03-05,110,80\n", `--ignore "Brent oil"`},
		{"p.csv", "date,symbol,close,??????\n2024-03-05,AAA,110,x\n", `--ignore "??????"`},
		{"p.csv", "date,symbol,Adj Close\n2024-03-05,AAA,110\n", `--map "close=Adj Close"`},
		{"AAA vs BBB.csv", "Date,Close\n2024-03-05,110\n", "--set symbol=AAA"},
	} {
		t.Run(c.hint, func(t *testing.T) {
			t.Parallel()
			d := twoShares(t)
			file := d.write(c.name, c.content)
			require.Contains(t, d.fails("import", file), c.hint)
			d.must(append([]string{"import", file}, d.wordsIn("", c.hint)...)...)
			assert.Equal(t, "1050.00", d.levelOfX("2024-03-05"))
		})
	}
}

func TestASavedLayoutReadsTomorrowsFile(t *testing.T) {
	t.Parallel()
	d := twoShares(t)
	day := func(date, price string) string {
		return d.write("export-"+date+".csv", "Paper;When;Px;Lots;BOARDID\nAAA;"+date+" 12:00:00;"+price+";1;TQBR\nAAA;"+date+" 13:00:00;5;1;PSEQ\n")
	}
	d.must("import", day("2024-03-05", "110"), "--map", "symbol=Paper", "--map", "time=When", "--where", "BOARDID=TQBR", "--save-layout", "exchange")
	assert.Contains(t, d.must("layouts", "--format", "csv"), "exchange,'--map symbol=Paper --map time=When --where BOARDID=TQBR,")

	tomorrow := day("2024-03-06", "120")
	assert.Contains(t, d.fails("import", tomorrow, "--layout", "none"), "neither its name nor its columns")
	assert.Contains(t, d.fails("import", tomorrow, "--layout", "exchang"), "did you mean exchange?")
	assert.Contains(t, d.must("import", tomorrow), "read with the layout exchange")
	assert.Equal(t, "1100.00", d.levelOfX("2024-03-06"))

	// Saving it again replaces it, and the flags that are given come on top of those that were saved.
	d.must("import", day("2024-03-07", "130"), "--where", "BOARDID=PSEQ", "--save-layout", "exchange")
	assert.Equal(t, "525.00", d.levelOfX("2024-03-07"))
	_, saved := d.records(d.must("layouts", "--format", "csv"))
	require.Len(t, saved, 1)
	assert.Equal(t, "'--map symbol=Paper --map time=When --where BOARDID=PSEQ", saved[0]["options"])

	d.must("correct", saved[0]["position"], "--reason", "No longer used")
	d.fails("import", day("2024-03-08", "140"))
	d.must("verify")
}

func TestALayoutThatSetsAValueIsForFilesOfItsName(t *testing.T) {
	t.Parallel()
	d := twoShares(t)
	d.must("import", d.write("alfa_20240305.csv", "Date,Close\n2024-03-05,110\n"), "--set", "symbol=AAA", "--save-layout", "alfa")
	d.must("import", d.write("alfa_20240306.csv", "Date,Close\n2024-03-06,120\n"))
	d.must("import", d.write("BBB.csv", "Date,Close\n2024-03-06,90\n"))
	assert.Equal(t, "1050.00", d.levelOfX("2024-03-06"))
	assert.Contains(t, d.fails("import", d.write("beta_20240307.csv", "Date,Close\n2024-03-07,90\n")), "--set symbol=SYMBOL")
}

func TestALayoutKeepsItsEncoding(t *testing.T) {
	t.Parallel()
	d := twoShares(t)
	const header = "\x84\xa0\xe2\xa0;\x92\xa8\xaa\xa5\xe0;\x96\xa5\xad\xa0\n" // Дата;Тикер;Цена in cp866
	d.must("import", d.write("a.csv", header+"03/05/2024;AAA;110\n"), "--encoding", "cp866", "--date-order", "mdy", "--save-layout", "dos")
	d.must("import", d.write("b.csv", header+"03/06/2024;AAA;120\n"))
	assert.Equal(t, "1100.00", d.levelOfX("2024-03-06"))
}

func TestReconcileFiltersRows(t *testing.T) {
	t.Parallel()
	d := twoShares(t)
	file := d.write("theirs.csv", "TRADEDATE,SESSION,CLOSE\n2024-03-04,main,1000\n2024-03-04,evening,1003\n")
	assert.Contains(t, d.fails("reconcile", "X", file), "on an earlier row")
	assert.Contains(t, d.fails("reconcile", "X", file, "--where", "SESSION=mian"), "keeps none of the 2 rows")
	assert.Contains(t, strings.Join(strings.Fields(d.must("reconcile", "X", file, "--where", "SESSION=main")), " "), "left out 1 row")
}
