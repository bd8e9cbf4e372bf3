package benchmark

import (
	"bufio"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

const header = "[market]\nname = \"Invented\"\ncurrency = \"KZT\"\ntimezone = \"UTC\"\n"

// weekday returns the nth weekday from the base date of every market here.
func weekday(n int) time.Time {
	return time.Date(2005, 1, 3+n/5*7+n%5, 0, 0, 0, 0, time.UTC)
}

func date(n int) string { return weekday(n).Format(time.DateOnly) }

func write(b *testing.B, dir, name string, fill func(w *bufio.Writer)) {
	b.Helper()
	file, err := os.Create(filepath.Join(dir, name))
	require.NoError(b, err)
	w := bufio.NewWriter(file)
	fill(w)
	require.NoError(b, w.Flush())
	require.NoError(b, file.Close())
}

func symbol(n int) string { return fmt.Sprintf("S%04d", n) }

// shares writes a market of listed shares under some indices, each with other rules.
func shares(b *testing.B, symbols, indices int) (dir string) {
	b.Helper()
	dir = b.TempDir()
	write(b, dir, "market.toml", func(w *bufio.Writer) {
		fmt.Fprint(w, header)
		for i := range indices {
			fmt.Fprintf(w, "[[index]]\nid = \"I%d\"\nbase_date = %s\nmembers = \"listed\"\n", i, date(0))
			if i%2 == 1 {
				fmt.Fprintf(w, "cap = 0.0%03d\n", 30+i)
			}
		}
	})
	write(b, dir, "securities.csv", func(w *bufio.Writer) {
		fmt.Fprint(w, "symbol\n")
		for s := range symbols {
			fmt.Fprintln(w, symbol(s))
		}
	})
	write(b, dir, "shares.csv", func(w *bufio.Writer) {
		fmt.Fprint(w, "date,symbol,shares,free_float\n")
		for s := range symbols {
			fmt.Fprintf(w, "%s,%s,%d,%d%%\n", date(0), symbol(s), 1_000_003*(1+s*s%997), 10+s%80)
		}
	})
	return dir
}

// A tape says which trades to invent. Each follows from its number alone, so any order has the same ones.
type tape struct {
	firstDay, days, perDay int
	randomIDs              bool
	order                  string // "", "newest" or "symbol"
}

const tapeSymbols = 100

func (t tape) size() int { return t.days * t.perDay }

func (t tape) write(b *testing.B, dir string) string {
	b.Helper()
	write(b, dir, "trades.csv", func(w *bufio.Writer) {
		fmt.Fprint(w, "trade_id,time,symbol,price,quantity,method,buyer,seller\n")
		for row := range t.size() {
			n := row
			switch each := t.size() / tapeSymbols; t.order {
			case "newest":
				n = t.size() - 1 - row
			case "symbol":
				n = row%each*tapeSymbols + row/each
			}
			t.writeTrade(w, t.firstDay*t.perDay+n)
		}
	})
	return filepath.Join(dir, "trades.csv")
}

func (t tape) writeTrade(w *bufio.Writer, n int) {
	random := rand.NewPCG(uint64(n), 1).Uint64()
	id := fmt.Sprint(n + 1)
	if t.randomIDs {
		id = fmt.Sprintf("%016x", random)
	}
	at := weekday(n / t.perDay).Add(9*time.Hour + (7 * time.Hour / time.Duration(t.perDay) * time.Duration(n%t.perDay)).Truncate(time.Millisecond))
	cents := 10_000 + n%tapeSymbols*300 + n/t.perDay%500 + int(random%200)
	fmt.Fprintf(w, "%s,%s,%s,%d.%02d,%d,continuous,M%02d,M%02d\n", id, at.Format(time.RFC3339Nano), symbol(n%tapeSymbols),
		cents/100, cents%100, 1+random>>8%5000, random>>24%30, random>>32%30)
}

func closes(b *testing.B, dir string, symbols, days int) {
	b.Helper()
	random := rand.New(rand.NewPCG(1, 2))
	write(b, dir, "prices.csv", func(w *bufio.Writer) {
		fmt.Fprint(w, "date,symbol,close\n")
		for day := range days {
			for s, today := 0, date(day); s < symbols; s++ {
				fmt.Fprintf(w, "%s,%s,%d.%02d\n", today, symbol(s), 92+s%12, random.IntN(100))
			}
		}
	})
}

// bonds writes a market of government bonds with stated prices, none of which matures within five years.
func bonds(b *testing.B, count, days int) (dir string) {
	b.Helper()
	dir = b.TempDir()
	write(b, dir, "market.toml", func(w *bufio.Writer) {
		fmt.Fprintf(w, "%s[[index]]\nid = \"KZGB\"\npreset = \"kase-gb\"\nbase_date = %s\n", header, date(0))
	})
	dayCounts := strings.Fields("30E/360 30/360 ACT/365 ACT/ACT")
	for name, row := range map[string]func(s int) string{
		"securities.csv:symbol,kind,issuer": func(s int) string { return symbol(s) + ",government_bond,Treasury" },
		"shares.csv:date,symbol,shares":     func(s int) string { return fmt.Sprintf("%s,%s,%d", date(0), symbol(s), 1_000_000+s*7919) },
		"bonds.csv:symbol,face,maturity,coupon,frequency,issue_date,day_count": func(s int) string {
			return fmt.Sprintf("%s,1000,%s,%d.%d,%d,%s,%s", symbol(s), date(1400+s*3), 5+s%9, s%10, 1<<(s%3), date(-5*(1+s%200)), dayCounts[s%4])
		},
	} {
		file, columns, _ := strings.Cut(name, ":")
		write(b, dir, file, func(w *bufio.Writer) {
			fmt.Fprintln(w, columns)
			for s := range count {
				fmt.Fprintln(w, row(s))
			}
		})
	}
	closes(b, dir, count, days)
	return dir
}
