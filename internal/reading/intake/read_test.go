package intake_test

import (
	"bytes"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/xuri/excelize/v2"

	"github.com/indexledger/indexledger/commands"
	"github.com/indexledger/indexledger/internal/reading/intake"
	"github.com/indexledger/indexledger/internal/testsupport/testenv"
)

const (
	tradesHeader = "time,symbol,price,quantity\n"
	ratioHeader  = "date,symbol,type,ratio\n2024-01-03,A,split,"
	marketTOML   = "[market]\nname = 'X'\ncurrency = 'USD'\ntimezone = 'America/New_York'\n"
)

func TestRows(t *testing.T) {
	for _, c := range []struct{ name, content, want string }{
		// Almaty was six hours ahead of UTC until 1 March 2024, and five after.
		{"trades", tradesHeader + "2024-02-29 11:30:00,a,1.50,2", "trade date=2024-02-29 time=2024-02-29T05:30:00Z symbol=a price=1.5 quantity=2 method=continuous"},
		{"trades", tradesHeader + "2024-03-01 00:00:00,A,1,2", "date=2024-03-01 time=2024-02-29T19:00:00Z"},
		{"trades", tradesHeader + "2024-03-04T19:00:00.25Z,A,1,2", "date=2024-03-05 time=2024-03-04T19:00:00.25Z"},
		{"trades", tradesHeader + "2024-02-29T23:30:00+05:00,A,1,2", "date=2024-02-29 time=2024-02-29T18:30:00Z"},
		{"x", "<TICKER>,<DATE>,<TIME>,<LAST>,<VOL>\nA,20240304,93000,1,2", "trade date=2024-03-04 time=2024-03-04T04:30:00Z"},
		{"trades", "Дата;Тикер;Цена;Количество\n04.03.2024 9:30:00;A;1;2", "time=2024-03-04T04:30:00Z"},
		{"trades", "trade_id," + tradesHeader + "102235.0,2024-03-04 10:00:00,A,1,2", "trade_id=102235 "},
		{"trades", "trade_id," + tradesHeader + "102\u00a0235,2024-03-04 10:00:00,A,1,2", "trade_id=102235 "},
		{"trades", "trade_id," + tradesHeader + `="007",2024-03-04 10:00:00,A,1,2`, "trade_id=007 "},
		{"x", "order_id,time,isin,side,price\n1,2024-03-04 10:00:00,KZ1,Покупка,9", "symbol=KZ1 side=buy price=9"},
		{"prices", "date,symbol,price,close,yield\n2024-01-03,A,1,2,12.5%", "close=2 yield=12.5"},
		{"prices", "date,symbol,close\n2024-01-03,TOTAL,2", "symbol=TOTAL"},
		{"securities", "symbol\nTOTAL", "security symbol=TOTAL"},
		{"securities", "name,symbol\nTotal Energies,TTE\nTotal,1", "symbol=TTE name=Total Energies"},
		{"securities", "symbol,currency,kind\nA,GBp,Government Bond", "kind=government_bond currency=GBX"},
		{"securities", "symbol,currency\nA,gbx", "currency=GBX"},
		{"securities", "symbol,currency\nA,GBP", "currency=GBP"},
		{"securities", "symbol;name\nA;\"Nura\" JSC", `name="Nura" JSC`},
		{"shares", "date,symbol,free_float\n2024-01-03,A,35.5%", "free_float=0.355"},
		{"x", "date,symbol,holder,kind,shares\n2024-01-03,A,The Fund,STATE,5", "holders date=2024-01-03 symbol=A holder=The Fund kind=state shares=5"},
		{"x", "symbol,face,maturity,coupon,day_count,indexed_to\nB,100,2030-01-01,12.5%,act/act,CPI", "coupon=12.5 day_count=ACT/ACT indexed_to=cpi"},
		{"bonds", "symbol,face,maturity,coupon\nB,100,2030-01-01,Floating", "coupon=floating"},
		{"x", "date,symbol,fact,value\n2024-01-03,A,Bankrupt,Да", "fact=bankrupt value=yes"},
		{"facts", "date,symbol,fact,value\n2024-01-03,A,resident,0", "value=no"},
		{"facts", "date;symbol;fact;value\n2024-01-03;A;net profit;-1 200,50", "fact=net_profit value=-1200.5"},
		{"x", "date,symbol,trade_id,index,reason,minutes\n2024-01-03,A,7,I,\"Slip,\nof a key\",No. 1", "exclusion date=2024-01-03 symbol=A trade_id=7 index=I reason=Slip,\nof a key minutes=No. 1"},
		{"x", "date,index,level\n2024-01-03,I,1000.50", "publication date=2024-01-03 index=I level=1000.5"},
		{"baskets", "date,index,symbol,minutes\n2024-01-03,I,*,No. 2", "index=I minutes=No. 2 symbol=*"},
		{"actions", ratioHeader + "11:10", "ratio=11:10"},
		{"actions", ratioHeader + "1.125 : 1", "ratio=1.125:1"},
		{"actions", ratioHeader + "2:01", "ratio=2:1"},
		{"actions", ratioHeader + "100:01:00", "ratio=100:1"},
		{"actions", ratioHeader + "1:20:00 AM", "ratio=1:20"},
		{"indices", "id;Base Date;cap;price;factor_is_weight;divisor\nI;03.01.2024;15%;\"stated; last\";ИСТИНА;", "index id=I base_date=2024-01-03 cap=0.15 price=stated price=last factor_is_weight=true"},
		{
			"m.toml", "[[index]]\nid='I'\ndivisor=0.149677273431490000001\nbase_value=1_000\ncap='0.15'\nbase_date=2024-01-03\nprice=['vwap','last']\nx=true",
			"index id=I divisor=0.149677273431490000001 base_value=1000 cap=0.15 base_date=2024-01-03 price=vwap price=last x=true",
		},
	} {
		got, err := read(t, inAlmaty(t), file(c.name, c.content+"\n"))
		if assert.NoError(t, err, c.content) && assert.Len(t, got.events(), 1, c.content) {
			assert.Contains(t, got.events()[0], c.want)
		}
	}
}

