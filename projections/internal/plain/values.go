package plain

import (
	"encoding/binary"
	"math/big"
	"reflect"

	"github.com/shopspring/decimal"
)

func appendText(data []byte, text string) []byte {
	return append(binary.AppendVarint(data, int64(len(text))), text...)
}

func appendBool(data []byte, v reflect.Value) []byte {
	if v.Bool() {
		return binary.AppendVarint(data, 1)
	}
	return binary.AppendVarint(data, 0)
}

// appendDecimal writes the exponent, the length of the coefficient in bytes (negative if it is), and those bytes.
func appendDecimal(data []byte, v reflect.Value) []byte {
	d, _ := reflect.TypeAssert[*decimal.Decimal](v.Addr())
	if data = binary.AppendVarint(data, int64(d.Exponent())); d.IsZero() {
		return binary.AppendVarint(data, 0)
	}
	coefficient := d.Coefficient()
	size := (coefficient.BitLen() + 7) / 8
	data = append(binary.AppendVarint(data, int64(size*coefficient.Sign())), make([]byte, size)...)
	coefficient.FillBytes(data[len(data)-size:])
	return data
}

func readDecimal(r *reader, v reflect.Value) {
	const maxExponent = 10_000 // far beyond any figure, and small enough to print
	exponent, size := r.integer(), r.integer()
	if r.damaged = r.damaged || max(exponent, -exponent) > maxExponent; exponent == 0 && size == 0 {
		return
	}
	d, _ := reflect.TypeAssert[*decimal.Decimal](v.Addr())
	magnitude := r.take(max(size, -size))
	if len(magnitude) < 8 {
		var coefficient int64
		for _, b := range []byte(magnitude) {
			coefficient = coefficient<<8 | int64(b)
		}
		*d = decimal.New(coefficient, int32(exponent))
	} else {
		*d = decimal.NewFromBigInt(new(big.Int).SetBytes([]byte(magnitude)), int32(exponent))
	}
	if size < 0 {
		*d = d.Neg()
	}
}

// A reader gives zero values once it has met damage, so that only the end need check for it.
type reader struct {
	rest    string
	damaged bool
}

func (r *reader) take(n int64) (text string) {
	if r.damaged = r.damaged || n < 0 || n > int64(len(r.rest)); !r.damaged {
		text, r.rest = r.rest[:n], r.rest[n:]
	}
	return text
}

func (r *reader) integer() int64 {
	n, size := binary.Varint([]byte(r.rest[:min(len(r.rest), binary.MaxVarintLen64)]))
	if r.damaged = r.damaged || size <= 0; r.damaged {
		return 0
	}
	r.rest = r.rest[size:]
	return n
}
