package cli

import (
	"cmp"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/indexledger/indexledger/internal/answering/report"
)

// An output is where a report goes, and in what form.
type output struct {
	format report.Format
	path   string
	table  string
}

func (o *output) flags(cmd *cobra.Command) {
	cmd.Flags().Var(value{"format", func(text string) (err error) {
		o.format, err = report.ParseFormat(text)
		return err
	}}, "format", "table, csv, json, xlsx or html (default: by the ending of -o, else table)")
	cmd.Flags().StringVarP(&o.path, "output", "o", "", "write to this `file`")
	cmd.Flags().StringVar(&o.table, "table", "", "only the table with this `name`, of an answer that has several")
}

// chosen returns the format that was named, else the one that the file's ending stands for.
func (o output) chosen() (report.Format, error) {
	ending := strings.ToLower(strings.TrimPrefix(filepath.Ext(o.path), "."))
	if o.format != "" || ending == "" || ending == "txt" {
		return cmp.Or(o.format, report.Terminal), nil
	}
	format, err := report.ParseFormat(ending)
	if err != nil {
		return "", usage("%s: a .%s file cannot be written; end its name in .xlsx, .csv, .html, .json or .txt, or give --format", o.path, ending)
	}
	return format, nil
}

// deliver writes the report that a function makes. A file is made ready first, so that a wrong path is
// found before anything is recorded.
func (a *app) deliver(o output, answer func() (report.Report, error)) error {
	format, err := o.chosen()
	if err != nil {
		return err
	}
	if format == report.XLSX && o.path == "" && isTerminal(a.stdout) {
		return usage("a workbook needs a file: add -o NAME.xlsx")
	}
	return a.writeTo(o.path, func(w io.Writer) error {
		r, err := answer()
		if err != nil {
			return err
		}
		var names []string
		for _, t := range r.Tables {
			names = append(names, t.Name)
		}
		if at := slices.Index(names, o.table); at >= 0 {
			r.Tables, r.Formulas = r.Tables[at:at+1], nil
		} else if o.table != "" {
			return usage("there is no table %q; this answer has %s", o.table, strings.Join(names, ", "))
		}
		if format == report.CSV { // it has room for one table and nothing else
			for _, note := range r.Notes {
				fmt.Fprintln(a.stderr, note)
			}
			if len(r.Tables) > 1 {
				fmt.Fprintf(a.stderr, "This is the table %s; --table gives any of %s.\n", names[0], strings.Join(names[1:], ", "))
			}
		}
		return report.Write(w, format, r)
	})
}

// writeTo gives a function a file to fill, or standard output for the path "" or "-". The file takes its
// name only once it is whole.
func (a *app) writeTo(path string, fill func(io.Writer) error) error {
	if path == "" || path == "-" {
		return fill(a.stdout)
	}
	if err := a.guard(path); err != nil {
		return err
	}
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() { // a device or a pipe
		file, err := os.OpenFile(path, os.O_WRONLY, 0)
		if err != nil {
			return err
		}
		return errors.Join(fill(file), file.Close())
	}
	draft := filepath.Join(filepath.Dir(path), ".indexledger-"+rand.Text())
	file, err := os.OpenFile(draft, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666) //nolint:gosec // a report is no secret, and the umask applies
	if failure, ok := errors.AsType[*fs.PathError](err); ok {
		return fmt.Errorf("%s cannot be written: %w", path, failure.Err)
	}
	defer os.Remove(draft)
	err = errors.Join(fill(file), file.Sync(), file.Close())
	if failure, ok := errors.AsType[*fs.PathError](err); ok && failure.Path == draft {
		return fmt.Errorf("%s cannot be written: %w", path, failure.Err)
	}
	if err != nil {
		return err
	}
	return os.Rename(draft, path)
}

// guard refuses to write over what cannot be made again.
func (a *app) guard(path string) error {
	existing, err := os.Stat(path)
	if err != nil {
		return nil //nolint:nilerr // there is nothing to lose
	}
	for _, companion := range []string{"", "-wal", "-shm"} {
		if ledger, err := os.Stat(a.location() + companion); err == nil && os.SameFile(existing, ledger) {
			return fmt.Errorf("%s is the ledger itself, and will not be written over", path)
		}
	}
	for _, input := range a.inputs {
		if read, err := os.Stat(input); err == nil && os.SameFile(existing, read) {
			return fmt.Errorf("%s is what is being read, and will not be written over", path)
		}
	}
	if ending := filepath.Ext(path); ending == ".key" || ending == ".pub" || ending == ".db" || existing.Mode().IsRegular() && isPrecious(path) {
		return fmt.Errorf("%s looks like a key, a checkpoint or a ledger, and will not be written over; name another file", path)
	}
	return nil
}

// standardCheckpoint is an origin, a size and a root, with a signature to follow.
var standardCheckpoint = regexp.MustCompile(`^\S+\n\d+\n[A-Za-z0-9+/]{43}=\n\n— `)

// isPrecious knows a ledger, a private key and a checkpoint by how they start, whatever their names.
func isPrecious(path string) bool {
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer file.Close()
	start, _ := io.ReadAll(io.LimitReader(file, 2<<10))
	return standardCheckpoint.Match(start) || slices.ContainsFunc([]string{"SQLite format 3", privateKeyMark, "indexledger checkpoint "}, func(mark string) bool {
		return strings.HasPrefix(string(start), mark)
	})
}

func isTerminal(w io.Writer) bool {
	file, ok := w.(*os.File)
	return ok && term.IsTerminal(int(file.Fd()))
}
