package events

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// A codec walks an event's fields in one of three directions. Whichever it is, each field is checked,
// so that nothing invalid is ever written or read.
type codec struct {
	mode      mode
	line      []byte // encoding: the line so far, a tab after each field
	rest      string // decoding: what is left of the line
	batchDay  Date   // decoding
	described []Field
	err       error // the first fault

	format      int // the latest that a field needs; see since
	newestField string
}

type mode uint8

const (
	encoding mode = iota
	decoding
	describing
)

// A rule restricts a field's values.
type rule uint8

const (
	optional rule = 0
	required rule = 1 << iota
	positive
	notNegative
)

const (
	maxTextBytes = 4096
	maxNameBytes = 128
)

var (
	escaper   = strings.NewReplacer(`\`, `\\`, "\t", `\t`, "\n", `\n`, "\r", `\r`)
	unescaper = strings.NewReplacer(`\\`, `\`, `\t`, "\t", `\n`, "\n", `\r`, "\r")
)

func (c *codec) finish() ([]byte, error) {
	if c.err == nil && c.rest != "" {
		return nil, errors.New("the line has more fields than this version knows")
	}
	return c.line, c.err
}

func (c *codec) fail(field, cause string) {
	if c.err == nil {
		c.err = &FieldError{Field: field, Cause: cause}
	}
}

// must states a rule between fields.
func (c *codec) must(holds bool, field, cause string) {
	if !holds {
		c.fail(field, cause)
	}
}

// next takes the next field off the line being decoded.
func (c *codec) next() string {
	rest := c.rest
	for i := range len(rest) { // fields are too short for IndexByte to pay
		if rest[i] == '\t' {
			c.rest = rest[i+1:]
			return rest[:i]
		}
	}
	c.rest = ""
	return rest
}

// raw carries a field that needs no escaping, and reports whether it is filled.
func (c *codec) raw(field string, value *string, r rule) bool {
	switch c.mode {
	case decoding:
		*value = c.next()
	case encoding:
		c.line = append(append(c.line, *value...), '\t')
	case describing:
		if *value != "" {
			c.described = append(c.described, Field{field, *value})
		}
	}
	if *value == "" && r&required != 0 {
		c.fail(field, "is empty, and is needed")
	}
	return *value != ""
}

// escaped carries a field that may hold tabs and line ends.
func (c *codec) escaped(field string, value *string, r rule) {
	if c.mode == describing {
		c.raw(field, value, r)
		return
	}
	stored := escaper.Replace(*value)
	c.raw(field, &stored, r)
	if c.mode == decoding {
		*value = unescaper.Replace(stored)
		c.must(escaper.Replace(*value) == stored, field, "is wrongly escaped")
	}
}

// text carries free text, such as a reason.
func (c *codec) text(field string, value *string, r rule) {
	c.escaped(field, value, r)
	switch s := *value; {
	case len(s) > maxTextBytes:
		c.fail(field, fmt.Sprintf("is longer than %d bytes", maxTextBytes))
	case !utf8.ValidString(s):
		c.fail(field, "is not UTF-8 text")
	case strings.ContainsFunc(s, func(r rune) bool { return unicode.IsControl(r) && !strings.ContainsRune("\t\n\r", r) }):
		c.fail(field, "has a control character")
	case r&required != 0 && strings.TrimSpace(s) == "":
		c.fail(field, "is empty, and is needed")
	}
}

// name carries a symbol or an id: short, on one line, and stored as it is.
func (c *codec) name(field string, value *string, r rule) {
	if !c.raw(field, value, r) {
		return
	}
	s, plain := *value, len(*value) <= maxNameBytes
	for i := 0; plain && i < len(s); i++ {
		plain = s[i] > ' ' && s[i] <= '~'
	}
	switch {
	case plain:
	case len(s) > maxNameBytes:
		c.fail(field, fmt.Sprintf("is longer than %d bytes", maxNameBytes))
	case !utf8.ValidString(s) || strings.ContainsFunc(s, unicode.IsControl) || strings.TrimSpace(s) != s:
		c.fail(field, strconv.Quote(s)+" has a character that a name cannot have")
	}
}

func (c *codec) currency(value *string, r rule) {
	if c.raw("currency", value, r) && !isCurrency(*value) {
		c.fail("currency", strconv.Quote(*value)+" is not a currency code such as KZT")
	}
}

func isCurrency(s string) bool {
	return len(s) == 3 && !strings.ContainsFunc(s, func(r rune) bool { return r < 'A' || r > 'Z' })
}

func (c *codec) number(field string, value *Number, r rule) {
	if c.raw(field, (*string)(value), r) {
		c.checkNumber(field, *value, r)
	}
}

func (c *codec) checkNumber(field string, n Number, r rule) {
	switch {
	case !n.canonical():
		c.fail(field, fmt.Sprintf("%.40q is not a number in its plain form, such as 1234.5", string(n)))
	case r&positive != 0 && (n[0] == '-' || n == "0"):
		c.fail(field, string(n)+" must be above zero")
	case r&notNegative != 0 && n[0] == '-':
		c.fail(field, string(n)+" must not be negative")
	}
}

// count carries a whole number above zero; zero is "not given".
func (c *codec) count(field string, value *int64, r rule) {
	var text string
	if *value != 0 {
		text = strconv.FormatInt(*value, 10)
	}
	filled := c.raw(field, &text, r)
	n, err := strconv.ParseInt(text, 10, 64)
	c.must(!filled || err == nil && n > 0 && strconv.FormatInt(n, 10) == text, field, text+" is not a whole number above zero")
	if c.mode == decoding {
		*value = n
	}
}

// choice carries one of a fixed set of words.
func choice[T ~string](c *codec, field string, value *T, r rule, allowed []T) {
	text := string(*value)
	filled := c.raw(field, &text, r)
	if c.mode == decoding {
		*value = T(text)
	}
	if filled && !slices.Contains(allowed, T(text)) {
		words := make([]string, len(allowed))
		for i, word := range allowed {
			words[i] = string(word)
		}
		c.fail(field, fmt.Sprintf("%.40q is not one of %s", text, strings.Join(words, ", ")))
	}
}

// list carries groups of fields up to the end of the line. Each group starts with a required field.
func list[T any](c *codec, items *[]T, group func(*T, *codec)) {
	if c.mode != decoding {
		for i := range *items {
			group(&(*items)[i], c)
		}
		return
	}
	*items = nil
	for c.rest != "" && c.err == nil {
		var item T
		group(&item, c)
		*items = append(*items, item)
	}
}