func TestRefusals(t *testing.T) {
	for _, c := range []struct{ name, content, want string }{
		{"trades.csv", tradesHeader + `2024-01-03 10:00:00,A,"1,234",2`, `trades.csv row 2, price: "1,234" could be 1.234 or 1234; say which with --decimal comma or --decimal point`},
		{"trades", tradesHeader + "2024-01-03 10:00:00,A,1,5,2", "row 2: the row has 5 cells and the header names 4"},
		{"trades", tradesHeader + "2024-01-03 10:00:00,,1,2", "row 2, symbol: is empty"},
		{"trades", tradesHeader + "2024-01-03 10:00:00,A,-1,2", "row 2: price: -1 must be above zero"}, // the sink's
		{"trades", tradesHeader + "2024-01-03 10:00:00,A,5%,2", "price: 5% has a percent sign"},
		{"trades", tradesHeader + "2024-01-03 10:00:00,#N/A,1,2", "spreadsheet's error"},
		{"trades", tradesHeader + "2024-01-03,A,1,2", "not both a date and a time"},
		{"trades", tradesHeader + "1969-12-31 10:00:00,A,1,2", "before 1970"},
		{"trades", tradesHeader + "2024-02-29 23:30:00,A,1,2", "came twice in Asia/Almaty"},
		{"trades", tradesHeader + "2004-03-28 02:30:00,A,1,2", "did not exist in Asia/Almaty"},
		{"trades", "date," + tradesHeader + "2024-01-03,2024-01-04 10:00:00,A,1,2", "date: is 2024-01-03, but the time falls on 2024-01-04"},
		{"trades", "date," + tradesHeader + ",10:00:00,A,1,2", "not both a date and a time"},
		{"trades", "trade_id," + tradesHeader + "1.23457E+11,2024-01-03 10:00:00,A,1,2", "trade_id: \"1.23457E+11\" has lost digits"},
		{"trades", "method," + tradesHeader + "dark,2024-01-03 10:00:00,A,1,2", `"dark" is not one of continuous,`},
		{"trades", "time,symbol,price,Объем", `needs quantity, and the columns are "time", "symbol", "price", "Объем"; rename one, or name it with --map quantity=NAME`},
		{"prices", "date,symbol,close,Close", "could both be close"},
		{"prices", "date,ticker,secid,close", "--map symbol=ticker or --map symbol=secid"},
		{"prices", "2024-01-02,A,1\ndate,symbol,close\n2024-01-03,A,1", "row 1: this is a row of the table, but the header is below it"},
		{"prices", strings.Repeat("title\n", 101) + "date,symbol,close", "a table of prices needs date and symbol and close"},
		{"prices", "date,symbol,close\n2024-01-02T19:00:00Z,A,1", "depends on the time zone"},
		{"prices", "symbol,date,close\nTOTAL,2024-01-03,x", `"x" is not a number`},
		{"x", "time,symbol,price,qty,side", "the columns fit both trades and orders"},
		{"x", "date,time,symbol,price", "neither its name nor its columns"},
		{"x", "date,symbol,kurs", "neither its name nor its columns"},
		{"shares", "date,symbol,free_float\n2024-01-03,A,35", "free_float: 35 is more than all the shares"},
		{"shares", "date,symbol,free float %\n2024-01-03,A,0.5", "could be a fraction or a percent"},
		{"shares", "date;symbol;shares\n2024-01-03;A;1,0418E+11", "lost digits"},
		{"securities", "symbol,currency\nA,gbp", "could be pounds or pence"},
		{"securities", "symbol\n" + strings.Repeat("A", 1000), "symbol: is longer than"},
		{"bonds", "symbol,face,maturity,frequency\nB,100,2030-01-01,0", "frequency: 0 is not a whole number above zero"},
		{"actions", ratioHeader + "2:40:00", "a spreadsheet has made a time or date"},
		{"actions", ratioHeader + "0.084027778", "not two plain numbers"},
		{"actions", ratioHeader + "02.янв", "not two plain numbers"},
		{"actions", ratioHeader + `"1:1,000"`, "not two plain numbers"},
		{"indices", "id,cap,Cap", `two columns are named "cap"`},
		{"market", "name,currency,timezone\nX,KZT,Almaty", `timezone: "Almaty" is not a time zone`},
		{"m.toml", marketTOML + "country = 'US'", "m.toml row 5, country: is not a key of [market]"},
		{"m.toml", marketTOML + "[index]\nid = 'I'", `row 5: the section "index" is not known`},
		{"m.toml", marketTOML + "[[index]]\nid = 'I'\ncap = 0,15", "row 7: this is not TOML"},
		{"m.toml", marketTOML + "[[index]]\nid = 'I'\ncap = 1\nCAP = 2", "row 8, cap: is given twice"},
		{"m.toml", marketTOML + "[[index]]\nid = 'I'\ncap = nan", "row 7, cap:"},
		{"m.toml", marketTOML + "[[index]]\nid = 'I'\ncap = {a = 1}", "row 7, cap: must be text"},
		{"m.toml", marketTOML + "[[index]]\nid = 'I'\neffective = 2024-01-03", "row 5, reason: is empty"},
		{"m.toml", "cap = 1", "outside any section"},
		{"m.toml", "# nothing", "no [market] or [[index]]"},
		{"m.toml", strings.Repeat("#\n", 1<<20), "larger than 1 MB"},
	} {
		_, err := read(t, inAlmaty(t), file(c.name, c.content+"\n"))
		var refusal *commands.Refusal
		if assert.ErrorAs(t, err, &refusal, c.want) {
			assert.Contains(t, refusal.Error(), c.want)
		}
	}
}

