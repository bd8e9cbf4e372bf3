package suggest

import (
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestNearest(t *testing.T) {
	known := []string{"KASE", "KZTK", "KZTO", "BA", "ba", "free_float", "base_value", "цена"}
	for range 2 {
		for word, want := range map[string]string{
			"kase": "KASE", "KAES": "KASE", "KAS": "KASE", "КАSЕ": "KASE", "ВА": "BA", "ba": "ba",
			"KZTX": "KZTK", "freefloat": "free_float", "base-valeu": "base_value", "Цены": "цена",
			"": "", "BM": "", "HSBK": "", "volume": "", strings.Repeat("K", 100_000): "",
		} {
			got, ok := Nearest(word, known)
			assert.Equal(t, want, got, word)
			assert.Equal(t, want != "", ok, word)
		}
		slices.Reverse(known)
	}
}

func TestHint(t *testing.T) {
	known := []string{"KASE", "КСЕL", "цена"}
	for word, want := range map[string]string{
		"kase": "; did you mean KASE?",
		"КАSЕ": "; did you mean KASE? (what was given has Cyrillic letters that look Latin)",
		"KCEL": "; did you mean КСЕL? (that name has Cyrillic letters that look Latin)",
		"цены": "; did you mean цена?",
		"KASE": "",
		"MSE":  "",
	} {
		assert.Equal(t, want, Hint(word, known), word)
	}
}
