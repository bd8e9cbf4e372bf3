// Package testenv finds what some tests need from outside the repository.
package testenv

import (
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"testing"
)

// Lack skips the test for want of something. In CI, which must have everything, it fails the test.
func Lack(tb testing.TB, what string) {
	tb.Helper()
	if os.Getenv("CI") != "" {
		tb.Fatalf("CI needs %s", what)
	}
	tb.Skipf("needs %s", what)
}

// Program returns the path of the first of the named programs that is installed.
func Program(tb testing.TB, names ...string) string {
	tb.Helper()
	for _, name := range names {
		if path, err := exec.LookPath(name); err == nil {
			return path
		}
	}
	Lack(tb, names[0])
	return ""
}

// Root returns a path below the repository's top folder.
func Root(elem ...string) string {
	_, file, _, _ := runtime.Caller(0)
	return filepath.Join(filepath.Dir(file), "..", "..", "..", filepath.Join(elem...))
}

// PublicData returns a path among the exchanges' own data, which may not be redistributed and is
// therefore kept beside the repository.
func PublicData(tb testing.TB, elem ...string) string {
	tb.Helper()
	path := Root("..", "shared", "real", filepath.Join(elem...))
	if _, err := os.Stat(path); err != nil {
		Lack(tb, "the exchanges' public data, in "+path)
	}
	return path
}
