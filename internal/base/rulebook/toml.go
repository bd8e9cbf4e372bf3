package rulebook

import (
	"slices"
	"strings"

	"github.com/pelletier/go-toml/v2/unstable"
)

// scan reads TOML's syntax tree, which alone has lines. What the sections mean is for a [form] to say.
func scan(toml string) ([]*section, []Mistake) {
	var f form
	var parser unstable.Parser
	parser.Reset([]byte(toml))
	line, counted, repeats := 1, 0, map[string]int{}
	for parser.NextExpression() {
		node := parser.Expression()
		var parts []string
		for keys := node.Key(); keys.Next(); {
			parts = append(parts, strings.ToLower(string(keys.Node().Data)))
			offset := int(keys.Node().Raw.Offset)
			line, counted = line+strings.Count(toml[counted:offset], "\n"), offset
		}
		switch name := strings.Join(parts, "."); node.Kind {
		case unstable.KeyValue:
			f.addEntry(entry{key: name, line: line}, node.Value())
		case unstable.ArrayTable:
			repeats[name]++
			f.sections = append(f.sections, &section{name: name, number: repeats[name], line: line})
		default:
			if slices.ContainsFunc(f.sections, func(s *section) bool { return s.name == name }) {
				f.fail(line, "", "[%s] is given twice", name)
			}
			f.sections = append(f.sections, &section{name: name, line: line})
		}
	}
	if err := parser.Error(); err != nil {
		f.fail(line, "", "what follows this line is not TOML: %v", err)
	}
	return f.sections, f.mistakes
}

func (f *form) addEntry(e entry, value *unstable.Node) {
	if len(f.sections) == 0 {
		f.fail(e.line, e.key, "is outside any section; put it under [rulebook]")
		return
	}
	s := f.sections[len(f.sections)-1]
	if slices.ContainsFunc(s.entries, func(other entry) bool { return other.key == e.key }) {
		f.fail(e.line, e.key, "is given twice")
		return
	}
	items := []*unstable.Node{value}
	if value.Kind == unstable.Array {
		items = nil
		for children := value.Children(); children.Next(); {
			items = append(items, children.Node())
		}
	}
	for _, item := range items {
		if item.Kind == unstable.Array || item.Kind == unstable.InlineTable {
			f.fail(e.line, e.key, "must be text, a number, a date, true or false, or a list of them")
			return
		}
		e.values = append(e.values, strings.TrimSpace(string(item.Data)))
	}
	s.entries = append(s.entries, e)
}

var quoter = strings.NewReplacer(`\`, `\\`, `"`, `\"`, "\n", `\n`, "\r", `\r`)

// format writes sections as TOML.
func format(sections []*section) string {
	var out strings.Builder
	for i, s := range sections {
		if i > 0 {
			out.WriteString("\n")
		}
		for line := range strings.Lines(s.help) {
			out.WriteString("# " + strings.TrimSuffix(line, "\n") + "\n")
		}
		out.WriteString(s.heading() + "\n")
		for _, e := range s.entries {
			out.WriteString(e.key + " = " + e.formatValues() + "\n")
		}
	}
	return out.String()
}

func (e entry) formatValues() string {
	const longestLine = 60
	if e.unquoted {
		return e.values[0]
	}
	quoted := make([]string, len(e.values))
	for i, value := range e.values {
		quoted[i] = `"` + quoter.Replace(value) + `"`
	}
	switch joined := strings.Join(quoted, ", "); {
	case !e.list:
		return joined
	case len(quoted) == 1 || len(joined) <= longestLine:
		return "[" + joined + "]"
	}
	return "[\n  " + strings.Join(quoted, ",\n  ") + ",\n]"
}
