// Package demo invents a small market, the same every time, with two bad trades in it.
package demo

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"time"
)

// What the story is about. The first bad trade is the day's last in its share, on the eve of a rebalance.
const (
	Index        = "KASE"
	BadTrade     = "700001"
	DayBefore    = "2024-04-29"
	BadDay       = "2024-04-30"
	DaysAfter    = "2024-05-06"
	SecondBadDay = "2024-06-13"
)

const marketTOML = `# An invented market. Its companies and figures are made up.
[market]
name = "Invented Steppe Exchange"
name_ru = "Вымышленная Степная биржа"
name_kk = "Ойдан шығарылған Дала биржасы"
name_mn = "Зохиомол Талын бирж"
name_az = "Uydurma Çöl Birjası"
currency = "KZT"
timezone = "Asia/Almaty"

[[index]]
id = "KASE"
name = "Blue chips, by KASE's rules"
name_ru = "Голубые фишки по правилам KASE"
name_kk = "KASE ережелері бойынша көгілдір фишкалар"
name_mn = "KASE-ийн журмаар тооцсон тэргүүлэх хувьцаа"
name_az = "KASE qaydaları üzrə aparıcı səhmlər"
preset = "kase"
base_date = 2024-01-03

[[index]]
id = "ALL"
name = "All shares, capped at 25%"
name_ru = "Все акции, с ограничением веса 25%"
name_kk = "Барлық акциялар, үлес шегі 25%"
name_mn = "Бүх хувьцаа, жингийн хязгаар 25%"
name_az = "Bütün səhmlər, çəki həddi 25%"
base_date = 2024-01-03
members = "listed"
weighting = "full"
cap = 0.25
`

type company struct {
	symbol, name string
	tiyn         int64 // the price, in hundredths of a tenge
	shares       int64
	freeFloat    int // percent
}

var companies = []company{
	{"ALTN", "Алтын Кен", 1_845_000, 260_000_000, 22},
	{"BERK", "Берік Банк", 17_450, 10_900_000_000, 30},
	{"DALA", "Дала Астық", 248_000, 310_000_000, 35},
	{"ESIL", "Есіл Энерго", 149_000, 275_000_000, 40},
	{"GOBI", "Говь Тээвэр", 86_000, 385_000_000, 28},
	{"KHAZ", "Xəzər Gəmiçilik", 321_000, 200_000_000, 25},
	{"NURA", "Нұра Телеком", 3_620_000, 11_000_000, 31},
	{"ORDA", "Орда Құрылыс", 52_000, 420_000_000, 45},
	{"SARY", "Сарыарқа Мыс", 118_000, 150_000_000, 18},
}

const members = 8 // the last company joins at the rebalance

var holidays = []string{"2024-01-01", "2024-01-02", "2024-03-08", "2024-03-21", "2024-03-22", "2024-03-25", "2024-05-01", "2024-05-07", "2024-05-09"}

// Write writes the market's files into a folder.
func Write(dir string) error {
	files := map[string]string{
		"market.toml":    marketTOML,
		"calendar.csv":   "date,status\n" + strings.Join(holidays, ",closed\n") + ",closed\n",
		"actions.csv":    "date,symbol,type,ratio,amount\n2024-03-12,NURA,split,10:1,\n2024-04-16,BERK,dividend,,6.5\n2024-05-21,ESIL,dividend,,48\n",
		"trades.csv":     trades(),
		"securities.csv": "symbol,name,segment\n",
		"shares.csv":     "date,symbol,shares,free_float\n",
		"facts.csv":      "date,symbol,fact,value\n",
		"baskets.csv":    "date,index,symbol,reason\n",
	}
	for i, c := range companies {
		files["securities.csv"] += fmt.Sprintf("%s,%s,main\n", c.symbol, c.name)
		files["shares.csv"] += fmt.Sprintf("2024-01-03,%s,%d,%d%%\n", c.symbol, c.shares, c.freeFloat)
		worth := c.tiyn / 100 * c.shares
		files["facts.csv"] += fmt.Sprintf("2023-04-28,%[1]s,net_profit,%[2]d\n2024-04-26,%[1]s,net_profit,%[3]d\n2024-04-26,%[1]s,equity,%[4]d\n",
			c.symbol, worth/14, worth/12, worth/2)
		if i < members {
			files["baskets.csv"] += fmt.Sprintf("2024-01-03,KASE,%s,\n", c.symbol)
		}
		files["baskets.csv"] += fmt.Sprintf("2024-05-02,KASE,%s,Quarterly review\n", c.symbol)
	}
	files["baskets.csv"] += "2024-02-01,KASE,*,Quarterly recapping\n"
	if err := os.MkdirAll(dir, 0o750); err != nil {
		return err
	}
	for name, text := range files {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600); err != nil {
			return err
		}
	}
	return nil
}

func trades() string {
	random := rand.New(rand.NewPCG(2024, 7)) //nolint:gosec // it must be the same every time
	prices := map[string]int64{}
	for _, c := range companies {
		prices[c.symbol] = c.tiyn
	}
	var out strings.Builder
	out.WriteString("trade_id,time,symbol,price,quantity,buyer,seller\n")
	write := func(id string, at time.Time, symbol string, tiyn int64) {
		quantity := max(1, (100_000_000+random.Int64N(400_000_000))/prices[symbol])
		fmt.Fprintf(&out, "%s,%s,%s,%d.%02d,%d,F%d,F%d\n", id, at.Format(time.DateTime), symbol, tiyn/100, tiyn%100, quantity, 1+random.IntN(9), 1+random.IntN(9))
	}
	id := 100_000
	for day := time.Date(2024, 1, 3, 11, 30, 0, 0, time.UTC); day.Month() <= time.June; day = day.AddDate(0, 0, 1) {
		date := day.Format(time.DateOnly)
		if day.Weekday() == time.Saturday || day.Weekday() == time.Sunday || strings.Contains(strings.Join(holidays, " "), date) {
			continue
		}
		if date == "2024-03-12" {
			prices["NURA"] /= 10
		}
		mood := random.Int64N(21) - 9 // in basis points a trade
		for at := day; at.Hour() < 17; at = at.Add(time.Duration(60+random.IntN(480)) * time.Second) {
			symbol := companies[random.IntN(len(companies))].symbol
			prices[symbol] += prices[symbol] * (random.Int64N(81) - 40 + mood) / 10_000
			id++
			write(fmt.Sprint(id), at, symbol, prices[symbol])
		}
		switch bell := day.Add(5*time.Hour + 30*time.Minute); date {
		case BadDay:
			write(BadTrade, bell, "DALA", prices["DALA"]*10)
		case SecondBadDay:
			write("700002", bell, "ORDA", prices["ORDA"]/10)
		}
	}
	return out.String()
}
