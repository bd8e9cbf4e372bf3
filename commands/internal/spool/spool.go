// Package spool partitions any amount of data by key, in bounded memory, spilling to a temporary file.
//
// An import must see each market day whole, to find duplicates, but a file may come in any order and
// be larger than memory. So its rows are first partitioned by day.
package spool

import (
	"bufio"
	"fmt"
	"os"
	"sync"
	"unsafe"
)

// inMemory is how much all partitions together hold before they are written out.
const inMemory = 24 << 20

// A Spool is a set of partitions. Its zero value is empty, and it is safe for concurrent use.
type Spool[K comparable] struct {
	mu         sync.Mutex
	partitions map[K]*partition
	held       int
	file       *os.File // nil until it is needed
	end        int64
}

type partition struct {
	extents []extent
	chunks  []string // what is not yet in the file
	size    int64
}

type extent struct{ offset, size int64 }

// Add appends a copy of some bytes to a partition.
func (s *Spool[K]) Add(key K, data []byte) error {
	chunk := string(data)
	s.mu.Lock()
	defer s.mu.Unlock()
	p := s.partitions[key]
	if p == nil {
		if s.partitions == nil {
			s.partitions = map[K]*partition{}
		}
		p = &partition{}
		s.partitions[key] = p
	}
	const overhead = 32 // of a chunk, which matters when each is one row
	p.chunks, p.size = append(p.chunks, chunk), p.size+int64(len(chunk))
	if s.held += len(chunk) + overhead; s.held < inMemory {
		return nil
	}
	if err := s.spill(); err != nil {
		return fmt.Errorf("the import needs room in the temporary folder (TMPDIR): %w", err)
	}
	return nil
}

func (s *Spool[K]) spill() (err error) {
	if s.file == nil {
		if s.file, err = os.CreateTemp("", "indexledger-spool-"); err != nil {
			return err
		}
		// Where the system lets an open file lose its name, even a kill leaves nothing behind.
		os.Remove(s.file.Name())
	}
	out := bufio.NewWriterSize(s.file, 256<<10)
	for _, p := range s.partitions {
		start := s.end
		for _, chunk := range p.chunks {
			n, _ := out.WriteString(chunk) // Flush reports any error
			s.end += int64(n)
		}
		if p.chunks = nil; s.end > start {
			p.extents = append(p.extents, extent{start, s.end - start})
		}
	}
	s.held = 0
	return out.Flush()
}

// Sizes returns the size in bytes of each partition.
func (s *Spool[K]) Sizes() map[K]int64 {
	s.mu.Lock()
	defer s.mu.Unlock()
	sizes := make(map[K]int64, len(s.partitions))
	for key, p := range s.partitions {
		sizes[key] = p.size
	}
	return sizes
}

// Read returns a partition, with its parts in the order in which they were added. Nothing may be added
// while it runs.
func (s *Spool[K]) Read(key K) (string, error) {
	p := s.partitions[key]
	if p == nil {
		return "", nil
	}
	all := make([]byte, 0, p.size)
	for _, e := range p.extents {
		if _, err := s.file.ReadAt(all[len(all):len(all)+int(e.size)], e.offset); err != nil {
			return "", err
		}
		all = all[:len(all)+int(e.size)]
	}
	for _, chunk := range p.chunks {
		all = append(all, chunk...)
	}
	return unsafe.String(unsafe.SliceData(all), len(all)), nil //nolint:gosec // nothing else refers to the bytes, and a copy would double a large day's memory
}

// Close gives the space back.
func (s *Spool[K]) Close() error {
	if s.partitions = nil; s.file == nil {
		return nil
	}
	defer os.Remove(s.file.Name())
	return s.file.Close()
}
