package store

import (
	"bytes"
	"context"
	"errors"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func (s suite) tampering(t *testing.T) {
	const third = "batch 3 (positions 5 to 6, trade 2024-03-05): "
	for _, c := range []struct {
		name, statement string
		args            []any
		want            string
	}{
		{"changed body", "UPDATE batches SET body = $1 WHERE first_position >= 5",
			[]any{compress(trades(monday+1, "d", "f").Body)}, third + "its body does not match"},
		{"garbled body", "UPDATE batches SET body = root WHERE first_position = 5", nil, third + "its body cannot be decompressed"},
		{"endless body", "UPDATE batches SET body = $1 WHERE first_position = 5",
			[]any{compress(make([]byte, maxBodyBytes+1))}, third + "its body cannot be decompressed"},
		{"changed header", "UPDATE batches SET header = replace(header, 'ab12', 'ab13') WHERE first_position = 5", nil, third + "the headers up to here"},
		{"respelt header", "UPDATE batches SET header = replace(header, 'Z\t', '+00:00\t') WHERE first_position = 5", nil,
			"batch 3 (from position 5): its header is not in canonical form"},
		{"changed root", "UPDATE batches SET root = body WHERE first_position = 5", nil, third + "the headers up to here"},
		{"changed date column", "UPDATE batches SET market_date = '2024-03-04' WHERE first_position = 5", nil, third + "its lookup columns"},
		{"changed type column", "UPDATE batches SET type = 'order' WHERE first_position = 5", nil, third + "its lookup columns"},
		{"changed first column", "UPDATE batches SET first_position = 6 WHERE first_position = 5", nil, third + "its lookup columns"},
		{"changed last column", "UPDATE batches SET last_position = 9 WHERE first_position = 5", nil, third + "its lookup columns"},
		{"dropped", "DELETE FROM batches WHERE first_position = 2", nil, "batch 2 (positions 5 to 6, trade 2024-03-05): it should start at position 2"},
		{"swapped", `UPDATE batches SET first_position = 0 WHERE first_position = 2; UPDATE batches SET first_position = 2 WHERE first_position = 5;
			UPDATE batches SET first_position = 5 WHERE first_position = 0`, nil, "it should start at position 2"},
		{"inserted", "INSERT INTO batches SELECT 6, last_position, type, market_date, header, root, body FROM batches WHERE first_position = 5", nil,
			"batch 4 (positions 5 to 6, trade 2024-03-05): it should start at position 7"},
		{"inserted before the start", "INSERT INTO batches SELECT -1, last_position, type, market_date, header, root, body FROM batches WHERE first_position = 5", nil,
			"it should start at position 1"},
		{"orphan digest", "DELETE FROM batches WHERE first_position >= 5", nil, "a digest for position 5"},
	} {
		t.Run(c.name, func(t *testing.T) {
			location := s.fresh(t)
			l := filled(t, location)
			verified(t, l)
			tamper(t, location, c.statement, c.args...)
			_, err := l.Verify(t.Context(), nil)
			require.ErrorContains(t, err, c.want)
			assert.ErrorContains(t, err, l.String())
		})
	}
	t.Run("plain reading notices too", func(t *testing.T) {
		location := s.fresh(t)
		l := filled(t, location)
		headers := headersOf(t, l)
		tamper(t, location, "UPDATE batches SET header = replace(header, 'ab12', 'ab13'), body = $1 WHERE first_position = 5", compress([]byte("x\ny\n")))
		_, err := l.Body(t.Context(), headers[2])
		require.ErrorContains(t, err, "positions 5 to 6, trade 2024-03-05: its body does not match")
		_, err = open(t, location, ReadOnly).Headers(t.Context())
		assert.ErrorContains(t, err, third+"the headers up to here")
	})
}

func (s suite) checkpoints(t *testing.T) {
	private, public := keys(t)
	location := s.fresh(t)
	l := filled(t, location)
	signed, err := verified(t, l).Sign(private + "\n")
	require.NoError(t, err)
	c, err := OpenCheckpoint(signed, public+"\n")
	require.NoError(t, err)
	assert.Equal(t, verified(t, l), c)
	assert.Contains(t, string(signed), "indexledger checkpoint 1\nbatches 5\nposition 8\nroot "+c.Root.String()+"\n\n— exchange.example ")

	require.NoError(t, l.Extends(t.Context(), c))
	write(t, l, trades(monday, "z"))
	require.NoError(t, l.Extends(t.Context(), c))

	tamper(t, location, "DELETE FROM batches WHERE first_position >= 8; DELETE FROM digests")
	verified(t, l) // by itself, a shorter log is a sound one
	require.ErrorContains(t, l.Extends(t.Context(), c), "was truncated")
	_, err = l.Headers(t.Context())
	require.ErrorContains(t, err, "while the ledger was open")

	rewritten := open(t, location, ReadWrite)
	write(t, rewritten, trades(monday, "y"), trades(monday, "z"))
	verified(t, rewritten)
	assert.ErrorContains(t, rewritten.Extends(t.Context(), c), "was rewritten")
}

func TestKeysAndSignatures(t *testing.T) {
	private, public := keys(t)
	_, stranger := keys(t)
	l := filled(t, inFile(t))
	signed, err := verified(t, l).Sign(private)
	require.NoError(t, err)

	for _, c := range []struct {
		signed    []byte
		key, want string
	}{
		{signed, stranger, "and not by exchange.example+"},
		{signed, private, "not a public key"},
		{bytes.Replace(signed, []byte("position 8"), []byte("position 9"), 1), public, "changed after signing"},
		{bytes.ReplaceAll(signed, []byte("\n"), []byte("\r\n")), public, "not a signed note"},
		{must(sign(manifest{}.text(), private)), public, "not that of a checkpoint"},
		{must(sign("indexledger checkpoint 3\n", private)), public, "format 3"},
	} {
		_, err := OpenCheckpoint(c.signed, c.key)
		require.ErrorContains(t, err, c.want)
		assert.NotContains(t, err.Error(), private)
	}
	_, err = verified(t, l).Sign(public)
	require.ErrorContains(t, err, "not a private key")
	for _, name := range []string{"", "two words", "a+b", "a\x01"} {
		_, _, err := GenerateKey(name)
		assert.ErrorContains(t, err, "cannot name a key")
	}
}

func TestVerifyStops(t *testing.T) {
	l := filled(t, inFile(t))
	refusal := errors.New("refused")
	_, err := l.Verify(t.Context(), func(Header, string, []byte) error { return refusal })
	require.ErrorIs(t, err, refusal)
	require.ErrorContains(t, err, "batch 1 (position 1, market)")

	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	_, err = l.Verify(ctx, func(Header, string, []byte) error { cancel(); return nil })
	assert.ErrorIs(t, err, context.Canceled)
}
