package intake

import (
	"context"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/pelletier/go-toml/v2"
	"github.com/pelletier/go-toml/v2/unstable"

	"github.com/indexledger/indexledger/commands"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/locale"
	"github.com/indexledger/indexledger/internal/base/rulebook"
	"github.com/indexledger/indexledger/internal/reading/table"
)

const maxMarketBytes = 1 << 20

func (s *session) readMarketFile(ctx context.Context, j *job) error {
	options, _ := s.forTable() // Validate has returned its error
	text, encoding, digest, err := table.ReadText(ctx, j.Open, options, maxMarketBytes)
	var notes []string
	if err == nil {
		text, notes, err = checkTOML(text)
	}
	if err != nil {
		j.outcomes[0] = refused(j.Name, err)
		return nil // it is now a fault, to be listed with the others
	}
	m := marketFile{source: j.Name}
	kind := "market"
	if rulebook.IsFile(text) {
		kind = "rulebook"
		m.rows, m.faults = parseRulebook(j.Name, text)
	} else {
		m.parse(text)
	}
	out := &outcome{reading: Reading{Source: j.Name, Kind: kind, Rows: len(m.rows), How: "TOML, " + encoding, Notes: notes}, faults: m.faults}
	if j.outcomes[0] = out; len(m.faults) > 0 {
		return nil
	}
	for _, row := range m.rows {
		if market, ok := row.Event.(*events.Market); ok {
			market.Currency = s.reference.currencyCode(market.Currency)
		}
	}
	s.noteReference(j.Name, m.rows)
	err = s.sink.Add(j.Name, m.rows)
	if refusal, ok := errors.AsType[*commands.Refusal](err); ok && len(refusal.Faults) > 0 {
		out.faults = refusal.Faults
		return nil
	} else if err == nil {
		s.sink.Seal(j.Name, digest)
	}
	return err
}

// checkTOML returns text if it is TOML, or else as it was before a word processor saw it.
func checkTOML(text string) (valid string, notes []string, err error) {
	if toml.Unmarshal([]byte(text), new(map[string]any)) == nil {
		return text, nil, nil
	}
	curlyValue := regexp.MustCompile(`(?m)^([^"'#\n]*=)?[ \t\[]*[“”„«‘’].*`)
	straighten := strings.NewReplacer("“", `"`, "”", `"`, "„", `"`, "«", `"`, "»", `"`, "‘", "'", "’", "'")
	text = curlyValue.ReplaceAllStringFunc(strings.ReplaceAll(text, "\u00a0", " "), straighten.Replace)
	err = toml.Unmarshal([]byte(text), new(map[string]any))
	if err == nil {
		return text, []string{"read curly quotation marks and non-breaking spaces as plain ones"}, nil
	}
	fault := &table.Error{Cause: "this is not TOML (" + strings.TrimPrefix(err.Error(), "toml: ") + ")"}
	if at, ok := errors.AsType[*toml.DecodeError](err); ok {
		fault.Row, _ = at.Position()
		fault.Cause += `; write text as "KZT", numbers as 0.15 and dates as 2024-12-31, each key once`
	}
	return "", nil, fault
}

// A marketFile reads market.toml from its syntax tree, which alone has lines, and numbers as written.
type marketFile struct {
	source string
	rows   []commands.Row
	faults []commands.Fault

	line    int
	section events.Event // nil outside a known one
	keys    []string     // of the section
	lost    bool         // whether the section was refused
}

func (m *marketFile) fail(key, cause string) {
	m.faults = append(m.faults, commands.Fault{Source: m.source, Row: m.line, Column: key, Cause: cause})
}

func (m *marketFile) parse(text string) {
	var parser unstable.Parser
	parser.Reset([]byte(text))
	counted := 0
	for m.line = 1; parser.NextExpression() && len(m.faults) <= maxFaults; {
		node := parser.Expression()
		var parts []string
		for keys := node.Key(); keys.Next(); {
			parts = append(parts, strings.ToLower(string(keys.Node().Data)))
			offset := int(keys.Node().Raw.Offset)
			m.line, counted = m.line+strings.Count(text[counted:offset], "\n"), offset
		}
		if key := strings.Join(parts, "."); node.Kind == unstable.KeyValue {
			m.set(key, node.Value())
		} else {
			m.open(key, node.Kind == unstable.ArrayTable)
		}
	}
	if len(m.faults) > 0 {
		return
	}
	if len(m.rows) == 0 {
		m.line = 0
		m.fail("", "there is no [market] or [[index]] in it")
	}
	m.linkNames()
	for _, row := range m.rows {
		if wrong, ok := errors.AsType[*events.FieldError](events.Validate(row.Event)); ok {
			m.line = row.Number
			m.fail(wrong.Field, wrong.Cause)
		}
	}
}

