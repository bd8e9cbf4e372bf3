package table

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	utf16 "golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

const byteOrderMark = "\ufeff"

// CheckEncoding returns an error unless name is empty or an encoding that can be read.
func CheckEncoding(name string) error {
	switch plainName(name) {
	case "", "utf8", "utf16", "utf16le", "utf16be":
		return nil
	}
	if codePage(name) == nil {
		return fmt.Errorf("%q is not a known encoding; use utf-8, utf-16, windows-1250 to windows-1258, "+
			"iso-8859-1, cp866, koi8-r, macintosh or mac-cyrillic", name)
	}
	return nil
}

func plainName(name string) string {
	return strings.NewReplacer("-", "", "_", "", " ", "").Replace(strings.ToLower(name))
}

func codePage(name string) *charmap.Charmap {
	name = plainName(name)
	for _, prefix := range []string{"windows", "win", "cp", "ibm"} {
		name = strings.TrimPrefix(name, prefix)
	}
	return map[string]*charmap.Charmap{
		"1250": charmap.Windows1250, "1251": charmap.Windows1251, "1252": charmap.Windows1252,
		"1253": charmap.Windows1253, "1254": charmap.Windows1254, "1255": charmap.Windows1255,
		"1256": charmap.Windows1256, "1257": charmap.Windows1257, "1258": charmap.Windows1258,
		"iso88591": charmap.Windows1252, "latin1": charmap.Windows1252, "866": charmap.CodePage866,
		"koi8r": charmap.KOI8R, "macintosh": charmap.Macintosh, "maccyrillic": charmap.MacintoshCyrillic,
	}[name]
}

