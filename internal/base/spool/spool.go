// Package spool holds more bytes than fit in memory, in a temporary file: a write that is being prepared, or
// the rows of an import.
package spool

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"slices"
	"sync"
)

// ErrClosed is the error of using a spool after it was closed.
var ErrClosed = errors.New("the write's temporary space is closed")

// A Spool holds byte strings: the first in memory, and the rest in a temporary file. Its zero value is empty,
// and it is safe for concurrent use.
type Spool struct {
	Memory int // how many bytes it keeps in memory

	mu       sync.RWMutex
	inMemory int
	file     *os.File // nil until it is needed
	fileSize int64
	linked   bool // the file still has a name
	closed   bool
}

// An Extent is one string of a spool.
type Extent struct {
	memory       []byte
	offset, size int64 // in the file
}

// Put keeps a copy of some bytes.
func (s *Spool) Put(b []byte) (Extent, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.closed {
		return Extent{}, ErrClosed
	}
	if s.inMemory+len(b) <= s.Memory {
		s.inMemory += len(b)
		return Extent{memory: bytes.Clone(b)}, nil
	}
	if s.file == nil {
		file, err := os.CreateTemp("", "indexledger-spool-")
		if err != nil {
			return Extent{}, noRoom(err)
		}
		// Without a name, the file goes when the process does, however it ends. Windows refuses.
		s.file, s.linked = file, os.Remove(file.Name()) != nil
	}
	e := Extent{offset: s.fileSize, size: int64(len(b))}
	if _, err := s.file.WriteAt(b, e.offset); err != nil {
		return Extent{}, noRoom(err)
	}
	s.fileSize += e.size
	return e, nil
}

func noRoom(err error) error {
	return fmt.Errorf("a large write needs room in %s; free some, or set TMPDIR to another folder: %w", os.TempDir(), err)
}

// Get returns bytes that the caller must not change.
func (s *Spool) Get(e Extent) ([]byte, error) {
	b, err := s.appendFromFile(nil, e)
	if e.size == 0 && err == nil {
		return e.memory, nil
	}
	return b, err
}

func (s *Spool) appendFromFile(dst []byte, e Extent) ([]byte, error) {
	s.mu.RLock()
	defer s.mu.RUnlock()
	if s.closed {
		return nil, ErrClosed
	}
	if e.size == 0 {
		return dst, nil
	}
	start := len(dst)
	dst = slices.Grow(dst, int(e.size))[:start+int(e.size)]
	_, err := s.file.ReadAt(dst[start:], e.offset)
	return dst, err
}

// OnDisk returns how many bytes are in the file.
func (s *Spool) OnDisk() int64 {
	s.mu.RLock()
	defer s.mu.RUnlock()
	return s.fileSize
}

// Close gives the space back.
func (s *Spool) Close() error {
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
