package store

import (
	"bytes"
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// A browser has only the Go library, and must read what the other wrote.
func TestBothLibrariesReadEachOthersFrames(t *testing.T) {
	var body []byte
	for n := 0; len(body) < 4<<20; n++ {
		body = fmt.Appendf(body, "%d\t%d\tALTN\t268.5\n", n, n*n)
	}
	plain, err := decoder().DecodeAll(compressBody(nil, body), nil)
	require.NoError(t, err)
	assert.True(t, bytes.Equal(body, plain))

	stored := compress(body)
	plain, err = decompress(stored)
	require.NoError(t, err)
	assert.True(t, bytes.Equal(body, plain))

	_, err = decompress(stored[:len(stored)/2])
	require.ErrorContains(t, err, "cannot be decompressed")
}
