package store

import (
	"bytes"
	"fmt"
	"sort"
	"sync"
)

// maxBundled is how many events the batches that share a part may have in all.
const maxBundled = 1024

// A bundle is the batches whose bodies are one part of a pack. A live feed makes a batch of nearly each
// trade, and a zip file with a part for each could not be opened.
type bundle []Header

func (b bundle) name() string { return fmt.Sprintf("bodies/%012d-%s.txt", b[0].First, b[0].Type) }

// joins reports whether a batch belongs to the bundle just before it, which starts with first.
func (h Header) joins(first Header) bool {
	return first.Type.Daily() && h.Type == first.Type && h.Date == first.Date && h.Last() < first.First+maxBundled
}

// bundles returns the parts that a scope needs. They follow from the headers alone, so a reader knows what to expect.
func (s Scope) bundles(headers []Header) []bundle {
	var all []bundle
	for i := 0; i < len(headers); {
		first, end := headers[i], i+1
		for end < len(headers) && headers[end].joins(first) {
			end++
		}
		if s.needs(first) {
			all = append(all, headers[i:end])
		}
		i = end
	}
	return all
}

// split cuts a part into its bodies. The last gets all that is left, so that every byte is under some hash.
func (b bundle) split(part []byte) [][]byte {
	bodies := make([][]byte, len(b))
	for i, h := range b[:len(b)-1] {
		rest := part
		for range h.Count {
			_, rest, _ = bytes.Cut(rest, []byte("\n"))
		}
		bodies[i], part = part[:len(part)-len(rest)], rest
	}
	bodies[len(b)-1] = part
	return bodies
}

// An unbundler gives the bodies of a pack, and keeps the last few shared parts unpacked.
type unbundler struct {
	bundles []bundle
	read    func(name string) ([]byte, error)

	mu   sync.Mutex
	kept [16]struct { // by the bundle's number, modulo their count
		number int
		bodies func() ([][]byte, error)
	}
}

func (u *unbundler) body(h Header) ([]byte, error) {
	number := sort.Search(len(u.bundles), func(i int) bool { return u.bundles[i][0].First > h.First }) - 1
	if number < 0 {
		return nil, errMissing
	}
	b := u.bundles[number]
	if len(b) == 1 {
		return u.read(b.name())
	}
	bodies, err := u.unpacked(number)()
	if err != nil {
		return nil, err
	}
	return bytes.Clone(bodies[sort.Search(len(b)-1, func(i int) bool { return b[i].First >= h.First })]), nil
}

func (u *unbundler) unpacked(number int) func() ([][]byte, error) {
	u.mu.Lock()
	defer u.mu.Unlock()
	slot := &u.kept[number%len(u.kept)]
	if slot.bodies == nil || slot.number != number {
		slot.number, slot.bodies = number, sync.OnceValues(func() ([][]byte, error) {
			part, err := u.read(u.bundles[number].name())
			return u.bundles[number].split(part), err
		})
	}
	return slot.bodies
}

func (u *unbundler) forget() {
	u.mu.Lock()
	defer u.mu.Unlock()
	clear(u.kept[:])
}
