package digest

import "strings"

// A numbering gives names the numbers 0, 1, 2… as it meets them.
type numbering struct {
	names   []string
	numbers map[string]int
}

func (n *numbering) number(name string) int {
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

// A nameCache has the numbers of names that fit in a word. Three look-ups a trade in a map would be the
// dearest part of a digest.
type nameCache struct {
	keys    [1 << cacheBits]uint64 // zero is free
	numbers [1 << cacheBits]int32  // plus one
	filled  int
}

const cacheBits = 10

// slot returns where a key is, or else where it belongs.
func (c *nameCache) slot(key uint64) uint64 {
	i := key * 0x9E3779B97F4A7C15 >> (64 - cacheBits) // Fibonacci hashing
	for c.keys[i] != key && c.keys[i] != 0 {
		i = (i + 1) % uint64(len(c.keys))
	}
	return i
}

// find returns -1 for a key that was not added, and for zero.
func (c *nameCache) find(key uint64) int { return int(c.numbers[c.slot(key)]) - 1 }

func (c *nameCache) add(key uint64, number int) {
	if key != 0 && c.filled < len(c.keys)/2 {
		i := c.slot(key)
		c.keys[i], c.numbers[i], c.filled = key, int32(number)+1, c.filled+1
	}
}
