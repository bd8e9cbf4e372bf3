package rulebook

import (
	"fmt"
	"slices"
	"strings"

	"github.com/indexledger/indexledger/internal/base/suggest"
)

// A section is one table of a rulebook's file, such as [review] or the third [[criterion]].
type section struct {
	name    string
	number  int    // from 1 in a section that repeats, else 0
	line    int    // 0 unless it was read from a file
	help    string // the comment that is printed above it
	entries []entry
}

// An entry is one key of a section.
type entry struct {
	key      string
	values   []string
	line     int
	list     bool // written in brackets
	unquoted bool
}

func (s *section) heading() string {
	if s.number > 0 {
		return "[[" + s.name + "]]"
	}
	return "[" + s.name + "]"
}

// A Mistake is something wrong in a rulebook's text.
type Mistake struct {
	Line  int // 0 if it has none
	Key   string
	Cause string
}

// A form walks a rulebook's fields, either reading them from sections or writing sections from them.
// So one list of fields (fields.go) serves the file, the event, the checks and the allowed words.
type form struct {
	reading  bool
	sections []*section
	known    []*section // when reading: one of each kind that was asked for
	comment  string     // when writing: waits for the next section
	mistakes []Mistake

	// checkParameter, if set, says whether a name is one of an index's parameters.
	checkParameter func(name string) error
}

func (f *form) fail(line int, key, format string, args ...any) {
	f.mistakes = append(f.mistakes, Mistake{line, key, fmt.Sprintf(format, args...)})
}

// explain sets the comment above the sections that follow.
func (f *form) explain(lines ...string) { f.comment = strings.Join(lines, "\n") }

// single carries a section that comes at most once.
func (f *form) single(name string, fields func(*table)) {
	if !f.reading {
		f.write(&section{name: name}, fields)
		return
	}
	for _, s := range f.find(&section{name: name}) {
		f.read(s, fields)
	}
}

// repeated carries a section that comes once for each item.
func repeated[T any](f *form, name string, items *[]T, fields func(*T, *table)) {
	if !f.reading {
		for i := range *items {
			f.write(&section{name: name, number: i + 1}, func(t *table) { fields(&(*items)[i], t) })
		}
		return
	}
	for _, s := range f.find(&section{name: name, number: 1}) {
		var item T
		f.read(s, func(t *table) { fields(&item, t) })
		*items = append(*items, item)
	}
}

// find returns the sections of a kind.
func (f *form) find(kind *section) (found []*section) {
	f.known = append(f.known, kind)
	for _, s := range f.sections {
		if s.heading() == kind.heading() {
			found = append(found, s)
		}
	}
	return found
}

// write leaves out a section that has nothing to say.
func (f *form) write(s *section, fields func(*table)) {
	t := &table{form: f, section: s}
	if fields(t); t.filled {
		s.help, f.comment = f.comment, ""
		f.sections = append(f.sections, s)
	}
}

func (f *form) read(s *section, fields func(*table)) {
	t := &table{form: f, section: s}
	fields(t)
	for _, e := range s.entries {
		if !slices.Contains(t.keys, e.key) {
			f.fail(e.line, e.key, "is not a key of %s, which has %s%s", s.heading(), strings.Join(t.keys, ", "), suggest.Hint(e.key, t.keys))
		}
	}
}

// refuseUnknownSections ends a reading.
func (f *form) refuseUnknownSections() {
	var names, headings []string
	for _, kind := range f.known {
		names, headings = append(names, kind.name), append(headings, kind.heading())
	}
	for _, s := range f.sections {
		switch at := slices.Index(names, s.name); {
		case at < 0:
			f.fail(s.line, "", "%s is not a section of a rulebook, which has %s%s", s.heading(), strings.Join(headings, ", "), suggest.Hint(s.name, names))
		case headings[at] != s.heading():
			f.fail(s.line, "", "%s is written %s", s.heading(), headings[at])
		}
	}
}

// A table is the section that a form is at.
type table struct {
	*form
	*section
	keys   []string // those that were asked for
	filled bool     // when writing: whether any field is set
	wrong  bool     // when reading: whether a field was refused
}

// Whether a key must be given.
const (
	optional = false
	required = true
)

// take returns a key's entry, or nil.
func (t *table) take(key string, need bool) *entry {
	t.keys = append(t.keys, key)
	if at := slices.IndexFunc(t.entries, func(e entry) bool { return e.key == key }); at >= 0 && len(t.entries[at].values) > 0 {
		return &t.entries[at]
	}
	if need {
		t.refuse(key, "is needed in "+t.heading())
	}
	return nil
}

// refuse notes a mistake on a key's line, or on the section's if the key is absent.
func (t *table) refuse(key, cause string) {
	line := t.line
	if at := slices.IndexFunc(t.entries, func(e entry) bool { return e.key == key }); at >= 0 {
		line = t.entries[at].line
	}
	t.wrong = true
	t.fail(line, key, "%s", cause)
}

// must states a rule between fields. It keeps quiet after another mistake, which may be its cause.
func (t *table) must(holds bool, key, cause string) {
	if t.reading && !holds && !t.wrong {
		t.refuse(key, cause)
	}
}

// value carries a key with one value.
func value[T comparable](t *table, key string, field *T, s spelling[T], need bool) {
	if !t.reading {
		var zero T
		if t.filled = t.filled || *field != zero; need || *field != zero {
			t.entries = append(t.entries, entry{key: key, values: []string{s.format(*field)}, unquoted: s.unquoted})
		}
		return
	}
	e := t.take(key, need)
	if e == nil {
		return
	}
	var err error
	if len(e.values) > 1 {
		t.refuse(key, "takes one value, not a list")
	} else if *field, err = s.parse(e.values[0]); err != nil {
		t.refuse(key, err.Error())
	}
}

// list carries a key with any number of values.
func list[T any](t *table, key string, field *[]T, s spelling[T], need bool) {
	if !t.reading {
		e := entry{key: key, list: true}
		for _, item := range *field {
			e.values = append(e.values, s.format(item))
		}
		if len(e.values) > 0 {
			t.filled, t.entries = true, append(t.entries, e)
		}
		return
	}
	if e := t.take(key, need); e != nil {
		for _, text := range e.values {
			item, err := s.parse(text)
			if *field = append(*field, item); err != nil {
				t.refuse(key, err.Error())
			}
		}
	}
}

func (t *table) article(field *string) { value(t, "article", field, text, required) }
