package rulebook

import (
	"slices"
	"strconv"
	"strings"
)

// A Line is one key of a rulebook, for a table. A section that repeats is named by what it is about, as
// "criterion: turnover, for members", so that it keeps its name when another is put in before it.
type Line struct{ Section, Key, Value string }

// Lines returns the rulebook's keys, in the order of its file.
func (b *Rulebook) Lines() []Line {
	lines, taken := []Line{{headSection, "title", b.Title}}, map[string]int{}
	for _, s := range (Version{Rulebook: b}).sections()[1:] {
		label := s.name
		if s.number > 0 {
			label += ": " + s.entries[0].values[0]
		}
		if at := slices.IndexFunc(s.entries, func(e entry) bool { return e.key == "for" }); at >= 0 {
			label += ", for " + s.entries[at].values[0]
		}
		if taken[label]++; taken[label] > 1 {
			label += " (" + strconv.Itoa(taken[label]) + ")"
		}
		for _, e := range s.entries {
			if !slices.Contains([]string{"name", "what", "for"}, e.key) { // the label has those
				lines = append(lines, Line{label, e.key, strings.Join(e.values, "; ")})
			}
		}
	}
	return lines
}

// A Change is a key that differs between two texts. Before or After is empty where a text lacks it.
type Change struct{ Section, Key, Before, After string }

// Changes returns how the rulebook differs from an earlier text.
func (b *Rulebook) Changes(earlier *Rulebook) []Change {
	var changes []Change
	unmatched := earlier.Lines()
	for _, line := range b.Lines() {
		change := Change{Section: line.Section, Key: line.Key, After: line.Value}
		if at := slices.IndexFunc(unmatched, func(l Line) bool { return l.Section == line.Section && l.Key == line.Key }); at >= 0 {
			change.Before = unmatched[at].Value
			unmatched = slices.Delete(unmatched, at, at+1)
		}
		if change.Before != change.After {
			changes = append(changes, change)
		}
	}
	for _, line := range unmatched {
		changes = append(changes, Change{Section: line.Section, Key: line.Key, Before: line.Value})
	}
	return changes
}
