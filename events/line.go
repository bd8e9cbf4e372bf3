package events

import (
	"bytes"
	"errors"
	"strings"
)

// Encode appends the event's canonical line, without a line feed, to dst. It returns dst unchanged
// and a [*FieldError] if the event is not valid.
func Encode(dst []byte, e Event) ([]byte, error) {
	if trade, ok := e.(*Trade); ok {
		if line, ok := trade.encodeQuickly(dst); ok {
			return line, nil
		}
	}
	line, err := walk(e, codec{mode: encoding, line: dst})
	if err != nil {
		return dst, err
	}
	// Empty fields at the end are left off, so that adding an optional field changes no old line.
	return line[:len(dst)+len(bytes.TrimRight(line[len(dst):], "\t"))], nil
}

// Decode fills an event from its canonical line. Day is the market date of the line's batch, which
// [Type.Daily] events take as their own. The event's strings share the line's memory.
func Decode(into Event, day Date, line string) error {
	if strings.HasSuffix(line, "\t") {
		return errors.New("the line ends with an empty field")
	}
	if trade, ok := into.(*Trade); ok && trade.decodeQuickly(day, line) {
		return nil
	}
	_, err := walk(into, codec{mode: decoding, rest: line, batchDay: day})
	return err
}

// Validate returns a [*FieldError] if the event is wrong in itself. Whether it fits the rest of the
// ledger is for package aggregate to say.
func Validate(e Event) error {
	_, err := Encode(nil, e)
	return err
}

// A Field is one filled field of an event, as a person would read it.
type Field struct{ Name, Value string }

// Describe returns the filled fields of a valid event, named as the columns of the input tables.
func Describe(e Event) []Field {
	c := codec{mode: describing}
	e.fields(&c)
	return c.described
}

func walk(e Event, c codec) ([]byte, error) {
	// A call through the interface moves the codec to the heap. Trades come by the million, so they
	// get a direct call.
	if trade, ok := e.(*Trade); ok {
		trade.fields(&c)
		return c.finish()
	}
	shared := c
	e.fields(&shared)
	return shared.finish()
}
