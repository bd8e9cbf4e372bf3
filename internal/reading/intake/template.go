package intake

import (
	"errors"
	"io"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/xuri/excelize/v2"

	"github.com/indexledger/indexledger/internal/base/spreadsheet"
)

const instructionsSheet = "instructions"

const instructions = `How to fill in this workbook
Each sheet is one table. Its rows are an invented market: replace them with your own, or import them as they are to try things out.
Columns with a dark heading are required. Others may be empty, and a sheet with only its heading is passed over.
market: one row. The time zone is a name such as Asia/Almaty.
indices: one row an index. Add a column for any parameter, and divide a list with semicolons. A row with an effective date amends its index, and needs a reason and minutes.
securities: lot is needed only to import trades that are counted in lots.
shares: free_float is a fraction (0.35) or a percent (35%).
trades, orders: the time is the market's own, unless it has an offset.
actions: the date is the ex-date. A ratio is new:old, in a cell formatted as text: 2:1 for a split into two, 1:4 for a bonus of one free share for four. new_symbol is the symbol after a rename, the child of a spin_off in shares, or the acquirer in a merger.
rates: the market's currency for one unit of another, such as USD.
baskets: list every member for each date on which the basket changes. A multiplier of 0.5 halves one member's value before capping.
bonds: the coupon is in percent a year, empty for a discount bond, or floating. Give frequency (coupons a year) or coupon_days. Bonds' prices are clean, in percent of face.
prices: a row needs a close or a valuation. An index may take a valuation, but it is never shown as a closing price.
translations: optional. The name of an index in a language, for the public site. Leave index empty for the name of the market.
To load it: indexledger import THIS-FILE.xlsx`

const exampleMonday, exampleFriday = "2024-06-03", "2024-06-07"

// examples returns a table's invented rows as lines of comma-separated cells, the first being their
// header. Together the tables are one week of a market that imports and calculates as it stands.
// Rows that name no symbol do no harm if they are left in: XTS is the currency code kept for tests.
func examples(kind string) string {
	return map[string]string{
		"market":  "name,currency,timezone\nInvented Exchange,KZT,Asia/Almaty",
		"indices": "id,base_date,base_value,cap\nEXAMPLE,2024-06-03,1000,0.5",
		"securities": `symbol,name,issuer,kind
			ALFA,Alfa Mining,,ordinary
			BETA,Beta Bank,,ordinary
			GAMA,Gama Telecom,,ordinary
			GOV29,Treasury bond 2029,Ministry of Finance,government_bond`,
		"shares": `date,symbol,shares,free_float
			2024-06-03,ALFA,1000000,0.4
			2024-06-03,BETA,5000000,0.25
			2024-06-03,GAMA,2000000,0.3
			2024-06-03,GOV29,100000,`,
		"holders": "date,symbol,holder,kind,shares\n2024-06-03,ALFA,State Property Fund,state,600000",
		"trades": `trade_id,time,symbol,price,quantity,method,buyer,seller
			1001,2024-06-04 11:30:00,ALFA,1010,200,continuous,M1,M2
			1002,2024-06-04 14:05:10,BETA,248.5,1000,continuous,M2,M3
			1003,2024-06-05 12:15:30,GAMA,404,500,continuous,M3,M1
			1004,2024-06-06 16:59:00,ALFA,512,300,closing_auction,M2,M1`,
		"orders": `order_id,time,symbol,side,price
			501,2024-06-04 12:00:00,GOV29,buy,98.4
			502,2024-06-04 12:01:00,GOV29,sell,98.8`,
		"prices": `date,symbol,close
			2024-06-03,ALFA,1000
			2024-06-03,BETA,250
			2024-06-03,GAMA,400
			2024-06-03,GOV29,98.5
			2024-06-07,ALFA,515
			2024-06-07,BETA,246
			2024-06-07,GAMA,407.5`,
		"actions":      "date,symbol,type,ratio,amount\n2024-06-05,BETA,dividend,,5\n2024-06-06,ALFA,split,2:1,",
		"rates":        "date,currency,rate,units\n2024-06-03,XTS,447.5,1",
		"calendar":     "date,status\n2024-01-01,closed",
		"baskets":      "date,index,symbol\n2024-06-03,EXAMPLE,ALFA\n2024-06-03,EXAMPLE,BETA\n2024-06-03,EXAMPLE,GAMA",
		"bonds":        "symbol,face,maturity,coupon,frequency,issue_date,day_count\nGOV29,1000,2029-03-15,12.5,2,2024-03-15,30E/360",
		"translations": "index,language,name\nEXAMPLE,kk,Үлгі индекс",
		"facts":        "date,symbol,fact,value\n2024-06-03,ALFA,market_maker,yes",
	}[kind]
}

