package spool

import (
	"sync"
	"unsafe"
)

const (
	partitionsMemory = 24 << 20  // how much all partitions together hold before they are written out
	writeBytes       = 256 << 10 // how much is gathered for one write
	directBytes      = 16 << 10  // the least that is worth a write of its own
)

// Partitions sorts any amount of data by key, in bounded memory. An import must see each market day whole, to
// find duplicates, but a file may come in any order and be larger than memory.
//
// Its zero value is empty, and it is safe for concurrent use.
type Partitions[K comparable] struct {
	mu    sync.Mutex
	byKey map[K]*partition
	held  int
	disk  Spool // which keeps nothing in memory
}

type partition struct {
	extents []Extent
	chunks  []string // what is not yet on disk
	size    int64
}

// Add appends a copy of some bytes to a partition.
func (s *Partitions[K]) Add(key K, data []byte) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	p := s.byKey[key]
	if p == nil {
		if s.byKey == nil {
			s.byKey = map[K]*partition{}
		}
		p = &partition{}
		s.byKey[key] = p
	}
	p.size += int64(len(data))
	// Once the data is known not to fit, a large part is not gathered first. That saves two copies of it.
	if len(data) >= directBytes && len(p.chunks) == 0 && s.disk.OnDisk() > 0 {
		e, err := s.disk.Put(data)
		p.extents = append(p.extents, e)
		return err
	}
	const overhead = 32 // of a chunk, which matters when each is one row
	p.chunks = append(p.chunks, string(data))
	if s.held += len(data) + overhead; s.held < partitionsMemory {
		return nil
	}
	return s.spill()
}

func (s *Partitions[K]) spill() error {
	var buffer []byte
	for _, p := range s.byKey {
		for i, chunk := range p.chunks {
			if buffer = append(buffer, chunk...); len(buffer) < writeBytes && i+1 < len(p.chunks) {
				continue
			}
			e, err := s.disk.Put(buffer)
			if err != nil {
				return err
			}
			p.extents, buffer = append(p.extents, e), buffer[:0]
		}
		p.chunks = nil
	}
	s.held = 0
	return nil
}

// Sizes returns the size in bytes of each partition.
func (s *Partitions[K]) Sizes() map[K]int64 {
	s.mu.Lock()
	defer s.mu.Unlock()
	sizes := make(map[K]int64, len(s.byKey))
	for key, p := range s.byKey {
		sizes[key] = p.size
	}
	return sizes
}

// Read returns a partition, with its parts in the order in which they were added. Nothing may be added
// while it runs.
func (s *Partitions[K]) Read(key K) (string, error) {
	p := s.byKey[key]
	if p == nil {
		return "", nil
	}
	all := make([]byte, 0, p.size)
	for _, e := range p.extents {
		var err error
		if all, err = s.disk.appendFromFile(all, e); err != nil {
			return "", err
		}
	}
	for _, chunk := range p.chunks {
		all = append(all, chunk...)
	}
	return unsafe.String(unsafe.SliceData(all), len(all)), nil //nolint:gosec // nothing else refers to the bytes, and a copy would double a large day's memory
}

// Close gives the space back.
func (s *Partitions[K]) Close() error {
	s.byKey = nil
	return s.disk.Close()
}
