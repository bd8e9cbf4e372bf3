package intake_test

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/indexledger/indexledger/internal/reading/intake"
	"github.com/indexledger/indexledger/internal/testsupport/testenv"
)

func TestFiguresOfRealExports(t *testing.T) {
	for _, c := range []struct{ file, measure, index, first, last string }{
		{"investing-ru-imoex.csv", "level", "IMOEX", "{2 2024-12-30 2883.04}", "2024-10-10 2761.54}"},
		{"moex-imoex-resaved-by-excel.csv", "level", "IMOEX", "{2 2019-01-03 2375.6}", "{61 2019-03-29 2497.1}"},
		{"moex-imoex-resaved-by-excel.csv", "divisor", "IMOEX", "{2 2019-01-03 4141587958}", "{61 2019-03-29 3949018641}"},
		{"moex-rgbi.csv", "level", "RGBI", "{4 2012-03-05 131.88}", "2012-05-23 128.73}"},
		{"moex-rgbi.csv", "yield", "RGBI", "{4 2012-03-05 7.32}", "2012-05-23 7.95}"},
	} {
		inputs, _, err := intake.Find([]string{testenv.PublicData(t, "exports", c.file)}, nil)
		require.NoError(t, err)
		figures, _, err := intake.Figures(t.Context(), inputs[0], c.measure, c.index, intake.Options{})
		require.NoError(t, err)
		assert.Equal(t, c.first, fmt.Sprint(figures[0]))
		assert.Contains(t, fmt.Sprint(figures[len(figures)-1]), c.last)
		assert.Len(t, figures, figures[len(figures)-1].Row-figures[0].Row+1)
	}
}

func TestFigures(t *testing.T) {
	const two = "SECID;TRADEDATE;CLOSE;VALUE;CAPITALIZATION\nI;03.01.2024;1,5;7;9\nJ;03.01.2024;2,5;7;1,0418E+11\n"
	for _, c := range []struct{ content, measure, index, want string }{
		{"date,level\n2024-01-03,1.50\n2024-01-04,\n2024-01-05,n/a\n", "level", "I", "[{2 2024-01-03 1.5}]"},
		{"Date,J,I\n2024-01-03,1,2\n", "level", "I", "[{2 2024-01-03 2}]"},
		{"date,level,Total Return\n2024-01-03,1,2\n", "total_return", "I", "[{2 2024-01-03 2}]"},
		{two + "\nhistory.cursor\n\nINDEX;TOTAL;PAGESIZE\n0;2;100\n", "level", "j", "[{3 2024-01-03 2.5}]"},
		{two, "level", "K", `f.csv: it has figures for "I", "J", and none for K`},
		{two, "value", "J", "has lost digits"},
		{"index,date,level\nI,2024-01-03,\nJ,2024-01-03,2\n", "level", "I", "[]"},
		{"date,level\n2024-01-03,1\n", "divisor", "I", "--map divisor=NAME"},
		{"date,level\n03/04/2024,1\n", "level", "I", "--date-order"},
		{"date,level\n", "weight", "I", `"weight" is not level`},
	} {
		figures, _, err := intake.Figures(t.Context(), file("f.csv", c.content), c.measure, c.index, intake.Options{})
		if c.want[0] != '[' {
			assert.ErrorContains(t, err, c.want)
		} else if assert.NoError(t, err, c.content) {
			assert.Equal(t, c.want, fmt.Sprint(figures))
		}
	}
}

func TestTrades(t *testing.T) {
	almaty := zone(t, "Asia/Almaty")
	const good = `{"trade_id": 9007199254740993, "time": "2024-06-03 11:30:00", "symbol": "A", "price": 0.10000000000000000001, "quantity": "1e3", "buyer": null}`
	for body, count := range map[string]int{good: 1, "[" + good + ",\n" + good + "]": 2, "[]": 0} {
		trades, err := intake.Trades([]byte(body), almaty)
		require.NoError(t, err)
		require.Len(t, trades, count)
		for _, trade := range trades {
			assert.Equal(t, "trade date=2024-06-03 trade_id=9007199254740993 time=2024-06-03T06:30:00Z symbol=A "+
				"price=0.10000000000000000001 quantity=1000 method=continuous", describe(trade))
		}
	}
	const start = `{"trade_id":"1","symbol":"A","quantity":1,"time":"2024-06-03T11:30:00Z",`
	for body, want := range map[string]string{
		"[" + good + "," + start + `"price":"1,5"}]`: `item 2, price: "1,5" is not a number`,
		start + `"price":0}`:                         "item 1, price: 0 must be above zero",
		start + `"price":[1]}`:                       "item 1, price: holds a list",
		start + `"price":1,"price":2}`:               `"price" is given twice`,
		start + `"price":1,"qty":2}`:                 `item 1: "qty" is not one of`,
		start + `"price":1,"method":"Block"}`:        "item 1, method:",
		`{"time":"2024-06-03T11:30:00Z"}`:            "item 1, trade_id: is missing",
		good + good:                                  "not one whole JSON object",
		"[" + good:                                   "not valid JSON",
		"":                                           "not one whole JSON object",
		`{"trade_id":"1","symbol":"A","quantity":1,"price":1,"time":"03.06.2024 11:30:00"}`: "item 1, time:",
	} {
		_, err := intake.Trades([]byte(body), almaty)
		assert.ErrorContains(t, err, want)
	}
}
