package locale

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/pelletier/go-toml/v2"
)

// A catalogue is a language's messages, each by its section and name: "factsheet.returns".
type catalogue map[string]string

func parseCatalogue(text []byte) (catalogue, error) {
	text = bytes.TrimPrefix(text, []byte("\ufeff")) // as Notepad saves it
	if !utf8.Valid(text) {
		return nil, errors.New("it is not UTF-8; save it again with that encoding")
	}
	var sections map[string]map[string]string
	if err := toml.Unmarshal(text, &sections); err != nil {
		cause := `write each message once, under its [section], as name = "text"`
		if at, ok := errors.AsType[*toml.DecodeError](err); ok {
			line, _ := at.Position()
			return nil, fmt.Errorf("line %d cannot be read; %s", line, cause)
		}
		return nil, fmt.Errorf("%w; %s", err, cause)
	}
	c := catalogue{}
	for section, messages := range sections {
		for name, message := range messages {
			c[section+"."+name] = message
		}
	}
	return c, nil
}

// checkMessage refuses a correction that would lose or garble a figure.
func checkMessage(key, message, original string) error {
	used := placeholders(message)
	switch {
	case strings.ContainsFunc(message, unicode.IsControl):
		return errors.New("must be one line of text")
	case message == "" && key != groupKey && !strings.HasPrefix(key, "footer."):
		return errors.New("is empty; leave it out to keep the built-in message")
	case key == decimalKey || key == groupKey:
		if utf8.RuneCountInString(message) > 1 || strings.ContainsAny(message, "0123456789+-") {
			return errors.New("must be one character, and not a digit or a sign")
		}
	case strings.HasPrefix(key, "format.months"):
		if count := len(strings.Split(message, ",")); count != 12 {
			return fmt.Errorf("names %d months; give all 12, with commas between them", count)
		}
	case strings.HasPrefix(key, "format.date_"):
		return checkDatePattern(used, placeholders(original))
	case !slices.Equal(used, placeholders(original)):
		return fmt.Errorf("must have the same words in braces as %q", original)
	}
	return nil
}

// dateParts says which part of a date each placeholder of a pattern shows.
var dateParts = map[string]string{
	"d": "day", "dd": "day", "m": "month", "mm": "month", "mon": "month", "month": "month", "of_month": "month", "yyyy": "year",
}

func checkDatePattern(used, original []string) error {
	for _, name := range used {
		if dateParts[name] == "" {
			return fmt.Errorf("{%s} is not one of {d}, {dd}, {m}, {mm}, {mon}, {month}, {of_month} and {yyyy}", name)
		}
	}
	for _, needed := range original {
		if !slices.ContainsFunc(used, func(name string) bool { return dateParts[name] == dateParts[needed] }) {
			return fmt.Errorf("lacks the %s, such as {%s}", dateParts[needed], needed)
		}
	}
	return nil
}

// placeholders returns the names that a message has in braces, sorted.
func placeholders(message string) []string {
	var names []string
	fill(message, func(name string) string {
		names = append(names, name)
		return ""
	})
	return slices.Compact(slices.Sorted(slices.Values(names)))
}

// fill replaces each {name} in one pass, so that braces in a value stay as they are.
func fill(message string, value func(name string) string) string {
	var out strings.Builder
	for {
		before, rest, _ := strings.Cut(message, "{")
		name, after, closed := strings.Cut(rest, "}")
		if !closed {
			return out.String() + message
		}
		out.WriteString(before + value(name))
		message = after
	}
}