// wideEncoding recognises UTF-16 and UTF-32 by their byte-order marks, and UTF-16 without one by the
// zero half of every digit and delimiter.
func wideEncoding(head []byte, named string) (encoding.Encoding, string) {
	var zeros [2]int
	sample := head[:min(len(head), 4096)]
	for i, b := range sample {
		if b == 0 {
			zeros[i%2]++
		}
	}
	starts := func(mark string) bool { return bytes.HasPrefix(head, []byte(mark)) }
	named = plainName(named)
	switch some := len(sample) / 16; {
	case starts("\xff\xfe\x00\x00"), starts("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), "UTF-32"
	case starts("\xff\xfe"), starts("\xfe\xff"), zeros[1] > some+4*zeros[0], zeros[1] > 0 && named == "utf16le":
		return utf16.UTF16(utf16.LittleEndian, utf16.UseBOM), "UTF-16"
	case zeros[0] > some+4*zeros[1], zeros[0] > 0 && named == "utf16be":
		return utf16.UTF16(utf16.BigEndian, utf16.UseBOM), "UTF-16"
	}
	return nil, ""
}

// A charset is an encoding in which ASCII is itself. What it cannot read becomes U+FFFD, which is
// refused only in a cell that is used.
type charset struct {
	name   string
	decode func([]byte) string
}

func utf8Charset() charset {
	return charset{"UTF-8", func(data []byte) string {
		if utf8.Valid(data) {
			return string(data)
		}
		return strings.ToValidUTF8(string(data), string(utf8.RuneError))
	}}
}

func byteCharset(name string, letter func(byte) rune) charset {
	return charset{name, func(data []byte) string {
		var out strings.Builder
		out.Grow(len(data) + len(data)/2)
		for line := range bytes.Lines(data) {
			// A line of UTF-8 among the others was pasted from another file, and the page would garble it.
			pasted := utf8.Valid(line) && len(line)-utf8.RuneCount(line) > 1
			for _, b := range line {
				switch {
				case b < utf8.RuneSelf:
					out.WriteByte(b)
				case pasted:
					out.WriteRune(utf8.RuneError)
				default:
					out.WriteRune(letter(b))
				}
			}
		}
		return out.String()
	}}
}

// findCharset judges by the first lines that are not ASCII, wherever in the file they are.
func (t *text) findCharset(ctx context.Context) (charset, error) {
	var sample []byte
	anywhere := func(data []byte) int {
		if end := lastLineEnd(data); end > 0 {
			return end
		}
		return len(data)
	}
	err := t.blocks(ctx, false, anywhere, func(data []byte, _ int) error {
		for line := range bytes.Lines(data) {
			if !isASCII(line) {
				sample = append(sample, line...)
			}
		}
		if len(sample) > headBytes {
			return errEnough
		}
		return nil
	})
	if err != nil && !errors.Is(err, errEnough) {
		return charset{}, err
	}
	named := t.file.options.Encoding
	if mostlyUTF8(sample) || plainName(named) == "utf8" {
		return utf8Charset(), nil
	}
	if page := codePage(named); page != nil {
		return byteCharset(named, page.DecodeByte), nil
	}
	return guessCodePage(sample), nil
}

func mostlyUTF8(sample []byte) bool {
	balance := 0
	for len(sample) > 0 {
		r, size := utf8.DecodeRune(sample)
		if size > 1 {
			balance++
		} else if r == utf8.RuneError {
			balance--
		}
		sample = sample[size:]
	}
	return balance >= 0
}

// guessCodePage tells the alphabets apart by their words: a Cyrillic word has no ASCII letter, and a
// word with accents has mostly those.
func guessCodePage(sample []byte) charset {
	var cyrillic, latin, odd int
	asCyrillic, _ := charmap.Windows1251.NewDecoder().Bytes(sample) // a code page cannot fail
	for word := range strings.FieldsFuncSeq(string(asCyrillic), func(r rune) bool { return !unicode.IsLetter(r) }) {
		letters := []rune(word)
		high := len(word) - len(letters)
		switch {
		case high == 0, len(letters) == 1:
		case strings.ContainsAny(word, "ЂЃѓЉЊЌЋЏђљњќћџЎўЈјЅѕҐґµ"), high == len(letters) && jumbled(letters):
			odd++ // as the letters of other encodings look in windows-1251
		case high == len(letters):
			cyrillic++
		case strings.ContainsFunc(word, func(r rune) bool { return r >= utf8.RuneSelf && !strings.ContainsRune("АВЕКМНОРСТХ", r) }):
			latin++ // and not a symbol that was typed with Cyrillic look-alikes
		}
	}
	for _, sign := range "¤¦¬±¶·" { // more often half of an East Asian character than itself
		odd += bytes.Count(asCyrillic, []byte(string(sign)))
	}
	switch {
	case cyrillic > latin+4*odd:
		return byteCharset("windows-1251", charmap.Windows1251.DecodeByte)
	case latin > 4*(cyrillic+odd):
		// The two pages differ in six letters, which are Turkic in one and Icelandic in the other.
		for _, b := range []byte("\xd0\xdd\xde\xf0\xfd\xfe") {
			if bytes.IndexByte(sample, b) >= 0 {
				return byteCharset("windows-1254", charmap.Windows1254.DecodeByte)
			}
		}
		return byteCharset("windows-1252", charmap.Windows1252.DecodeByte)
	}
	return byteCharset("an unknown code page", func(b byte) rune {
		if r := charmap.Windows1251.DecodeByte(b); odd == 0 && r == charmap.Windows1252.DecodeByte(b) {
			return r // spaces, dashes and quotation marks
		}
		return utf8.RuneError
	})
}

// jumbled reports whether a word mixes its cases as wrongly decoded text does, and not as МосБиржа does.
func jumbled(letters []rune) bool {
	for i := 1; i < len(letters); i++ {
		if unicode.IsUpper(letters[i]) && unicode.IsLower(letters[i-1]) && (i == 1 || unicode.IsUpper(letters[i-2]) && i > 2) {
			return true
		}
	}
	return false
}

func isASCII(data []byte) bool {
	var seen uint64
	for ; len(data) >= 32; data = data[32:] {
		seen |= binary.LittleEndian.Uint64(data) | binary.LittleEndian.Uint64(data[8:]) |
			binary.LittleEndian.Uint64(data[16:]) | binary.LittleEndian.Uint64(data[24:])
	}
	for _, b := range data {
		seen |= uint64(b)
	}
	return seen&0x8080808080808080 == 0
}