func (m *marketFile) open(name string, repeated bool) {
	m.section, m.keys, m.lost = nil, nil, false
	switch {
	case name == "market" && !repeated:
		m.section = &events.Market{}
	case name == "index" && repeated:
		m.section = &events.Index{}
	default:
		m.lost = true
		m.fail("", fmt.Sprintf("the section %.40q is not known; write [market] once, and [[index]] for each index", name))
		return
	}
	m.rows = append(m.rows, commands.Row{Number: m.line, Event: m.section})
}

func (m *marketFile) set(key string, node *unstable.Node) {
	values, err := tomlValues(node)
	switch {
	case m.lost:
		return
	case err != nil:
	case slices.Contains(m.keys, key):
		err = errors.New("is given twice")
	default:
		m.keys = append(m.keys, key)
		if language, translated := strings.CutPrefix(key, "name_"); translated && m.section != nil {
			err = m.addName(language, values)
			break
		}
		switch e := m.section.(type) {
		case *events.Market:
			err = setMarket(e, key, values)
		case *events.Index:
			err = setIndex(e, key, values)
		default:
			err = errors.New("is outside any section; put it under [market] or [[index]]")
		}
	}
	if err != nil {
		m.fail(key, err.Error())
	}
}

// addName takes a key such as name_kk, which is an event of its own.
func (m *marketFile) addName(language string, values []string) error {
	if len(values) > 1 {
		return errOneValue
	}
	name := &events.Name{Language: language, Name: values[0]}
	m.rows = append(m.rows, commands.Row{Number: m.line, Event: name})
	return locale.Check(language)
}

// linkNames gives each name the index of its section, whose id may have come after it.
func (m *marketFile) linkNames() {
	index := ""
	for _, row := range m.rows {
		switch e := row.Event.(type) {
		case *events.Name:
			e.Index = index
		case *events.Index:
			index = e.ID
		default:
			index = ""
		}
	}
}

var errOneValue = errors.New("takes one value, not a list")

func setMarket(e *events.Market, key string, values []string) (err error) {
	switch value := values[0]; {
	case len(values) > 1:
		err = errOneValue
	case key == "name":
		e.Name = value
	case key == "currency":
		e.Currency = currencyCode(value)
	case key == "timezone":
		e.Timezone = value
		_, err = loadZone(value)
	default:
		err = errors.New("is not a key of [market], which has name, currency and timezone, and translations such as name_kk")
	}
	return err
}

func setIndex(e *events.Index, key string, values []string) (err error) {
	switch value := values[0]; key {
	case "id":
		e.ID = value
	case "effective":
		e.Effective, err = events.ParseDate(value)
	case "preset":
		e.Preset = strings.ToLower(value)
	case "reason":
		e.Reason = value
	case "minutes":
		e.Minutes = value
	default:
		for _, value := range values {
			e.Parameters = append(e.Parameters, events.Parameter{Name: key, Value: value})
		}
		return nil
	}
	if len(values) > 1 {
		return errOneValue
	}
	return err
}

// tomlValues returns a value, or those of a list. An empty list is one empty value.
func tomlValues(node *unstable.Node) (values []string, err error) {
	if node.Kind != unstable.Array {
		value, err := tomlValue(node)
		return []string{value}, err
	}
	for items := node.Children(); items.Next(); {
		value, err := tomlValue(items.Node())
		if err != nil {
			return nil, err
		}
		values = append(values, value)
	}
	if values == nil {
		values = []string{""}
	}
	return values, nil
}

func tomlValue(node *unstable.Node) (string, error) {
	switch text := string(node.Data); node.Kind {
	case unstable.String:
		return table.Cell{Text: strings.TrimSpace(text)}.Words()
	case unstable.Bool, unstable.LocalDate:
		return text, nil
	case unstable.Integer, unstable.Float:
		n, err := events.ParseNumber(strings.ReplaceAll(text, "_", ""))
		return string(n), err
	default:
		return "", errors.New("must be text, a number, a date, true or false, or a list of them")
	}
}
