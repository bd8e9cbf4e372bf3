package events

import "strings"

// A Name is what the market, or one of its indices, is called in one language. It is for the public
// site and the bulletin, and moves no figure.
type Name struct {
	Index    string // empty for the market
	Language string // its ISO 639-1 code, such as kk
	Name     string
}

// Type is [TypeName].
func (*Name) Type() Type { return TypeName }

// Day is zero: a name holds from the beginning.
func (*Name) Day() Date { return 0 }

func (e *Name) fields(c *codec) {
	c.name("index", &e.Index, optional)
	c.name("language", &e.Language, required)
	c.text("name", &e.Name, required)
	isCode := len(e.Language) == 2 && !strings.ContainsFunc(e.Language, func(r rune) bool { return r < 'a' || r > 'z' })
	c.must(isCode, "language", "is not a code of two letters, such as kk")
}
