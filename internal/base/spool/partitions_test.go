package spool_test

import (
	"bytes"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/indexledger/indexledger/internal/base/spool"
)

// The parts are small and large, and enough to be written out more than once.
func TestAPartitionHasItsPartsInOrder(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	var partitions spool.Partitions[int]
	defer partitions.Close()
	want := map[int][]byte{}
	for n := range 4000 {
		key := n/200 + random.IntN(3)
		part := bytes.Repeat([]byte{byte(n)}, 1+random.IntN(40_000))
		require.NoError(t, partitions.Add(key, part))
		want[key] = append(want[key], part...)
		clear(part) // the caller may use its memory again
	}
	sizes := partitions.Sizes()
	require.Len(t, sizes, len(want))
	for key, parts := range want {
		got, err := partitions.Read(key)
		require.NoError(t, err)
		require.True(t, got == string(parts), "partition %d", key) //nolint:testifylint // Equal would print megabytes
		require.Equal(t, int64(len(parts)), sizes[key])
	}
}
