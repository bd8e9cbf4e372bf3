// Package inbox imports the files that appear in a folder.
//
// Each file is one write, so a wrong one can be undone alone. It is then moved to imported/, or to refused/
// with its reason beside it. Importing a file twice is harmless, so a crash between the write and the move
// loses and repeats nothing.
package inbox

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"log/slog"
	"os"
	"path/filepath"
	"runtime/debug"
	"slices"
	"strings"
	"time"

	"github.com/indexledger/indexledger/commands"
	"github.com/indexledger/indexledger/internal/doors/health"
	"github.com/indexledger/indexledger/internal/reading/intake"
)

const (
	// Actor is recorded as the actor of the inbox's imports.
	Actor = "inbox"

	importedFolder = "imported"
	refusedFolder  = "refused"
	reasonSuffix   = ".reason.txt"
	folderMode     = 0o750

	defaultInterval = time.Second
	// A file is whole once it has stood unchanged for so many scans. Text that stops within a line waits
	// longer, since a price that is cut short is still a price.
	quietScans, quietScansMidLine = 2, 15
)

// A Config says which folder is imported into which ledger.
type Config struct {
	Dir      string
	Ledger   *commands.Ledger
	Logger   *slog.Logger
	Interval time.Duration             // between scans; a second if zero
	Refused  func(name, reason string) // if not nil, is told of each file that is set aside
}

// An Inbox watches one folder.
type Inbox struct {
	Config
	seen     map[string]sighting
	scanning health.Condition
}

// A sighting is a file as it last looked, and for how many scans it has looked so.
type sighting struct {
	size     int64
	modified time.Time
	quiet    int
}

func (s sighting) matches(info fs.FileInfo) bool {
	return s.size == info.Size() && s.modified.Equal(info.ModTime())
}

// New makes the folder and its two subfolders, if they are missing.
func New(c Config) (*Inbox, error) {
	for _, sub := range []string{importedFolder, refusedFolder} {
		if err := os.MkdirAll(filepath.Join(c.Dir, sub), folderMode); err != nil {
			return nil, fmt.Errorf("the inbox: %w", err)
		}
	}
	return &Inbox{Config: c}, nil
}

// Run scans the folder until the context ends.
func (in *Inbox) Run(ctx context.Context) {
	ticker := time.NewTicker(cmp.Or(in.Interval, defaultInterval))
	defer ticker.Stop()
	for {
		switch err := in.Scan(ctx); {
		case err == nil || ctx.Err() != nil:
			in.scanning.Pass()
		case in.scanning.Fail(err):
			in.Logger.Error("the inbox failed, and will try again", "error", err)
		}
		select {
		case <-ticker.C:
		case <-ctx.Done():
			return
		}
	}
}

// Healthy returns why the last scan of [Inbox.Run] failed, or nil. A refused file is no failure.
func (in *Inbox) Healthy() error { return in.scanning.Err() }

// Scan looks at the folder once, and imports the files that have become whole. A file that fails for a
// cause other than its content stays where it is.
func (in *Inbox) Scan(ctx context.Context) error {
	pending, err := in.wholeFiles()
	failures := []error{err}
	// A file may need another that came with it, as trades need their security, so the refused are tried
	// again for as long as any succeeds.
	refusals := map[string]error{}
	for tried := -1; tried != len(pending); {
		tried = len(pending)
		pending = slices.DeleteFunc(pending, func(name string) bool {
			err := in.importFile(ctx, name)
			if _, refused := errors.AsType[*commands.Refusal](err); refused {
				refusals[name] = err
				return false
			}
			if !errors.Is(err, errChanged) {
				failures = append(failures, err)
			}
			return true
		})
	}
	for _, name := range pending {
		failures = append(failures, in.setAside(name, refusals[name]))
	}
	return errors.Join(failures...)
}

func (in *Inbox) wholeFiles() ([]string, error) {
	entries, err := os.ReadDir(in.Dir)
	if err != nil {
		return nil, err
	}
	var whole []string
	seen := map[string]sighting{}
	for _, entry := range entries {
		info, err := entry.Info()
		if err != nil || !info.Mode().IsRegular() || isTemporary(entry.Name()) {
			continue
		}
		s, path := sighting{size: info.Size(), modified: info.ModTime()}, filepath.Join(in.Dir, entry.Name())
		if before, ok := in.seen[entry.Name()]; ok && before.matches(info) {
			s.quiet = before.quiet + 1
		}
		seen[entry.Name()] = s
		if s.quiet >= quietScans && (s.quiet >= quietScansMidLine || looksComplete(path, s.size)) && !openForWriting(path) {
			whole = append(whole, entry.Name())
		}
	}
	in.seen = seen
	return whole, nil
}

// isTemporary knows the names under which programs write a file before renaming it.
func isTemporary(name string) bool {
	return strings.HasPrefix(name, ".") || strings.HasPrefix(name, "~") ||
		slices.Contains([]string{".tmp", ".part", ".partial", ".filepart", ".crdownload"}, strings.ToLower(filepath.Ext(name)))
}

