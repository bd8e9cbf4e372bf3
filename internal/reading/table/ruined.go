package table

import (
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
)

// CheckRuined returns an error if text was once read in the wrong encoding and saved so. The file is then
// valid in its own encoding, and no option can bring the letters back for certain.
func CheckRuined(text string) error {
	was := ""
	switch {
	case hasLostLetters(text):
	case strings.IndexFunc(text, func(r rune) bool { return r >= utf8.RuneSelf }) < 0:
		return nil
	default:
		if was = recovered(text); was == "" {
			return nil
		}
		was = fmt.Sprintf(" (it may have been %.40q)", was)
	}
	return fmt.Errorf("%.40q is text that was ruined by being saved in the wrong encoding%s; import the original file, or export it again as UTF-8", text, was)
}

// hasLostLetters reports whether a whole word was replaced by question marks, or by the sign for an unknown
// letter as windows-1251 and windows-1252 show it.
func hasLostLetters(text string) bool {
	return strings.HasPrefix(text, "???") || strings.Contains(text, " ???") || strings.Contains(text, `"???`) ||
		strings.Contains(text, "пїЅ") || strings.Contains(text, "ï¿½")
}

// recovered returns what text was before a wrong decoding, or nothing if it looks sound.
func recovered(text string) string {
	// UTF-8 that was read as a code page. Sound text is hardly ever valid UTF-8 by chance, and then only
	// a letter or two of it: Её.
	for _, c := range []struct {
		page  *charmap.Charmap
		leads string // the first bytes of Cyrillic and Latin letters, as the page shows them
		least int
	}{{charmap.Windows1251, "РСТУГ", 2}, {charmap.Windows1252, "ÐÑÒÓÃÄÅÉ", 1}} {
		if !strings.ContainsAny(text, c.leads) {
			continue
		}
		if data, ok := bytesIn(c.page, text); ok && utf8.Valid(data) && len(data)-utf8.RuneCount(data) >= c.least {
			return string(data)
		}
	}
	// Windows-1251 that was read as windows-1252: whole words of accented letters.
	const shortestWord = 4
	for word := range strings.FieldsFuncSeq(text, func(r rune) bool { return !unicode.IsLetter(r) }) {
		if len(word) >= 2*shortestWord && !strings.ContainsFunc(word, func(r rune) bool { return r < 'À' || r > 'ÿ' }) {
			data, _ := bytesIn(charmap.Windows1252, text)
			original, _ := charmap.Windows1251.NewDecoder().Bytes(data) // a code page cannot fail
			return string(original)
		}
	}
	return ""
}

func bytesIn(page *charmap.Charmap, text string) (data []byte, whole bool) {
	whole = true
	for _, r := range text {
		b, ok := page.EncodeRune(r)
		if !ok && r < 0xA0 { // bytes that the page leaves undefined are passed through as they are
			b, ok = byte(r), true
		}
		data, whole = append(data, b), whole && ok
	}
	return data, whole
}
