package rulebook

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/indexledger/indexledger/events"
)

// A Version is a rulebook as it stands from a date: what one file, or one event, holds.
type Version struct {
	ID        string
	Effective events.Date // zero for the first text
	events.Resolution
	*Rulebook

	Position int64 // of its event; zero if it is built in, or not yet recorded
}

// headSection opens a rulebook's file, and tells it from other TOML.
const headSection = "rulebook"

func (v *Version) fields(f *form) {
	f.explain(
		"To amend this rulebook, give effective (a date, as 2025-04-10), reason and minutes below, change what you need, and import the file.",
		`To start one of your own, give it a new id, and name that in market.toml as rulebook = "ID".`)
	f.single(headSection, func(t *table) {
		value(t, "id", &v.ID, matching(`^[a-z0-9][a-z0-9._-]{0,63}$`, "an id of small letters, digits and hyphens, such as kase or top-10"), required)
		value(t, "title", &v.Title, text, required)
		value(t, "effective", &v.Effective, date, optional)
		value(t, "reason", &v.Reason, text, optional)
		value(t, "minutes", &v.Minutes, text, optional)
		t.must(v.Effective == 0 || v.Reason != "", "reason", "is needed in an amendment")
		t.must(v.Effective == 0 || v.Minutes != "", "minutes", "is needed in an amendment")
	})
	v.Rulebook.fields(f)
}

// IsFile reports whether TOML is meant as a rulebook.
func IsFile(toml string) bool {
	sections, _ := scan(toml)
	return slices.ContainsFunc(sections, func(s *section) bool {
		return slices.Contains([]string{headSection, "review", "criterion", "deadline", "articles"}, s.name)
	})
}

// Parse reads a rulebook's file, and returns the line of its [rulebook] section too. The mistakes are in
// the order of their lines. If checkParameter is not nil, it vets the parameters that readings name.
func Parse(toml string, checkParameter func(name string) error) (v Version, line int, mistakes []Mistake) {
	f := &form{reading: true, checkParameter: checkParameter}
	f.sections, f.mistakes = scan(toml)
	if at := slices.IndexFunc(f.sections, func(s *section) bool { return s.name == headSection }); at >= 0 {
		line = f.sections[at].line
	} else {
		f.fail(1, "", "a rulebook starts with [rulebook], which has its id and title")
	}
	v, mistakes = f.version()
	return v, line, mistakes
}

func (f *form) version() (Version, []Mistake) {
	v := Version{Rulebook: &Rulebook{}}
	v.fields(f)
	f.refuseUnknownSections()
	slices.SortStableFunc(f.mistakes, func(a, b Mistake) int { return cmp.Compare(a.Line, b.Line) })
	return v, f.mistakes
}

func (v Version) sections() []*section {
	f := &form{}
	v.fields(f)
	return f.sections
}

// TOML returns the version as a file that [Parse] reads, with comments that explain it.
func (v Version) TOML() string { return format(v.sections()) }

// Settings returns the rulebook's text as the log holds it. A name is a section, its number if it
// repeats, and a key: criterion.3.needs. A list is a run of settings with one name. Two files that
// differ only in comments, spacing or the order of keys give the same settings.
func (b *Rulebook) Settings() []events.Parameter {
	settings := []events.Parameter{{Name: "title", Value: b.Title}}
	for _, s := range (Version{Rulebook: b}).sections()[1:] {
		prefix := s.name + "."
		if s.number > 0 {
			prefix += strconv.Itoa(s.number) + "."
		}
		for _, e := range s.entries {
			for _, value := range e.values {
				settings = append(settings, events.Parameter{Name: prefix + e.key, Value: value})
			}
		}
	}
	return settings
}

// Event returns the version as it is to be recorded.
func (v Version) Event() *events.Rulebook {
	return &events.Rulebook{ID: v.ID, Effective: v.Effective, Resolution: v.Resolution, Settings: v.Settings()}
}

// FromEvent returns the version that an event records.
func FromEvent(position int64, e *events.Rulebook) (Version, []Mistake) {
	f := &form{reading: true, sections: []*section{{name: headSection, entries: []entry{{key: "id", values: []string{e.ID}}}}}}
	for _, setting := range e.Settings {
		s, key := f.sectionOf(setting.Name)
		if at := slices.IndexFunc(s.entries, func(e entry) bool { return e.key == key }); at >= 0 {
			s.entries[at].values = append(s.entries[at].values, setting.Value)
		} else {
			s.entries = append(s.entries, entry{key: key, values: []string{setting.Value}})
		}
	}
	v, mistakes := f.version()
	v.Effective, v.Resolution, v.Position = e.Effective, e.Resolution, position
	return v, mistakes
}

// sectionOf takes a setting's name apart, and adds its section if that is new.
func (f *form) sectionOf(name string) (s *section, key string) {
	parts := strings.Split(name, ".")
	path, key := parts[:len(parts)-1], parts[len(parts)-1]
	s = &section{name: headSection}
	if n := len(path); n > 0 {
		if s.number, _ = strconv.Atoi(path[n-1]); s.number > 0 {
			path = path[:n-1]
		}
		s.name = strings.Join(path, ".")
	}
	if at := slices.IndexFunc(f.sections, func(other *section) bool { return other.name == s.name && other.number == s.number }); at >= 0 {
		return f.sections[at], key
	}
	f.sections = append(f.sections, s)
	return s, key
}
