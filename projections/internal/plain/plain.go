// Package plain stores plain data as bytes: structs with exported fields, slices, byte arrays, strings,
// booleans, integers and decimals.
//
// It exists because stored state is verified by comparing bytes. Unlike encoding/gob, equal values give
// equal bytes in every process; unlike JSON, a decimal keeps its places. It panics on a pointer, a map, an
// interface or an unexported field, so state that could not be restored whole is never stored.
package plain

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"errors"
	"fmt"
	"reflect"
	"strings"
	"sync"

	"github.com/shopspring/decimal"
)

// Encode returns the stored form of a value.
func Encode[T any](value *T) []byte {
	return codecOf(reflect.TypeFor[T]()).encode(nil, reflect.ValueOf(value).Elem())
}

// ErrDamaged is the error of bytes that [Encode] did not write for that type.
var ErrDamaged = errors.New("the stored state is damaged")

// Decode reads what [Encode] wrote. An empty slice comes back as nil.
func Decode[T any](data []byte) (*T, error) {
	value, r := new(T), reader{rest: string(data)}
	if codecOf(reflect.TypeFor[T]()).decode(&r, reflect.ValueOf(value).Elem()); r.damaged || r.rest != "" {
		return nil, ErrDamaged
	}
	return value, nil
}

// Layout returns a short text that changes whenever the stored form of a type does.
func Layout[T any]() string {
	hash := sha256.Sum256([]byte(codecOf(reflect.TypeFor[T]()).layout))
	return hex.EncodeToString(hash[:4])
}

// A codec writes and reads the values of one type.
type codec struct {
	layout string
	encode func(data []byte, v reflect.Value) []byte
	decode func(r *reader, v reflect.Value)
}

var codecs sync.Map // by reflect.Type

func codecOf(t reflect.Type) *codec {
	c, found := codecs.Load(t)
	if !found {
		c, _ = codecs.LoadOrStore(t, newCodec(t))
	}
	return c.(*codec)
}

func newCodec(t reflect.Type) *codec {
	switch kind := t.Kind(); {
	case t == reflect.TypeFor[decimal.Decimal]():
		return &codec{"decimal", appendDecimal, readDecimal}
	case kind == reflect.Struct:
		return structCodec(t)
	case kind == reflect.Slice:
		return sliceCodec(t)
	case kind == reflect.Array && t.Elem().Kind() == reflect.Uint8:
		return &codec{
			fmt.Sprint(t.Len(), " bytes"),
			func(data []byte, v reflect.Value) []byte { return append(data, v.Bytes()...) },
			func(r *reader, v reflect.Value) { copy(v.Bytes(), r.take(int64(v.Len()))) },
		}
	case kind == reflect.String:
		return &codec{
			"string",
			func(data []byte, v reflect.Value) []byte { return appendText(data, v.String()) },
			func(r *reader, v reflect.Value) { v.SetString(r.take(r.integer())) },
		}
	case kind == reflect.Bool:
		return &codec{"bool", appendBool, func(r *reader, v reflect.Value) { v.SetBool(r.integer() != 0) }}
	case kind >= reflect.Int && kind <= reflect.Int64:
		return &codec{
			"int",
			func(data []byte, v reflect.Value) []byte { return binary.AppendVarint(data, v.Int()) },
			func(r *reader, v reflect.Value) { v.SetInt(r.integer()) },
		}
	default:
		panic(fmt.Sprintf("%s is not plain data", t))
	}
}

func structCodec(t reflect.Type) *codec {
	var fields []*codec
	var layouts []string
	for f := range t.Fields() {
		if !f.IsExported() {
			panic(fmt.Sprintf("%s is not plain data: its field %s is not exported", t, f.Name))
		}
		fields, layouts = append(fields, codecOf(f.Type)), append(layouts, f.Name+" "+codecOf(f.Type).layout)
	}
	return &codec{
		layout: "{" + strings.Join(layouts, "; ") + "}",
		encode: func(data []byte, v reflect.Value) []byte {
			for i, field := range fields {
				data = field.encode(data, v.Field(i))
			}
			return data
		},
		decode: func(r *reader, v reflect.Value) {
			for i, field := range fields {
				field.decode(r, v.Field(i))
			}
		},
	}
}

func sliceCodec(t reflect.Type) *codec {
	element := codecOf(t.Elem())
	return &codec{
		layout: "[]" + element.layout,
		encode: func(data []byte, v reflect.Value) []byte {
			data = binary.AppendVarint(data, int64(v.Len()))
			for i := range v.Len() {
				data = element.encode(data, v.Index(i))
			}
			return data
		},
		decode: func(r *reader, v reflect.Value) {
			// The slice grows as it is read, so that a damaged length cannot claim much memory.
			const step = 1024
			for i, n := 0, int(r.integer()); i < n && !r.damaged; i++ {
				if i == v.Cap() {
					v.Grow(min(n-i, max(i, step)))
				}
				v.SetLen(i + 1)
				element.decode(r, v.Index(i))
			}
			v.SetCap(v.Len()) // copies of a value may then append to it independently
		},
	}
}
