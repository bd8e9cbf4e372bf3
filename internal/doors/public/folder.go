package public

import (
	"bufio"
	"cmp"
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/indexledger/indexledger/internal/doors/public/site"
)

// manifestFile marks a folder as a site. A refresh replaces the whole folder, so it takes only one that
// has nothing but what its manifest lists.
const manifestFile = ".indexledger-site"

// A Folder is what a site's folder holds.
type Folder struct {
	Languages []string `json:"languages"`
	Corrected bool     `json:"corrected"` // whether the exchange's own catalogues were used
	Files     []string `json:"files"`     // sorted
}

// Signed reports whether the site has a checkpoint.
func (f Folder) Signed() bool { return slices.Contains(f.Files, site.CheckpointFile) }

// Inspect returns what a folder holds, or an error if a site must not replace it. A new or empty
// folder holds nothing.
func Inspect(folder string) (Folder, error) {
	var f Folder
	path, err := resolve(folder)
	if err != nil {
		return f, err
	}
	if info, err := os.Stat(path); errors.Is(err, fs.ErrNotExist) {
		return f, nil
	} else if err == nil && !info.IsDir() {
		return f, fmt.Errorf("%s is a file; a site needs a folder", folder)
	}
	if text, err := os.ReadFile(filepath.Join(path, manifestFile)); err == nil && json.Unmarshal(text, &f) != nil {
		return Folder{}, fmt.Errorf("%s is damaged; remove its folder, and make the site again", filepath.Join(folder, manifestFile))
	}
	return f, fs.WalkDir(os.DirFS(path), ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil {
			return fmt.Errorf("%s cannot be read: %w", folder, err)
		}
		if _, ours := slices.BinarySearch(f.Files, name); ours || entry.IsDir() || name == manifestFile || isLitter(entry.Name()) {
			return nil
		}
		return fmt.Errorf("%s holds %s, which is not the site's and would be lost; move it, or name a folder for the site alone", folder, name)
	})
}

// isLitter knows what a file manager leaves in a folder that someone has looked at.
func isLitter(name string) bool {
	return name == ".DS_Store" || name == "Thumbs.db" || name == "desktop.ini"
}

// resolve follows a link, so that the folder is replaced and not the link to it.
func resolve(folder string) (string, error) {
	path, err := filepath.Abs(folder)
	if err != nil {
		return "", err
	}
	if target, err := filepath.EvalSymlinks(path); err == nil {
		return target, nil
	}
	return path, nil
}

// Save replaces a folder with the site. It is written beside the folder, and takes its place in one
// step, so a reader finds either the old site or the new, and a failure leaves the old.
func (s *Snapshot) Save(ctx context.Context, folder string) error {
	if _, err := Inspect(folder); err != nil {
		return err
	}
	path, err := resolve(folder)
	if err != nil {
		return err
	}
	prefix := filepath.Join(filepath.Dir(path), "."+filepath.Base(path)+".draft-")
	removeAbandoned(prefix)
	draft := prefix + rand.Text()
	defer os.RemoveAll(draft)
	if err = s.write(ctx, draft); err == nil {
		err = replace(path, draft)
	}
	if failure, ok := errors.AsType[*fs.PathError](err); ok {
		err = failure.Err // the draft's name would only puzzle
	}
	if err != nil {
		return fmt.Errorf("%s is left as it was, since the new site could not be written beside it and put in its place: %w", folder, err)
	}
	return nil
}

// removeAbandoned removes the drafts that a killed process left. A recent one may be another's, in hand.
func removeAbandoned(prefix string) {
	entries, _ := os.ReadDir(filepath.Dir(prefix))
	for _, entry := range entries {
		if info, err := entry.Info(); err == nil && strings.HasPrefix(entry.Name(), filepath.Base(prefix)) && time.Since(info.ModTime()) > 24*time.Hour {
			_ = os.RemoveAll(filepath.Join(filepath.Dir(prefix), entry.Name())) // the next refresh tries again
		}
	}
}

func (s *Snapshot) write(ctx context.Context, folder string) error {
	const writers = 8 // most of their time is spent waiting for the disk
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(writers)
	for _, name := range s.Paths() {
		group.Go(func() error {
			if err := ctx.Err(); err != nil {
				return err
			}
			return writeFile(filepath.Join(folder, filepath.FromSlash(name)), func(w io.Writer) error { return s.Write(w, name) })
		})
	}
	if err := group.Wait(); err != nil {
		return err
	}
	return writeFile(filepath.Join(folder, manifestFile), func(w io.Writer) error {
		return json.NewEncoder(w).Encode(Folder{s.source.tags(), s.source.Catalogues != "", s.Paths()})
	})
}

func writeFile(path string, fill func(io.Writer) error) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil { //nolint:gosec // it is public, and the umask applies
		return err
	}
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	out := bufio.NewWriter(file)
	return cmp.Or(fill(out), out.Flush(), file.Sync(), file.Close())
}

// readersGrace is how long an old site is kept after it was replaced, for a reader who had reached its
// folder and not yet its file.
const readersGrace = 200 * time.Millisecond

// replace puts a draft in a folder's place, and leaves any old folder in the draft's.
func replace(folder, draft string) error {
	old, err := os.Stat(folder)
	if errors.Is(err, fs.ErrNotExist) {
		return os.Rename(draft, folder)
	} else if err != nil {
		return err
	}
	if err := os.Chmod(draft, old.Mode()); err != nil {
		return err
	}
	if err = exchange(folder, draft); errors.Is(err, errors.ErrUnsupported) {
		err = exchangeInSteps(folder, draft)
	}
	if err == nil {
		time.Sleep(readersGrace)
	}
	return err
}

// exchangeInSteps is for a system that cannot swap two folders. For an instant there is no site, but
// there is never half of one.
func exchangeInSteps(folder, draft string) error {
	aside := draft + "-old"
	if err := os.Rename(folder, aside); err != nil {
		return err
	}
	if err := os.Rename(draft, folder); err != nil {
		return errors.Join(err, os.Rename(aside, folder))
	}
	_ = os.Rename(aside, draft) // if it stays, it is removed as an abandoned draft
	return nil
}
