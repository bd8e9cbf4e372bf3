package digest_test

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/require"

	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/digest"
)

var scanDay, _ = events.ParseDate("2024-03-01")

const scanLine = "102236\t1709274600.125\tALTN\t268.5\t1000\tcontinuous\tM01\tM17"

// filler keeps the lines before it from the body's end, and makes the body worth scanning.
var filler = strings.Repeat("102230\t1709274000\tFILL\t1\t1\tcontinuous\t"+strings.Repeat("F", 120)+"\t"+strings.Repeat("F", 120)+"\n", 8)

// With a filter, every line goes through the codec.
func requireSameAsDecoded(t *testing.T, body string) (accepted bool) {
	t.Helper()
	body += filler
	quick, quickErr := digest.Of(scanDay, body, nil)
	plain, plainErr := digest.Of(scanDay, body, func(int64, *events.Trade) bool { return true })
	if (quickErr == nil) != (plainErr == nil) || quickErr == nil && !bytes.Equal(quick.Bytes(), plain.Bytes()) {
		require.Failf(t, "they differ", "%q: %v, %v", body, quickErr, plainErr)
	}
	return quickErr == nil
}

func TestScanningEqualsDecoding(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	var valid strings.Builder
	for range 30_000 {
		line := []byte(scanLine[:len(scanLine)-random.IntN(2)*random.IntN(12)])
		for range random.IntN(4) {
			at, likely := random.IntN(len(line)), "\t\t00019..-! ~\x7f\x80\n"
			switch c := likely[random.IntN(len(likely))]; random.IntN(3) {
			case 0:
				line[at] = c
			case 1:
				line = slices.Delete(line, at, min(len(line)-1, at+1+random.IntN(4)))
			case 2:
				line = slices.Insert(line, at, bytes.Repeat([]byte{c}, 1+random.IntN(2)*random.IntN(20))...)
			}
		}
		requireSameAsDecoded(t, scanLine+"\n"+string(line)+"\n") // with the time before it remembered
		if requireSameAsDecoded(t, string(line)+"\n") {
			valid.WriteString(string(line) + "\n")
		}
	}
	require.Greater(t, strings.Count(valid.String(), "\n"), 5_000)
	require.True(t, requireSameAsDecoded(t, valid.String()))
}

func TestScanningEqualsDecodingAtEveryLength(t *testing.T) {
	random := rand.New(rand.NewPCG(7, 8))
	text := func(letters string, most int) string {
		b := make([]byte, random.IntN(1+random.IntN(most+1)))
		for i := range b {
			b[i] = letters[random.IntN(len(letters))]
		}
		return string(b)
	}
	for range 100 {
		var body []byte
		for range 1500 {
			price, err := events.ParseNumber("0" + text("09", 8) + "." + text("009", 8) + "9"[random.IntN(2):])
			if err != nil || price == "0" {
				price = "9999999.9999999"
			}
			trade := &events.Trade{
				Date: scanDay, ID: text("01", 50), Symbol: "S" + text("!~", 12), Price: price, Quantity: events.Number("9" + text("09", 8)),
				Time:   scanDay.Time().Add(time.Duration(random.IntN(3)) * time.Duration([]int{1, 10, 100, 1e6, 1e9, 1e11}[random.IntN(6)])),
				Method: events.Continuous, Buyer: text("AB", 50), Seller: text("ABCDEFGH", 9),
			}
			line, err := events.Encode(nil, trade)
			require.NoError(t, err)
			body = append(append(body, line...), '\n')
		}
		require.True(t, requireSameAsDecoded(t, string(body)))
	}
}

func FuzzScanningEqualsDecoding(f *testing.F) {
	f.Add(scanLine + "\n" + scanLine + "\n")
	f.Fuzz(func(t *testing.T, body string) { requireSameAsDecoded(t, body) })
}

func BenchmarkOf(b *testing.B) {
	const trades = 20_000
	random := rand.New(rand.NewPCG(1, 2))
	var body []byte
	for n := range trades {
		symbol := random.IntN(1 + random.IntN(100))
		trade := &events.Trade{
			Date: scanDay, ID: strconv.Itoa(1_000_000 + n), Time: scanDay.Time().Add(9*time.Hour + time.Duration(n*1237)*time.Millisecond), Symbol: fmt.Sprintf("S%03d", symbol),
			Price: events.NumberOf(decimal.New(int64(1000+symbol*400+random.IntN(100)), -2)), Quantity: events.Number(strconv.Itoa(1 + random.IntN(1+random.IntN(2000)))),
			Method: events.Continuous, Buyer: fmt.Sprintf("M%02d", random.IntN(30)), Seller: fmt.Sprintf("M%02d", random.IntN(30)),
		}
		line, err := events.Encode(nil, trade)
		require.NoError(b, err)
		body = append(append(body, line...), '\n')
	}
	text := string(body)
	for b.Loop() {
		_, err := digest.Of(scanDay, text, nil)
		require.NoError(b, err)
	}
	b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*trades), "ns/trade")
}
