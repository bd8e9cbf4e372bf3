package plain_test

import (
	"testing"

	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/indexledger/indexledger/projections/internal/plain"
)

type member struct {
	Symbol string
	Price  decimal.NullDecimal
}

type state struct {
	Day     int32
	Started bool
	Hash    [4]byte
	Members []member
}

func sample() *state {
	price := func(text string) decimal.NullDecimal { return decimal.NewNullDecimal(decimal.RequireFromString(text)) }
	return &state{-45000, true, [4]byte{1, 2, 3, 4}, []member{
		{"Қ", price("1000.00")}, {"", price("-0.333333333333333333333333333333333333333")}, {"B", price("0.00")},
		{"C", price("-72057594037927936")}, {"D", price("72057594037927935")}, {},
	}}
}

func TestValuesComeBackWithTheirPlaces(t *testing.T) {
	want := sample()
	got, err := plain.Decode[state](plain.Encode(want))
	require.NoError(t, err)
	require.Len(t, got.Members, len(want.Members))
	for i, m := range want.Members {
		assert.Equal(t, m.Symbol, got.Members[i].Symbol)
		assert.Equal(t, m.Price.Valid, got.Members[i].Price.Valid)
		assert.Equal(t, m.Price.Decimal.String(), got.Members[i].Price.Decimal.String())
		assert.Equal(t, m.Price.Decimal.Exponent(), got.Members[i].Price.Decimal.Exponent())
	}
	got.Members, want.Members = nil, nil
	assert.Equal(t, want, got)
}

func TestShortAndLongDataAreRefused(t *testing.T) {
	data := plain.Encode(sample())
	for n := range data {
		_, err := plain.Decode[state](data[:n])
		require.ErrorIs(t, err, plain.ErrDamaged, "cut at %d", n)
	}
	_, err := plain.Decode[state](append(data, 0))
	require.ErrorIs(t, err, plain.ErrDamaged)
}

func TestWhatCannotBeRestoredIsNotStored(t *testing.T) {
	assert.Panics(t, func() { plain.Layout[struct{ Next *state }]() })
	assert.Panics(t, func() { plain.Layout[struct{ Fault error }]() })
	assert.Panics(t, func() { plain.Layout[map[string]int]() })
	assert.Panics(t, func() { plain.Encode(&struct{ hidden int }{hidden: 1}) })
}

func TestLayoutFollowsTheFields(t *testing.T) {
	assert.NotEqual(t, plain.Layout[struct{ A, B int }](), plain.Layout[struct{ B, A int }]())
}

func FuzzDecode(f *testing.F) {
	f.Add(plain.Encode(sample()))
	f.Fuzz(func(t *testing.T, data []byte) {
		if value, err := plain.Decode[state](data); err == nil {
			again, err := plain.Decode[state](plain.Encode(value))
			require.NoError(t, err)
			assert.Equal(t, plain.Encode(value), plain.Encode(again))
		}
	})
}