func TestTheFirstFaultsAreListedInOrder(t *testing.T) {
	var content strings.Builder
	content.WriteString("date,symbol,close\n")
	for row := 2; row < 100_000; row++ {
		content.WriteString(map[bool]string{true: "2024-01-03,A,x\n", false: "2024-01-03,A,1\n"}[row%3000 == 0])
	}
	got, err := read(t, intake.Options{}, file("rates", "date,currency,rate\n2024-01-03,USD,0\n"), file("prices", content.String()))
	var refusal *commands.Refusal
	require.ErrorAs(t, err, &refusal)
	require.Len(t, refusal.Faults, 20)
	assert.True(t, refusal.More)
	assert.Equal(t, "rates row 2, rate: 0 must be above zero", refusal.Faults[0].String())
	for i, fault := range refusal.Faults[1:] {
		assert.Equal(t, 3000*(i+1), fault.Row)
	}
	assert.Empty(t, got.seals)
}

func TestAMarketAmongTheInputsGivesTheZone(t *testing.T) {
	trades := file("a.csv", tradesHeader+"2024-01-03 10:00:00,A,1,2\n")
	got, err := read(t, inAlmaty(t), trades, file("z.toml", marketTOML))
	require.NoError(t, err)
	assert.Contains(t, got.events()[0], "time=2024-01-03T15:00:00Z")

	_, err = read(t, intake.Options{}, trades)
	require.ErrorContains(t, err, "import market.toml first")
}

