package commands

import (
	"slices"

	"github.com/indexledger/indexledger/internal/base/digest"
)

// sortEntries sorts a partition. A file is mostly in order already, but its chunks are read on several cores
// and arrive as they are done. So it first tries the chunks in the order of their rows, which takes one pass.
func sortEntries(entries []entry, order func(a, b entry) int) []entry {
	const maxChunks = 256
	var chunks [][]entry
	for start, i := 0, 1; i <= len(entries) && len(chunks) <= maxChunks; i++ {
		if i == len(entries) || entries[i].place != entries[i-1].place+1 {
			chunks, start = append(chunks, entries[start:i]), i
		}
	}
	if len(chunks) > 1 && len(chunks) <= maxChunks {
		slices.SortFunc(chunks, func(a, b []entry) int { return order(a[0], b[0]) })
		entries = slices.Concat(chunks...)
	}
	if !slices.IsSortedFunc(entries, order) {
		slices.SortFunc(entries, order)
	}
	return entries
}

// idsRise reports whether each entry's id comes after the one before.
func idsRise(entries []entry) bool {
	for i := 1; i < len(entries); i++ {
		if digest.CompareIDs(entries[i-1].id(), entries[i].id()) >= 0 {
			return false
		}
	}
	return true
}
