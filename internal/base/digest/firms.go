package digest

import "strings"

// A firmSet is some of the firms on a list. A batch's tallies share one list, which keeps a digest small.
type firmSet struct {
	list  string // sorted, and joined by tabs
	marks string // a letter for each four firms of the list: 'a' plus a bit for each that is in the set
}

// setOf returns those of a list's n firms that has reports.
func setOf(list string, n int, has func(i int) bool) firmSet {
	marks := []byte(strings.Repeat("a", (n+3)/4))
	for i := range n {
		if has(i) {
			marks[i/4] += 1 << (i % 4)
		}
	}
	return firmSet{list, string(marks)}
}

func setOfAll(sorted []string) firmSet {
	return setOf(strings.Join(sorted, "\t"), len(sorted), func(int) bool { return true })
}

func (s firmSet) names() []string {
	var names []string
	for i, name := range strings.Split(s.list, "\t") {
		if i/4 < len(s.marks) && (s.marks[i/4]-'a')&(1<<(i%4)) != 0 {
			names = append(names, name)
		}
	}
	return names
}
