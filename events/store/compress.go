package store

import (
	"bytes"
	"fmt"
	"sync"
	"unsafe"

	"github.com/klauspost/compress/zstd"
)

// maxStoredBytes bounds a compressed body or digest. Bytes that do not compress grow a little.
const maxStoredBytes = maxBodyBytes + maxBodyBytes/128

// The coders are made at first use, so that a command that needs neither starts quickly. Each serves
// as many goroutines at once as there are cores. On trades, the next level up saves 3% of the space and
// takes over half as long again.
var (
	encoder = sync.OnceValue(func() *zstd.Encoder {
		return must(zstd.NewWriter(nil, zstd.WithEncoderLevel(zstd.SpeedFastest), zstd.WithWindowSize(1<<20), zstd.WithEncoderCRC(true)))
	})
	decoder = sync.OnceValue(func() *zstd.Decoder {
		return must(zstd.NewReader(nil, zstd.WithDecoderConcurrency(0), zstd.WithDecoderMaxMemory(maxBodyBytes)))
	})
	cacheDecoder = sync.OnceValue(func() *zstd.Decoder {
		return must(zstd.NewReader(nil, zstd.WithDecoderConcurrency(0), zstd.WithDecoderMaxMemory(maxCacheBytes)))
	})
)

// must is for constructors whose only failure is a wrong constant.
func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func compress(plain []byte) []byte {
	if len(plain) == 0 {
		return nil
	}
	return encoder().EncodeAll(plain, make([]byte, 0, len(plain)/2))
}

// decompress returns new memory, which the caller owns.
func decompress(stored []byte) ([]byte, error) {
	if plain := decompressLarge(stored); plain != nil {
		return plain, nil
	}
	plain, err := decoder().DecodeAll(stored, nil)
	if err != nil {
		return nil, fmt.Errorf("cannot be decompressed: %w", err)
	}
	return plain, nil
}

// freeze turns bytes that nothing else refers to into a string, without copying them.
func freeze(b []byte) string {
	return unsafe.String(unsafe.SliceData(b), len(b)) //nolint:gosec // the caller gives up the bytes
}

// countLines also reports whether the last line is ended.
func countLines(body []byte) (int64, bool) {
	return int64(bytes.Count(body, []byte("\n"))), bytes.HasSuffix(body, []byte("\n"))
}
