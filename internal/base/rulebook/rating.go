package rulebook

import (
	"slices"
	"strings"
)

// The scales of S&P and Fitch and of Moody's, notch for notch, best first.
var (
	letterScale = strings.Fields("AAA AA+ AA AA- A+ A A- BBB+ BBB BBB- BB+ BB BB- B+ B B- CCC+ CCC CCC- CC C RD SD D")
	moodysScale = strings.Fields("AAA AA1 AA2 AA3 A1 A2 A3 BAA1 BAA2 BAA3 BA1 BA2 BA3 B1 B2 B3 CAA1 CAA2 CAA3 CA C")
)

// dashes mends the minus signs that come with a rating copied from a report.
var dashes = strings.NewReplacer("\u2212", "-", "\u2013", "-")

// Notch returns how many notches a rating lies below the best. Of "BB+/B" it takes the long-term part.
func Notch(rating string) (notch int, known bool) {
	rating, _, _ = strings.Cut(strings.ToUpper(dashes.Replace(rating)), "/")
	notch = max(slices.Index(letterScale, rating), slices.Index(moodysScale, rating))
	return notch, notch >= 0
}

// Unrated reports whether a rating's value says that there is none any more.
func Unrated(rating string) bool {
	return slices.Contains([]string{"withdrawn", "none", "nr", "wr", "wd"}, strings.ToLower(rating))
}
