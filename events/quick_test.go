package events

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

const (
	quickDay  Date = 45351 // 2024-03-01
	quickLine      = "102236\t1709274600.125\tALTN\t268.5\t1000\tcontinuous\tM01\tM17"
)

func TestTheQuickDecoderTakesOnlyWhatTheCodecReadsTheSame(t *testing.T) {
	random, taken := rand.New(rand.NewPCG(1, 2)), 0
	for range 200_000 {
		line := []byte(quickLine[:len(quickLine)-random.IntN(2)*random.IntN(16)])
		for range random.IntN(3) {
			at, likely := random.IntN(len(line)), "\t\t0019.-! ~\x7f\x80\x08\n"
			switch c := likely[random.IntN(len(likely))]; random.IntN(4) {
			case 0:
				line[at] = byte(random.IntN(256))
			case 1:
				line[at] = c
			case 2:
				line = append(line[:at], line[at+1:]...)
			case 3:
				line = append(line[:at+1], line[at:]...)
				line[at] = c
			}
		}
		var quick, plain Trade
		if !quick.decodeQuickly(quickDay, string(line)) {
			continue
		}
		_, err := walk(&plain, codec{mode: decoding, rest: string(line), batchDay: quickDay})
		if taken++; err != nil || plain != quick {
			require.Failf(t, "they differ", "%q: %v, %v, %v", line, quick, plain, err)
		}
	}
	require.Greater(t, taken, 50_000)
}

func TestTheQuickEncoderWritesOnlyWhatTheCodecWritesTheSame(t *testing.T) {
	random, taken := rand.New(rand.NewPCG(3, 4)), 0
	pick := func(usual string, others ...string) string {
		if random.IntN(4) > 0 {
			return usual
		}
		return others[random.IntN(len(others))]
	}
	name := func(usual string) string {
		return pick(usual, "", "", " A", "A B", "A\t", "Қ", "\x7f", strings.Repeat("A", 128), strings.Repeat("A", 129))
	}
	number := func() Number { return Number(pick("268.5", "", "0", "-1", "1.50", "01", "0.001", "1e3")) }
	for range 50_000 {
		e := Trade{
			Date: quickDay * Date(min(1, random.IntN(50))), ID: name("1"), Symbol: name("ALTN"), Price: number(), Quantity: number(),
			Time:   quickDay.Time().Add(time.Duration(random.Int64N(100*int64(time.Hour))) - 36*time.Hour).Truncate(time.Duration(1 + random.IntN(2)*999_999_999)),
			Method: Method(pick(string(Continuous), "", string(Block), "other")), Buyer: name("M01"), Seller: name("M17"),
		}
		quick, ok := e.encodeQuickly(nil)
		if !ok {
			continue
		}
		plain, err := walk(&e, codec{mode: encoding})
		if taken++; err != nil || strings.TrimRight(string(plain), "\t") != string(quick) {
			require.Failf(t, "they differ", "%v: %q, %q, %v", e, quick, plain, err)
		}
	}
	require.Greater(t, taken, 5_000)
}

func BenchmarkDecodeTrade(b *testing.B) {
	var trade Trade
	for b.Loop() {
		if err := Decode(&trade, quickDay, quickLine); err != nil {
			b.Fatal(err)
		}
	}
}

func TestEightDigitsEqualTheLibrarys(t *testing.T) {
	for n := range uint64(10_000) { // each half by itself takes every value
		both := n*10_000 + (9_999 - n)
		require.Equal(t, fmt.Sprintf("%08d", both), string(appendEight(nil, both)))
	}
}
