package intake

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path"
	"slices"
	"strings"
	"unicode"

	"github.com/indexledger/indexledger/commands"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/private"
	"github.com/indexledger/indexledger/internal/base/suggest"
	"github.com/indexledger/indexledger/internal/reading/table"
)

// columnSetting marks the settings of a layout that are its header, and not options.
const columnSetting = "column"

// A savedLayout is an [events.Layout], ready to be compared with a header.
type savedLayout struct {
	*events.Layout
	header string
}

// headerKey is what two headers share if they have the same columns, in any order or spelling.
func headerKey(headings []string) string {
	names := make([]string, len(headings))
	for i, heading := range headings {
		names[i] = squash(heading)
	}
	slices.Sort(names)
	return strings.Join(names, " ")
}

// fileKey is what the names of one source's files share: all but their numbers and their ending.
func fileKey(name string) string {
	name = strings.TrimSuffix(strings.TrimSuffix(strings.ToLower(path.Base(name)), ".gz"), ending(name))
	words := strings.FieldsFunc(name, func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
	for i, word := range words {
		// Fewer digits are more likely part of a symbol, as in OFZ26238 or OFZ_26238, than a date.
		const shortestDate, bondNumber = 6, 5
		letters := strings.TrimRight(word, "0123456789")
		if digits := len(word) - len(letters); letters == "" && digits != bondNumber || digits >= shortestDate {
			words[i] = letters + "#"
		}
	}
	return strings.Join(words, " ")
}

// Describe returns a layout's columns, and its options as the flags that would give them.
func Describe(layout *events.Layout) (columns []string, flags string) {
	var words []string
	for _, s := range layout.Settings {
		if s.Option == columnSetting {
			columns = append(columns, s.Value)
		} else {
			words = append(words, flag(s.Option, s.Value))
		}
	}
	return columns, strings.Join(words, " ")
}

// loadLayouts takes on the layout that the options name, or else makes ready to recognise the saved ones.
func (s *session) loadLayouts() (err error) {
	var names []string
	for _, entry := range private.Of(s.Ledger).Layouts() {
		if entry.Event.Name == s.Layout {
			s.Options, err = s.under(entry.Event)
			return err
		}
		if columns, _ := Describe(entry.Event); s.Layout == "" {
			s.layouts = append(s.layouts, savedLayout{entry.Event, headerKey(columns)})
		}
		names = append(names, entry.Event.Name)
	}
	if s.Layout == "" || s.Layout == NoLayout {
		return nil
	}
	return fmt.Errorf("--layout %s: the ledger has no such layout%s", s.Layout, cmp.Or(suggest.Hint(s.Layout, names), "; `indexledger layouts` lists them"))
}

// under returns a layout's options, with these on top.
func (o Options) under(layout *events.Layout) (Options, error) {
	merged := Options{Layout: layout.Name, SaveLayout: o.SaveLayout, Ledger: o.Ledger, Progress: o.Progress}
	for _, s := range slices.Concat(slices.DeleteFunc(slices.Clone(layout.Settings), o.replaces), o.Settings()) {
		if s.Option == columnSetting {
			continue
		}
		if err := merged.Apply(s.Option, s.Value); err != nil {
			return o, fmt.Errorf("layout %s: %w", layout.Name, err)
		}
	}
	return merged, merged.Validate()
}

// replaces reports whether the options say something else of the column that a saved setting is about.
func (o Options) replaces(s events.LayoutSetting) bool {
	left, right, _ := strings.Cut(s.Value, "=")
	mapped := func(theirs string) bool {
		for _, name := range o.Map {
			if sameName(name, theirs) {
				return true
			}
		}
		return false
	}
	switch s.Option {
	case "map":
		return mapped(right) || o.ignores(right)
	case "ignore":
		return mapped(s.Value)
	case "where":
		for name := range o.Where {
			if sameName(name, left) {
				return true
			}
		}
	}
	return false
}

// layoutsFor returns the saved layouts that a file with this header may be read with. One that was saved
// for files of this name comes before those for any file.
func (s *session) layoutsFor(file string, header []table.Cell) (found []*events.Layout) {
	if len(s.layouts) == 0 {
		return nil
	}
	key := headerKey((&table.Row{Cells: header}).Filled())
	for _, byName := range []bool{true, false} {
		for _, l := range s.layouts {
			if l.header == key && (settingOf(l.Layout, "set") != "") == byName && (!byName || fileKey(l.File) == fileKey(file)) {
				found = append(found, l.Layout)
			}
		}
		if len(found) > 0 {
			break
		}
	}
	return found
}

// settingOf returns the first value that a layout has for an option, or nothing.
func settingOf(layout *events.Layout, option string) string {
	for _, s := range layout.Settings {
		if s.Option == option {
			return s.Value
		}
	}
	return ""
}

// optionsFor returns the options for a sheet whose header is found.
func (s *session) optionsFor(file string, sheet *table.Sheet) (Options, error) {
	found := s.layoutsFor(file, sheet.Header.Cells)
	if len(found) == 0 {
		return s.Options, nil
	}
	_, flags := Describe(found[0])
	for _, other := range found[1:] {
		if _, others := Describe(other); others != flags {
			return s.Options, fmt.Errorf("the layouts %s and %s were both saved for these columns; say which with %s or %s",
				found[0].Name, other.Name, flag("layout", found[0].Name), flag("layout", other.Name))
		}
	}
	as, named := kindNamed(settingOf(found[0], "as")), kindOfName(file)
	if s.As == "" && as != nil && named != nil && named != as && named != kindOfName(found[0].File) {
		return s.Options, fmt.Errorf("the layout %s would read this as %s, but its name says %s; say which with %s or %s",
			found[0].Name, as.name, named.name, flag("layout", found[0].Name), flag("layout", NoLayout))
	}
	return s.under(found[0])
}

// savedEncoding returns the encoding of a layout whose header the file has when it is read so. A header
// cannot be recognised before its encoding is known.
func (s *session) savedEncoding(ctx context.Context, in Input) string {
	for _, l := range s.layouts {
		o, err := Options{}.under(l.Layout)
		if err != nil || o.Encoding == "" {
			continue
		}
		file, err := table.Open(ctx, in.Open, table.Options{Encoding: o.Encoding})
		if err != nil {
			continue // it fails again when it is opened to be read
		}
		saved := func(cells []table.Cell) (int, bool) {
			if slices.Contains(s.layoutsFor(in.Name, cells), l.Layout) {
				return len(cells) + 1, true
			}
			return 0, false
		}
		for _, sheet := range file.Sheets {
			if sheet.FindHeader(ctx, saved) == nil && slices.Contains(s.layoutsFor(in.Name, sheet.Header.Cells), l.Layout) {
				return o.Encoding
			}
		}
	}
	return ""
}

// layoutOf returns the way in which a sheet was read, to be saved.
func layoutOf(file string, sheet *table.Sheet, o Options) *events.Layout {
	layout := &events.Layout{Name: o.SaveLayout, Settings: o.Settings()}
	// What it sets is true of this source, and a name that it overrules may be right for another's file.
	if named := kindOfName(file); len(o.Set) > 0 || o.As != "" && named != nil && named != kindNamed(o.As) {
		layout.File = path.Base(file)
	}
	for _, heading := range sheet.Header.Filled() {
		layout.Settings = append(layout.Settings, events.LayoutSetting{Option: columnSetting, Value: strings.Clone(heading)})
	}
	return layout
}

// saveLayout gives the sink the one way in which the import's tables were read.
func (s *session) saveLayout(jobs []*job) error {
	var first *outcome
	for out := range outcomes(jobs) {
		switch {
		case out.layout == nil:
		case first == nil:
			first = out
		case !slices.Equal(first.layout.Settings, out.layout.Settings):
			return fmt.Errorf("--save-layout saves one way of reading, but %s and %s have different columns; import one of them alone",
				first.reading.Source, out.reading.Source)
		}
	}
	if first == nil {
		return errors.New("--save-layout needs a table to take the layout from")
	}
	if err := events.Validate(first.layout); err != nil {
		return fmt.Errorf("--save-layout: %w", err)
	}
	note := fmt.Sprintf("the layout %s is saved with this import; files with these columns will need no options", first.layout.Name)
	if settingOf(first.layout, "set") != "" {
		note += ", if they are named like this one, apart from dates"
	}
	first.reading.Notes = append(first.reading.Notes, note)
	return s.sink.Add(first.reading.Source, []commands.Row{{Event: first.layout}})
}
