package digest

import "strings"

// A numbering gives names the numbers 0, 1, 2… as it meets them.
//
// Three look-ups a trade make the map the dearest part of a digest, so a small table in front of it
// remembers short names, packed into a word.
type numbering struct {
	names   []string
	numbers map[string]int
	asked   int
	recent  *[1 << recentBits]slot // nil until it would pay, which for a live feed's batch it never does
}

type slot struct {
	packed uint64
	number int
}

const recentBits = 10

func (n *numbering) number(name string) int {
	if n.recent == nil {
		if n.asked++; n.asked > 1<<recentBits/4 {
			n.recent = new([1 << recentBits]slot)
		}
		return n.lookUp(name)
	}
	if len(name) > 7 {
		return n.lookUp(name)
	}
	packed := uint64(1) // marks the length, and tells a name from an empty slot
	for i := range len(name) {
		packed = packed<<8 | uint64(name[i])
	}
	s := &n.recent[packed*0x9E3779B97F4A7C15>>(64-recentBits)] // Fibonacci hashing
	if s.packed != packed {
		s.packed, s.number = packed, n.lookUp(name)
	}
	return s.number
}

func (n *numbering) lookUp(name string) int {
	number, known := n.numbers[name]
	if !known {
		if n.numbers == nil {
			n.numbers = map[string]int{}
		}
		name, number = strings.Clone(name), len(n.names)
		n.names, n.numbers[name] = append(n.names, name), number
	}
	return number
}
