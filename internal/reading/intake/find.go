package intake

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/indexledger/indexledger/internal/reading/table"
)

// An Input is a file to be read.
type Input struct {
	Name string
	Open func() (io.ReadCloser, error) // may be called more than once
	Size int64
}

// FromBytes returns an upload or a request's body as an input.
func FromBytes(name string, data []byte) Input {
	open := func() (io.ReadCloser, error) { return io.NopCloser(bytes.NewReader(data)), nil }
	return Input{Name: name, Open: open, Size: int64(len(data))}
}

// Find returns the inputs that paths name: files, the tables directly in folders, and "-" for stdin.
// Cleanup, which is never nil, removes the temporary copies of what could be read only once.
func Find(paths []string, stdin io.Reader) (inputs []Input, cleanup func(), err error) {
	f := &finder{stdin: stdin, seen: map[string]bool{}}
	for _, path := range paths {
		if err := f.add(path); err != nil {
			f.cleanup()
			return nil, func() {}, err
		}
	}
	shorten(f.inputs)
	return f.inputs, f.cleanup, nil
}

type finder struct {
	stdin  io.Reader
	inputs []Input
	seen   map[string]bool
	spools []*os.File
}

func (f *finder) add(path string) error {
	if path == "-" {
		return f.spool("standard input", f.stdin)
	}
	info, err := os.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return fmt.Errorf("%s: %w", path, fs.ErrNotExist)
	case err != nil:
		return err
	case info.IsDir():
		return f.addFolder(path)
	case !info.Mode().IsRegular():
		pipe, err := os.Open(path)
		if err != nil {
			return err
		}
		defer pipe.Close()
		return f.spool(path, pipe)
	}
	whole, err := filepath.Abs(path)
	if err == nil && !f.seen[whole] {
		f.seen[whole] = true
		open := func() (io.ReadCloser, error) { return os.Open(path) }
		f.inputs = append(f.inputs, Input{Name: filepath.ToSlash(whole), Open: open, Size: info.Size()})
	}
	return err
}

func (f *finder) addFolder(folder string) error {
	entries, err := os.ReadDir(folder)
	if err != nil {
		return err
	}
	entries = slices.DeleteFunc(entries, func(e fs.DirEntry) bool { return e.IsDir() || !isTable(folder, e.Name()) })
	if len(entries) == 0 {
		return fmt.Errorf("%s has no .csv, .tsv, .xlsx, .xls, .ods, .jsonl or .toml file; folders inside it are not searched", folder)
	}
	for _, entry := range entries {
		if err := f.add(filepath.Join(folder, entry.Name())); err != nil {
			return err
		}
	}
	return nil
}

func isTable(folder, name string) bool {
	if strings.HasPrefix(name, ".") || strings.HasPrefix(name, "~$") {
		return false
	}
	switch ending(name) {
	case ".csv", ".tsv", ".tab", ".xlsx", ".xlsm", ".xls", ".ods", ".jsonl", ".ndjson", ".toml":
		return true
	case ".xlsb":
		return true // to be refused, since passing over a table would lose it unnoticed
	case ".json":
		return kindOfName(name) != nil || isColumnar(filepath.Join(folder, name))
	case ".txt", ".html", ".htm", ".xml":
		return kindOfName(name) != nil // under any other name, such a file is more often notes than a table
	}
	return false
}

func isColumnar(path string) bool {
	file, err := os.Open(path)
	if err != nil {
		return true // to be refused with the cause
	}
	defer file.Close()
	start, _ := io.ReadAll(io.LimitReader(file, 64<<10)) // what cannot be read is no table
	return table.LooksColumnar(string(start))
}

// hasOneTable reports whether a file's ending is that of a format without sheets.
func hasOneTable(name string) bool {
	return slices.Contains([]string{".csv", ".tsv", ".tab", ".txt", ".jsonl", ".ndjson"}, ending(name))
}

// ending returns a name's extension in lower case, looking through .gz.
func ending(name string) string {
	return filepath.Ext(strings.TrimSuffix(strings.ToLower(name), ".gz"))
}

func (f *finder) spool(name string, r io.Reader) error {
	if f.seen[name] {
		return nil
	}
	f.seen[name] = true
	file, err := os.CreateTemp("", "indexledger-input-*")
	if err != nil {
		return fmt.Errorf("keeping a copy of %s: %w", name, err)
	}
	f.spools = append(f.spools, file)
	_ = os.Remove(file.Name()) // where an open file can be removed, not even a kill leaves it behind
	size, err := io.Copy(file, r)
	if err != nil {
		return fmt.Errorf("keeping a copy of %s: %w", name, err)
	}
	open := func() (io.ReadCloser, error) { return io.NopCloser(io.NewSectionReader(file, 0, size)), nil }
	f.inputs = append(f.inputs, Input{Name: name, Open: open, Size: size})
	return nil
}

func (f *finder) cleanup() {
	for _, file := range f.spools {
		_ = file.Close() // nothing in it is wanted
		_ = os.Remove(file.Name())
	}
}

// shorten leaves each input as much of its path as tells it from the others.
func shorten(inputs []Input) {
	tails := func(path string) (tails []string) {
		for i := len(path) - 1; i >= 0; i-- {
			if i == 0 || path[i-1] == '/' {
				tails = append(tails, path[i:])
			}
		}
		return tails
	}
	uses := map[string]int{}
	for _, in := range inputs {
		for _, tail := range tails(in.Name) {
			uses[tail]++
		}
	}
	for i, in := range inputs {
		for _, tail := range tails(in.Name) {
			if uses[tail] == 1 {
				inputs[i].Name = tail
				break
			}
		}
	}
}
