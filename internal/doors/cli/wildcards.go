package cli

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
)

// expandWildcards replaces each path that has * or ? by the files that it matches. A Unix shell has done
// so already, but those of Windows leave it to the program.
func expandWildcards(paths []string) ([]string, error) {
	var expanded []string
	for _, path := range paths {
		matches := matching(path)
		if len(matches) == 0 {
			return nil, fmt.Errorf("%s matches no file", path)
		}
		expanded = append(expanded, matches...)
	}
	return expanded, nil
}

// matching is not [filepath.Glob], which would pass over TRADES.CSV for *.csv and so lose its rows
// unnoticed, and takes the brackets in a name for a pattern.
func matching(path string) []string {
	if _, err := os.Lstat(path); err == nil || !hasWildcard(path) {
		return []string{path}
	}
	folder, name := filepath.Split(filepath.Clean(path))
	pattern := regexp.MustCompile("(?is)^" + strings.NewReplacer(`\*`, ".*", `\?`, ".").Replace(regexp.QuoteMeta(strings.ToValidUTF8(name, "?"))) + "$")
	var matches []string
	for _, folder := range matching(filepath.Clean(folder)) {
		entries, _ := os.ReadDir(folder) // what is no folder has no matches
		for _, entry := range entries {
			// A spreadsheet keeps a file whose name starts with ~$ beside each one that it has open.
			if n := entry.Name(); pattern.MatchString(n) && !strings.HasPrefix(n, ".") && !strings.HasPrefix(n, "~$") {
				matches = append(matches, filepath.Join(folder, n))
			}
		}
	}
	return matches
}

// hasWildcard looks past the volume, which on Windows may be \\?\C:.
func hasWildcard(path string) bool {
	return strings.ContainsAny(path[len(filepath.VolumeName(path)):], "*?")
}
