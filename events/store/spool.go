package store

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"sync"
)

const spoolMemory = 4 << 20

var errDraftClosed = errors.New("the draft is closed")

// A spool holds byte strings: the first few megabytes in memory, and the rest in a temporary file.
type spool struct {
	mu       sync.RWMutex
	inMemory int
	file     *os.File
	fileSize int64
	linked   bool // the file still has a name
	closed   bool
}

// An extent is one string of a spool.
type extent struct {
	memory       []byte
	offset, size int64 // in the file
}

func (s *spool) put(b []byte) (extent, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.closed {
		return extent{}, errDraftClosed
	}
	if s.inMemory+len(b) <= spoolMemory {
		s.inMemory += len(b)
		return extent{memory: bytes.Clone(b)}, nil
	}
	if s.file == nil {
		file, err := os.CreateTemp("", "indexledger-draft-")
		if err != nil {
			return extent{}, spoolError(err)
		}
		// Without a name, the file goes when the process does, however it ends. Windows refuses.
		s.file, s.linked = file, os.Remove(file.Name()) != nil
	}
	e := extent{offset: s.fileSize, size: int64(len(b))}
	if _, err := s.file.WriteAt(b, e.offset); err != nil {
		return extent{}, spoolError(err)
	}
	s.fileSize += e.size
	return e, nil
}

func spoolError(err error) error {
	return fmt.Errorf("a large write needs room in %s; free some, or set TMPDIR to another folder: %w", os.TempDir(), err)
}

// get returns bytes that the caller must not change.
func (s *spool) get(e extent) ([]byte, error) {
	s.mu.RLock()
	defer s.mu.RUnlock()
	if s.closed {
		return nil, errDraftClosed
	}
	if e.size == 0 {
		return e.memory, nil
	}
	b := make([]byte, e.size)
	_, err := s.file.ReadAt(b, e.offset)
	return b, err
}

func (s *spool) close() error {
	s.mu.Lock()
	defer s.mu.Unlock()
	file := s.file
	s.file, s.closed = nil, true
	if file == nil {
		return nil
	}
	err := file.Close()
	if s.linked {
		err = errors.Join(err, os.Remove(file.Name()))
	}
	return err
}