func TestReadingSaysHow(t *testing.T) {
	content := gzipped(t, "Котировки\nДата;Paper;close;yield;Board\n03.01.2024;A;1,5;1,234;x\nИтого;;1,5;;\n")
	var progress atomic.Int64
	o := intake.Options{As: "prices", Map: map[string]string{"symbol": "paper"}, Progress: func(n int64) { progress.Add(n) }}
	got, err := read(t, o, file("trades.csv.gz", content))
	require.NoError(t, err)
	assert.Equal(t, []intake.Reading{{
		Source: "trades.csv.gz", Kind: "prices", Rows: 1,
		How: `CSV with semicolons, UTF-8, gzip, dates as dmy, decimal commas; "Дата" as date, "Paper" as symbol`,
		Notes: []string{
			"yield: read with a decimal comma, like the other columns", `ignored the column "Board"`,
			`skipped row 1, above the header: "Котировки"`, `skipped row 4, a total: "Итого"`,
		},
	}}, got.readings)
	assert.Equal(t, map[string]string{"trades.csv.gz": fmt.Sprintf("%x", sha256.Sum256([]byte(content)))}, got.seals)
	assert.EqualValues(t, len(content), progress.Load())

	o.Map["turnover"] = "Volume"
	_, err = read(t, o, file("trades.csv.gz", content))
	require.ErrorContains(t, err, `no table that takes turnover has a column "Volume"`)
}

func TestSheetsThatAreNotTables(t *testing.T) {
	book := excelize.NewFile()
	grid{{"Call the desk"}}.addSheet(t, book, "Notes", false)
	_, err := read(t, intake.Options{}, file("b.xlsx", saved(t, book)))
	require.ErrorContains(t, err, "b.xlsx: no sheet has a table")

	grid{{"symbol"}, {"A"}}.addSheet(t, book, "securities", false)
	grid{{"symbol"}, {"B"}}.addSheet(t, book, "securities old", false)
	require.NoError(t, book.SetSheetVisible("securities old", false))
	got, err := read(t, intake.Options{}, file("b.xlsx", saved(t, book)))
	require.NoError(t, err)
	assert.Equal(t, []string{"security symbol=A"}, got.events())
	require.Len(t, got.readings, 3)
	assert.Equal(t, "passed over: it has none of the tables", got.readings[0].How)
	assert.Equal(t, "passed over: it is hidden", got.readings[2].How)
}

func TestOptionsAreValidated(t *testing.T) {
	require.NoError(t, intake.Options{As: "trades", Decimal: "comma", DateOrder: "ymd", Encoding: "CP1251", Map: map[string]string{"price": "P", "close": "P"}}.Validate())
	for want, o := range map[string]intake.Options{
		"--as":             {As: "deal"},
		"--decimal":        {Decimal: "dot"},
		"--date-order":     {DateOrder: "ydm"},
		"--encoding":       {Encoding: "ebcdic"},
		"ours comes first": {Map: map[string]string{"Paper": "symbol"}},
		"names no column":  {Map: map[string]string{"symbol": ""}},
		"to both":          {Map: map[string]string{"price": "P", "quantity": "p"}},
	} {
		assert.ErrorContains(t, o.Validate(), want)
	}
}

type failingSink struct{ err error }

func (s failingSink) Add(string, []commands.Row) error { return s.err }
func (failingSink) Seal(string, string)                {}

func TestReadStops(t *testing.T) {
	inputs := []intake.Input{intake.FromBytes("trades.csv", manyTrades(50_000))}
	full := errors.New("the disk is full")
	_, err := intake.Read(t.Context(), inputs, inAlmaty(t), failingSink{full})
	require.ErrorIs(t, err, full)

	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	o := inAlmaty(t)
	o.Progress = func(int64) { cancel() }
	_, err = intake.Read(ctx, inputs, o, failingSink{})
	require.ErrorIs(t, err, context.Canceled)
}