// Template writes a workbook to fill in, with a sheet for each table.
func Template(w io.Writer) error {
	t := &template{File: excelize.NewFile()}
	t.check(t.SetSheetName("Sheet1", instructionsSheet))
	t.check(t.SetColWidth(instructionsSheet, "A", "A", 120))
	t.check(t.SetColStyle(instructionsSheet, "A", t.style(excelize.Style{Alignment: &excelize.Alignment{WrapText: true, Vertical: "top"}})))
	for i, line := range strings.Split(instructions, "\n") {
		t.check(t.SetCellStr(instructionsSheet, "A"+strconv.Itoa(i+1), line))
	}
	t.check(t.SetCellStyle(instructionsSheet, "A1", "A1", t.style(excelize.Style{Font: &excelize.Font{Bold: true, Size: 14}})))
	for _, k := range kinds() {
		t.addSheet(k)
	}
	for _, sheet := range t.GetSheetList() {
		t.check(t.SetSheetDimension(sheet, "")) // readers that stream a sheet would believe the default, A1
	}
	if t.err == nil {
		t.check(t.Write(w))
	}
	return errors.Join(t.err, t.Close())
}

// A template is a workbook being written, with its first error.
type template struct {
	*excelize.File
	err error
}

func (t *template) check(err error) {
	if t.err == nil {
		t.err = err
	}
}

func (t *template) style(s excelize.Style) int {
	id, err := t.NewStyle(&s)
	t.check(err)
	return id
}

func (t *template) addSheet(k *kind) {
	_, err := t.NewSheet(k.name)
	t.check(err)
	t.check(t.SetPanes(k.name, &excelize.Panes{Freeze: true, YSplit: 1, TopLeftCell: "A2", ActivePane: "bottomLeft"}))

	var rows [][]string
	for line := range strings.SplitSeq(examples(k.name), "\n") {
		rows = append(rows, strings.Split(strings.TrimSpace(line), ","))
	}
	place := 0
	add := func(name string, c column) {
		var cells []string
		if at := slices.Index(rows[0], name); at >= 0 {
			for _, row := range rows[1:] {
				cells = append(cells, row[at])
			}
		}
		place++
		t.addColumn(k.name, place, name, c, cells)
	}
	for _, c := range k.columns {
		if !c.foreign && (c.field != fDate || !k.has(fTime)) { // the time has the date in it
			add(c.field.String(), c)
		}
	}
	if k.name == "indices" {
		add("base_date", column{form: dates, required: true})
		add("base_value", column{form: figures})
		add("cap", column{form: figures})
	}
}

func (t *template) addColumn(sheet string, place int, name string, c column, cells []string) {
	letter, err := excelize.ColumnNumberToName(place)
	t.check(err)

	// Text stays text, or a spreadsheet makes a time of 2:1 and drops an id's leading zeros.
	format, layout := "@", time.DateOnly
	switch {
	case c.field == fTime:
		format, layout = "yyyy-mm-dd hh:mm:ss", time.DateTime
	case c.form == dates:
		format = "yyyy-mm-dd"
	case c.form == counts:
		format = "#,##0"
	case c.form == figures:
		format = "General"
	}
	t.check(t.SetColWidth(sheet, letter, letter, 20))
	t.check(t.SetColStyle(sheet, letter, t.style(excelize.Style{CustomNumFmt: &format})))

	ink, paper := "1F3864", "D9E1F2"
	if c.required {
		ink, paper = "FFFFFF", ink
	}
	t.check(t.SetCellStr(sheet, letter+"1", name))
	t.check(t.SetCellStyle(sheet, letter+"1", letter+"1", t.style(excelize.Style{
		Font: &excelize.Font{Bold: true, Color: ink},
		Fill: excelize.Fill{Type: "pattern", Pattern: 1, Color: []string{paper}},
	})))
	if c.choices != nil {
		list := excelize.NewDataValidation(true)
		list.SetSqref(letter + "2:" + letter + strconv.Itoa(excelize.TotalRows))
		t.check(list.SetDropList(c.choices))
		t.check(t.AddDataValidation(sheet, list))
	}

	for i, text := range cells {
		switch at := letter + strconv.Itoa(i+2); {
		case text == "":
		case c.form == dates:
			moment, err := time.Parse(layout, text)
			t.check(err)
			t.check(t.SetCellFloat(sheet, at, spreadsheet.Serial(moment), -1, 64))
		case c.form == words:
			t.check(t.SetCellStr(sheet, at, text))
		default:
			t.check(t.SetCellDefault(sheet, at, text)) // a number, if it is one
		}
	}
}
