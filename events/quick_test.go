package events

import (
	"math/rand/v2"
	"testing"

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

func BenchmarkDecodeTrade(b *testing.B) {
	var trade Trade
	for b.Loop() {
		if err := Decode(&trade, quickDay, quickLine); err != nil {
			b.Fatal(err)
		}
	}
}