func TestFind(t *testing.T) {
	root := t.TempDir()
	for name := range strings.FieldsSeq("a/prices.csv a/Book.XLSX a/trades.txt a/x.jsonl.gz a/README.txt a/.hidden.csv a/~$Book.xlsx a/market.ledger a/old/rates.csv b/prices.csv c/notes.md") {
		path := filepath.Join(root, name)
		require.NoError(t, os.MkdirAll(filepath.Dir(path), 0o700))
		require.NoError(t, os.WriteFile(path, nil, 0o600))
	}
	inputs, cleanup, err := intake.Find([]string{root + "/a", root + "/b", root + "/b/prices.csv", "-"}, strings.NewReader("symbol,name\nA,Ай\n"))
	require.NoError(t, err)
	defer cleanup()
	var names []string
	for _, in := range inputs {
		names = append(names, in.Name)
	}
	assert.Equal(t, []string{"Book.XLSX", "a/prices.csv", "trades.txt", "x.jsonl.gz", "b/prices.csv", "standard input"}, names)
	got, err := read(t, intake.Options{}, inputs[5])
	require.NoError(t, err)
	assert.Equal(t, []string{"security symbol=A name=Ай"}, got.events())

	_, _, err = intake.Find([]string{root + "/c"}, nil)
	require.ErrorContains(t, err, "has no .csv")
	_, _, err = intake.Find([]string{root + "/d"}, nil)
	require.ErrorIs(t, err, os.ErrNotExist)
}

// readsEveryLine checks that each line of a folder's tables becomes one event.
func readsEveryLine(t *testing.T, pattern string) {
	t.Helper()
	folders, err := filepath.Glob(pattern)
	require.NoError(t, err)
	require.NotEmpty(t, folders)
	for _, folder := range folders {
		inputs, _, err := intake.Find([]string{folder}, nil)
		require.NoError(t, err)
		got, err := read(t, intake.Options{}, inputs...)
		require.NoError(t, err, folder)
		require.Len(t, got.readings, len(inputs))
		for _, reading := range got.readings {
			data, err := os.ReadFile(filepath.Join(folder, reading.Source))
			require.NoError(t, err)
			want := bytes.Count(data, []byte("\n")) - 1
			if reading.Kind == "market" {
				want = 1 + bytes.Count(data, []byte("[[index]]"))
			}
			assert.Equal(t, want, reading.Rows, "%s %s", folder, reading.Source)
			assert.Empty(t, reading.Notes)
			assert.Equal(t, fmt.Sprintf("%x", sha256.Sum256(data)), got.seals[reading.Source])
		}
	}
}

func TestCasesAreRead(t *testing.T) {
	readsEveryLine(t, testenv.Root("testdata", "cases", "*", "input"))
}

func TestPublicDataIsRead(t *testing.T) {
	readsEveryLine(t, filepath.Join(testenv.PublicData(t), "*-20*", "input"))
}

func TestTemplateReadsBack(t *testing.T) {
	var book bytes.Buffer
	require.NoError(t, intake.Template(&book))
	got, err := read(t, intake.Options{}, intake.FromBytes("t.xlsx", book.Bytes()))
	require.NoError(t, err)
	var kinds []string
	for _, reading := range got.readings {
		kinds = append(kinds, reading.Kind)
		assert.Empty(t, reading.Notes)
	}
	assert.Equal(t, intake.Kinds(), append(kinds, "exclusions", "published"))
	assert.Subset(t, got.events(), []string{
		"index id=EXAMPLE base_date=2024-06-03 base_value=1000 cap=0.5",
		"action date=2024-06-06 symbol=ALFA type=split ratio=2:1",
		"trade date=2024-06-04 trade_id=1002 time=2024-06-04T09:05:10Z symbol=BETA price=248.5 quantity=1000 method=continuous buyer=M2 seller=M3",
	})

	opened, err := excelize.OpenReader(&book)
	require.NoError(t, err)
	lists, err := opened.GetDataValidations("calendar")
	require.NoError(t, err)
	require.Len(t, lists, 1)
	assert.Contains(t, lists[0].Formula1, "closed,open")
}

func manyTrades(n int) []byte {
	data := []byte("trade_id,time,symbol,price,quantity,method,buyer,seller\n")
	for i := range n {
		data = fmt.Appendf(data, "%d,2024-%02d-05T09:%02d:%02d.%03dZ,S%03d,%d.%02d,%d,continuous,M%02d,M%02d\n",
			i+1, 1+12*i/n, i/60%60, i%60, i%1000, i%97, 100+i%900, i%100, 1+i%777, i%17, i%13)
	}
	return data
}

func BenchmarkReadTrades(b *testing.B) {
	const trades = 500_000
	inputs, o := []intake.Input{intake.FromBytes("trades.csv", manyTrades(trades))}, inAlmaty(b)
	b.SetBytes(inputs[0].Size)
	b.ReportAllocs()
	for b.Loop() {
		readings, err := intake.Read(b.Context(), inputs, o, failingSink{})
		require.NoError(b, err)
		require.Equal(b, trades, readings[0].Rows)
	}
}
