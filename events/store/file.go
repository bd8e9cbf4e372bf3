package store

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"io"
	"io/fs"
	"os"
	"slices"
	"sync"
	"syscall"
)

var errNotLedger = errors.New("this is neither a ledger nor a pack, or its start is damaged; it was left as it is")

// openFile opens a ledger or a pack, telling them apart by their first bytes. SQLite is shown no file
// but a ledger of a known format, because merely opening a database can change it.
func openFile(ctx context.Context, path string, mode Mode) (string, storage, error) {
	f, err := claim(path, mode)
	if errors.Is(err, errZip) && mode == ReadOnly {
		p, err := openPack(ctx, path)
		return path, p, err
	}
	if mode != ReadOnly && (errors.Is(err, errZip) || errors.Is(err, fs.ErrPermission) || errors.Is(err, syscall.EROFS)) {
		err = readOnlyError{err}
	}
	if err != nil {
		return path, nil, err
	}
	db, err := openSQLite(ctx, path, mode, f.writable)
	if err != nil {
		f.release()
		return path, nil, err
	}
	db.closed = sync.OnceFunc(f.release)
	return path, db, nil
}

var errZip = errors.New("this is a pack or another zip file, and cannot be written to")

// A claimedFile is a ledger that some Log of this process has open.
//
// POSIX drops all of a process's locks on a file when any descriptor of it is closed, and SQLite without
// its locks can lose commits. So a file is inspected only while SQLite does not have it.
type claimedFile struct {
	info     fs.FileInfo
	writable bool
	users    int
}

var claimed struct {
	sync.Mutex
	files []*claimedFile
}

func claim(path string, mode Mode) (*claimedFile, error) {
	claimed.Lock()
	defer claimed.Unlock()
	info, err := os.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist) && mode != Create:
		return nil, errAbsent
	case err != nil: // opening it will say why
	case !info.Mode().IsRegular():
		return nil, errors.New("this is a folder or a device, and a ledger is a file")
	default:
		for _, f := range claimed.files {
			if !os.SameFile(f.info, info) {
				continue
			}
			if mode != ReadOnly && !f.writable {
				return nil, fs.ErrPermission
			}
			f.users++
			return f, nil
		}
	}
	f, err := inspect(path, mode)
	if err != nil {
		return nil, err
	}
	claimed.files = append(claimed.files, f)
	return f, nil
}

func (f *claimedFile) release() {
	claimed.Lock()
	defer claimed.Unlock()
	f.users--
	claimed.files = slices.DeleteFunc(claimed.files, func(f *claimedFile) bool { return f.users == 0 })
}

func inspect(path string, mode Mode) (*claimedFile, error) {
	flags := os.O_RDWR
	if mode == Create {
		flags |= os.O_CREATE
	}
	file, err := os.OpenFile(path, flags, 0o644) //nolint:gosec // as SQLite would; auditors read the ledger under their own accounts
	f := &claimedFile{writable: err == nil, users: 1}
	if err != nil && mode == ReadOnly {
		file, err = os.Open(path)
	}
	if err != nil {
		return nil, errors.Unwrap(err) // the caller names the path
	}
	defer file.Close()
	if f.info, err = file.Stat(); err != nil {
		return nil, err
	}
	start, err := io.ReadAll(io.LimitReader(file, sqliteHeaderSize))
	if err != nil {
		return nil, err
	}
	return f, checkStart(start, mode)
}

// The layout of a SQLite file's first bytes, from section 1.3 of its file format.
const (
	sqliteMagic      = "SQLite format 3\x00"
	userVersionAt    = 60
	applicationAt    = 68
	sqliteHeaderSize = 100
)

func checkStart(start []byte, mode Mode) error {
	switch {
	case len(start) == 0 && mode == Create:
		return nil
	case len(start) == 0:
		return errAbsent
	case bytes.HasPrefix(start, []byte("PK\x03\x04")):
		return errZip
	case len(start) < sqliteHeaderSize || !bytes.HasPrefix(start, []byte(sqliteMagic)):
		return errNotLedger
	}
	return checkIdentity(int64(binary.BigEndian.Uint32(start[applicationAt:])), int64(binary.BigEndian.Uint32(start[userVersionAt:])))
}
