//go:build cgo

package store

import (
	"sync"

	czstd "github.com/DataDog/zstd"
	"github.com/klauspost/compress/zstd"
)

// Where there is cgo for SQLite anyway, large bodies go through the reference library, which is twice as quick
// as the Go one. The two read each other's frames.

// minLargeBody is the size from which that pays for the call into C.
const minLargeBody = 64 << 10

var contexts = sync.Pool{New: func() any { return czstd.NewCtx() }}

// compressBody is [compress] for a body, which its header's hash guards and which so needs no checksum. It
// may use the memory of room.
func compressBody(room, plain []byte) []byte {
	if len(plain) < minLargeBody {
		return compress(plain)
	}
	c := contexts.Get().(czstd.Ctx)
	defer contexts.Put(c)
	stored, err := c.CompressLevel(room, plain, czstd.BestSpeed)
	if err != nil {
		return compress(plain)
	}
	return stored
}

// decompressLarge returns nil unless it is given one sound frame of a large body.
func decompressLarge(stored []byte) []byte {
	var frame zstd.Header
	if frame.Decode(stored) != nil || frame.FrameContentSize < minLargeBody || frame.FrameContentSize > maxBodyBytes {
		return nil
	}
	c := contexts.Get().(czstd.Ctx)
	defer contexts.Put(c)
	plain := make([]byte, frame.FrameContentSize)
	if n, err := c.DecompressInto(plain, stored); err != nil || n != len(plain) {
		return nil
	}
	return plain
}