// looksComplete reports whether text ends with a line end. A container has its own end, which reading checks.
func looksComplete(path string, size int64) bool {
	if slices.Contains([]string{".xlsx", ".xlsm", ".xls", ".ods", ".gz", ".zip", ".json"}, strings.ToLower(filepath.Ext(path))) {
		return size > 0
	}
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer file.Close()
	tail := make([]byte, min(size, 2))
	_, err = file.ReadAt(tail, size-int64(len(tail)))
	return err == nil && strings.HasSuffix(strings.TrimSuffix(string(tail), "\x00"), "\n") // UTF-16 ends a line with a zero
}

var errChanged = errors.New("the file changed while it was read")

func (in *Inbox) importFile(ctx context.Context, name string) (err error) {
	defer func() { // the file would stay, and stop the server again at every start
		if cause := recover(); cause != nil {
			in.Logger.Error("a file of the inbox met a fault of the program", "file", name, "cause", cause, "stack", string(debug.Stack()))
			err = fmt.Errorf("%s met a fault of the program, and stays in the inbox: %v", name, cause)
		}
	}()
	path := filepath.Join(in.Dir, name)
	unchanged := func() error {
		if info, err := os.Stat(path); err != nil || !in.seen[name].matches(info) {
			return errChanged
		}
		return nil
	}
	view, err := in.Ledger.View(ctx)
	if err != nil {
		return err
	}
	var rows commands.Intake
	defer rows.Close()
	input := intake.Input{Name: name, Size: in.seen[name].size, Open: func() (io.ReadCloser, error) { return os.Open(path) }}
	if _, err := intake.Read(ctx, []intake.Input{input}, intake.Options{Ledger: view.ReferenceData()}, &rows); err != nil {
		return cmp.Or(ctx.Err(), unchanged(), err)
	}
	request := commands.Request{Actor: Actor, Confirm: func(commands.Receipt) error { return unchanged() }}
	receipt, err := in.Ledger.Do(ctx, request, commands.Import{Rows: &rows, FactsOnly: true})
	// A file that grew since stays, and its further rows are imported once it is whole again.
	if err = cmp.Or(unchanged(), err); err != nil {
		return err
	}
	in.Logger.Info("imported a file of the inbox", "file", name, "first", receipt.First, "position", receipt.Last, "notes", receipt.Notes)
	target, err := in.freeName(importedFolder, name)
	if err != nil {
		return err
	}
	return os.Rename(path, target)
}

func (in *Inbox) setAside(name string, refusal error) error {
	target, err := in.freeName(refusedFolder, name)
	if err != nil {
		return err
	}
	reason := fmt.Sprintf("%s was refused, and nothing of it was recorded:\n\n%v\n\nMend it, and put it in the inbox again.\n", name, refusal)
	if err := os.WriteFile(target+reasonSuffix, []byte(reason), 0o640); err != nil { //nolint:gosec // the senders' group must be able to read it
		return err
	}
	if err := os.Rename(filepath.Join(in.Dir, name), target); err != nil {
		return errors.Join(err, os.Remove(target+reasonSuffix))
	}
	in.Logger.Warn("refused a file of the inbox", "file", name, "reason", refusal.Error())
	if in.Refused != nil {
		in.Refused(name, refusal.Error())
	}
	return nil
}

// freeName returns a path in a subfolder that replaces no earlier file of the same name. It makes the
// subfolder again if someone has cleared it away.
func (in *Inbox) freeName(sub, name string) (string, error) {
	if err := os.Mkdir(filepath.Join(in.Dir, sub), folderMode); err != nil && !errors.Is(err, fs.ErrExist) {
		return "", err
	}
	stem, extension, dotted := strings.Cut(name, ".")
	if dotted {
		extension = "." + extension
	}
	for n := 2; ; n++ {
		path := filepath.Join(in.Dir, sub, name)
		if _, err := os.Lstat(path); errors.Is(err, fs.ErrNotExist) {
			return path, nil
		} else if err != nil {
			return "", err
		}
		name = fmt.Sprintf("%s-%d%s", stem, n, extension)
	}
}

// A RefusedFile is one that waits in refused/ for someone to mend it.
type RefusedFile struct {
	Name, Reason string
	At           time.Time
}

// RefusedFiles lists those of an inbox, the latest first.
func RefusedFiles(dir string) ([]RefusedFile, error) {
	entries, err := os.ReadDir(filepath.Join(dir, refusedFolder))
	var files []RefusedFile
	for _, entry := range entries {
		path := filepath.Join(dir, refusedFolder, entry.Name()+reasonSuffix)
		info, statErr := os.Stat(path)
		text, readErr := os.ReadFile(path)
		if paragraphs := strings.Split(string(text), "\n\n"); statErr == nil && readErr == nil && len(paragraphs) > 1 {
			files = append(files, RefusedFile{entry.Name(), paragraphs[1], info.ModTime()})
		}
	}
	slices.SortFunc(files, func(a, b RefusedFile) int { return b.At.Compare(a.At) })
	return files, err
}
