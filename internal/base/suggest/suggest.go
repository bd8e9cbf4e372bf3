// Package suggest finds the name that a mistyped word was meant to be.
package suggest

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/agnivade/levenshtein"
)

// Nearest returns the known name most like word, if any is close enough to be a slip for it. Case
// and the difference between Cyrillic and Latin look-alikes are ignored. The order of known does
// not matter.
func Nearest(word string, known []string) (string, bool) {
	folded := fold(word)
	length := utf8.RuneCountInString(folded)
	allowed := min(length/3, 3) // in a short word, two slips make another word
	best, least := "", allowed+1
	for _, name := range known {
		if name == word {
			return name, true
		}
		if n := utf8.RuneCountInString(name); n < length-allowed || n > length+allowed {
			continue
		}
		if d := distance(folded, fold(name)); d < least || d == least && name < best {
			best, least = name, d
		}
	}
	return best, least <= allowed
}

// Hint returns the end of a message about an unknown word, such as "; did you mean KASE?", or "" if
// there is nothing to suggest.
func Hint(word string, known []string) string {
	name, ok := Nearest(word, known)
	if !ok || name == word {
		return ""
	}
	hint := "; did you mean " + name + "?"
	switch typed, meant := lookAlikes(word), lookAlikes(name); {
	case typed > meant:
		hint += " (what was given has Cyrillic letters that look Latin)"
	case typed < meant && fold(word) == fold(name):
		hint += " (that name has Cyrillic letters that look Latin)"
	}
	return hint
}

// distance is the edit distance, except that one swap of neighbours counts as one slip, not two.
func distance(a, b string) int {
	d := levenshtein.ComputeDistance(a, b)
	if d == 2 {
		r := []rune(a)
		for i := 1; i < len(r); i++ {
			r[i-1], r[i] = r[i], r[i-1]
			if string(r) == b {
				return 1
			}
			r[i-1], r[i] = r[i], r[i-1]
		}
	}
	return d
}

// The capitals of the Russian, Kazakh and other Cyrillic alphabets that pass for Latin ones, and
// those Latin ones in the same order.
const (
	cyrillic = "АВЕКМНОРСТУХІЈЅҮҺ"
	latin    = "ABEKMHOPCTYXIJSYH"
)

// twin returns the Latin capital that r, in either case, passes for.
func twin(r rune) (rune, bool) {
	const cyrillicBytes = 2
	if i := strings.IndexRune(cyrillic, unicode.ToUpper(r)); i >= 0 {
		return rune(latin[i/cyrillicBytes]), true
	}
	return r, false
}

func fold(word string) string {
	return strings.Map(func(r rune) rune {
		r, _ = twin(r)
		return unicode.ToUpper(r)
	}, word)
}

func lookAlikes(word string) (count int) {
	for _, r := range word {
		if _, ok := twin(r); ok {
			count++
		}
	}
	return count
}
