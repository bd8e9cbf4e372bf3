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
	packed := uint64(1)
	for i := range min(len(name), maxPacked) {
		packed = packed<<8 | uint64(name[i])
	}
	return n.numberPacked(name, packed)
}

// maxPacked is the length of the longest name that fits a word after a leading 1. That marks the length,
// and tells a name from an empty slot.
const maxPacked = 7

// numberPacked is number for a caller that has packed the name already, if it is short enough.
func (n *numbering) numberPacked(name string, packed uint64) int {
	if n.recent == nil || len(name) > maxPacked {
		if n.asked++; n.recent == nil && n.asked > 1<<recentBits/4 {
			n.recent = new([1 << recentBits]slot)
		}
		return n.lookUp(name)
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
