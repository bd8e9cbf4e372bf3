// Package locale has the words, numbers and dates of each language in which figures are made public.
//
// A language is one TOML file of messages, its catalogue. The built-in ones are embedded, and an
// exchange corrects any message with a file of the same form. Separators and date patterns are
// messages too, and numbers are formatted as text, so that no figure passes through floating point.
package locale

import (
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/indexledger/indexledger/internal/base/suggest"
)

//go:embed catalogues/*.toml
var builtIn embed.FS

// English is the tag of the language that the others are translated from.
const English = "en"

// Tags returns the ISO 639-1 code of every language.
func Tags() []string { return []string{English, "ru", "kk", "mn", "az"} }

// Check returns an error unless tag is one of [Tags].
func Check(tag string) error {
	if slices.Contains(Tags(), tag) {
		return nil
	}
	hint := ""
	if tag == "kz" { // the country's code, which is the better known
		hint = "; Kazakh is kk"
	}
	return fmt.Errorf("the language %.20q is not one of %s%s", tag, strings.Join(Tags(), ", "), hint)
}

// A Locale is one language. It is safe for concurrent use.
type Locale struct {
	tag      string
	messages catalogue
}

// Source returns a language's built-in catalogue, for an exchange to start its corrections from.
func Source(tag string) ([]byte, error) {
	if err := Check(tag); err != nil {
		return nil, err
	}
	return builtIn.ReadFile("catalogues/" + tag + ".toml")
}

// Load returns a language, with the corrections in the file TAG.toml of a folder. There need be no
// such file, and the folder "" has none.
func Load(tag, folder string) (*Locale, error) {
	source, err := Source(tag)
	if err != nil {
		return nil, err
	}
	messages, err := parseCatalogue(source)
	if err == nil && folder != "" {
		err = messages.correctFrom(folder, tag)
	}
	if err != nil {
		return nil, err
	}
	return &Locale{tag, messages}, nil
}

func (c catalogue) correctFrom(folder, tag string) error {
	entries, err := os.ReadDir(folder)
	if err != nil {
		return fmt.Errorf("the folder of catalogues cannot be read: %w", err)
	}
	for _, entry := range entries { // a misnamed file would be passed over in silence
		if name, isCatalogue := strings.CutSuffix(entry.Name(), ".toml"); isCatalogue && Check(name) != nil {
			return fmt.Errorf("%s is not a catalogue: %w", filepath.Join(folder, entry.Name()), Check(name))
		}
	}
	path := filepath.Join(folder, tag+".toml")
	text, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	} else if err != nil {
		return err
	}
	if err := c.correct(text); err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	return nil
}

func (c catalogue) correct(text []byte) error {
	corrections, err := parseCatalogue(text)
	if err != nil {
		return err
	}
	for _, key := range slices.Sorted(maps.Keys(corrections)) {
		original, known := c[key]
		if !known {
			return fmt.Errorf("%s is not a message%s", key, suggest.Hint(key, slices.Sorted(maps.Keys(c))))
		}
		if err := checkMessage(key, corrections[key], original); err != nil {
			return fmt.Errorf("%s: %w", key, err)
		}
	}
	if maps.Copy(c, corrections); c[decimalKey] == c[groupKey] {
		return fmt.Errorf("%s and %s are both %q, so no number could be read", decimalKey, groupKey, c[groupKey])
	}
	return nil
}

// Tag returns the language's code, such as kk.
func (l *Locale) Tag() string { return l.tag }

// Has reports whether there is a message with that key.
func (l *Locale) Has(key string) bool {
	_, known := l.messages[key]
	return known
}

// Text returns a message, such as "factsheet.close_of", with its placeholders filled from pairs of
// a name and a value. A key that has no message comes back as it is.
func (l *Locale) Text(key string, pairs ...string) string {
	message, known := l.messages[key]
	if !known {
		return key
	}
	return fill(message, func(name string) string {
		for i := 0; i+1 < len(pairs); i += 2 {
			if pairs[i] == name {
				return pairs[i+1]
			}
		}
		return "{" + name + "}"
	})
}
