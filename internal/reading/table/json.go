package table

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
)

// objects is JSON Lines, or a JSON array of objects. The columns are all the keys in the file.
type objects struct {
	*text
	array   bool
	columns map[string]int
}

func (o *objects) describe() string {
	if o.array {
		return o.text.describe("JSON")
	}
	return o.text.describe("JSON Lines")
}

func (o *objects) header(ctx context.Context, _ Rater) (heading, error) {
	var names Row
	var members []Member
	o.columns = map[string]int{}
	err := o.items(ctx, false, func(items []string, first int) error {
		for i, item := range items {
			members, _ = Members(members[:0], item) // a bad item is reported with its row
			for _, m := range members {
				if _, seen := o.columns[m.Key]; seen {
					continue
				}
				if len(names.Cells) == MaxColumns {
					return &Error{first + i, fmt.Sprintf("the file has more than %d different keys", MaxColumns)}
				}
				key := strings.Clone(m.Key)
				o.columns[key] = len(names.Cells)
				names.Cells = append(names.Cells, Cell{Text: trim(key)})
			}
		}
		return nil
	})
	if err == nil && len(names.Cells) == 0 {
		err = &Error{1, "this is not JSON Lines; write one whole object on each line"}
	}
	return heading{rows: []Row{names}}, err
}

// items yields the file's objects in runs, each with the number of its first.
func (o *objects) items(ctx context.Context, counted bool, yield func(items []string, first int) error) error {
	if !o.array {
		return o.blocks(ctx, counted, lastLineEnd, func(data []byte, line int) error {
			block, err := o.decode(data)
			if err != nil {
				return err
			}
			return yield(strings.Split(block, "\n"), line)
		})
	}
	document, err := o.whole(counted, maxDocumentBytes)
	if err != nil {
		return err
	}
	items, err := Items([]byte(document))
	if err != nil {
		return err
	}
	return yield(items, 1)
}

func (o *objects) chunks(ctx context.Context, counted bool, yield func(Chunk) error) error {
	return o.items(ctx, counted, func(items []string, first int) error {
		return yield(func(yield func(*Row) bool) {
			row := Row{Cells: make([]Cell, len(o.columns))}
			var members []Member
			for i, item := range items {
				if item = trim(item); item == "" {
					continue
				}
				var err error
				clear(row.Cells)
				row.Number, row.Fault = first+i, ""
				if members, err = Members(members[:0], item); err != nil {
					row.Fault = err.Error()
				}
				for _, m := range members {
					if column, ok := o.columns[m.Key]; ok {
						row.Cells[column] = m.Value
					}
				}
				if (filled(row.Cells) || row.Fault != "") && !yield(&row) {
					return
				}
			}
		})
	})
}

// Items returns the elements of a JSON array, each as its own text.
func Items(array []byte) ([]string, error) {
	var raw []json.RawMessage
	if err := json.Unmarshal(array, &raw); err != nil {
		return nil, fmt.Errorf("this is not valid JSON: %w", err)
	}
	items := make([]string, len(raw))
	for i, item := range raw {
		items[i] = string(item)
	}
	return items, nil
}

// A Member is a key of a JSON object with its value.
type Member struct {
	Key   string
	Value Cell
}

// Members appends the members of a JSON object to dst. Unlike decoding into a map it keeps numbers
// as they are written, and refuses a key that is given twice.
func Members(dst []Member, object string) ([]Member, error) {
	object = strings.TrimLeft(object, jsonSpaces)
	if !strings.HasPrefix(object, "{") || !json.Valid([]byte(object)) {
		return dst, errors.New("this is not one whole JSON object")
	}
	for key, value := range rawMembers(object) {
		if len(dst) == MaxColumns {
			return dst, fmt.Errorf("the object has more than %d keys", MaxColumns)
		}
		if slices.ContainsFunc(dst, func(m Member) bool { return m.Key == key }) {
			return dst, fmt.Errorf("the key %.40q is given twice", key)
		}
		dst = append(dst, Member{key, jsonCell(value)})
	}
	return dst, nil
}

// cutValue takes the first value off valid JSON.
func cutValue(text string) (value, rest string) {
	depth, quoted := 0, false
	for i := 0; i < len(text); i++ {
		switch b := text[i]; {
		case quoted && b == '\\':
			i++
		case b == '"':
			quoted = !quoted
		case quoted:
		case b == '{' || b == '[':
			depth++
		case depth > 0 && (b == '}' || b == ']'):
			depth--
		case depth == 0 && (b <= ' ' || b == ',' || b == ':' || b == '}' || b == ']'):
			return text[:i], text[i:]
		}
	}
	return text, ""
}

func unquote(literal string) string {
	if !strings.Contains(literal, `\`) {
		return literal[1 : len(literal)-1]
	}
	var text string
	_ = json.Unmarshal([]byte(literal), &text) // the whole object was found valid
	return text
}

func jsonCell(literal string) Cell {
	switch literal[0] {
	case '"':
		return Cell{Text: trim(unquote(literal))}
	case 'n':
		return Cell{}
	case 't', 'f':
		return Cell{Text: literal}
	case '{', '[':
		return Cell{"holds a list or an object, where one value is needed", Broken}
	}
	return Cell{literal, Numeric}
}
