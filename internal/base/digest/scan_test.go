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

// With a filter, every line goes through the codec.
func requireSameAsDecoded(t *testing.T, body string) (accepted bool) {
	t.Helper()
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
	for range 60_000 {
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
	require.Greater(t, strings.Count(valid.String(), "\n"), 10_000)
	require.True(t, requireSameAsDecoded(t, valid.String()))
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
