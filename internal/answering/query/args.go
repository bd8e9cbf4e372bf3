package query

import (
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/indexledger/indexledger/events"
)

// Args are the arguments of any question. What is zero was not given.
type Args struct {
	Index                string
	Date, From, To       events.Date
	Effective, Reference events.Date
	Decided              events.Date
	Rulebook             string
	AsPublished          string
	Currency, Language   string
	At, Event            string
	Type, Symbol, Actor  string
	Include, Exclude     []string
	Set                  []string // parameters, each as KEY=VALUE
	Between              []string
	After, Before        int64
	Limit, Outliers      int64
	Notice               int64
	NextOpen             bool
	NewestFirst          bool
	Open                 bool
}

func (a Args) indices() []string {
	if a.Index == "" {
		return nil
	}
	return []string{a.Index}
}

// A Param is one named argument.
type Param struct {
	Name     string // as a flag; the API has _ for -
	Help     string
	Kind     ParamKind
	Required bool
	// Set reads a value into the arguments. For a list it may be called again.
	Set func(a *Args, value string) error
}

// A ParamKind says how a value is written.
type ParamKind string

// The kinds of value.
const (
	Text    ParamKind = "text"
	Date    ParamKind = "date"
	Integer ParamKind = "number"
	Switch  ParamKind = "bool"
	List    ParamKind = "list" // repeated, or joined by commas
)

func textParam(name, help string, field func(*Args) *string) Param {
	return Param{Name: name, Help: help, Kind: Text, Set: func(a *Args, value string) error {
		*field(a) = value
		return nil
	}}
}

func dateParam(name, help string, field func(*Args) *events.Date) Param {
	return Param{Name: name, Help: help, Kind: Date, Set: func(a *Args, value string) (err error) {
		*field(a), err = ParseDate(value)
		return err
	}}
}

func integerParam(name, help string, field func(*Args) *int64) Param {
	return Param{Name: name, Help: help, Kind: Integer, Set: func(a *Args, value string) (err error) {
		if *field(a), err = strconv.ParseInt(value, 10, 64); err != nil || *field(a) < 0 {
			return fmt.Errorf("%q is not a whole number", value)
		}
		return nil
	}}
}

func switchParam(name, help string, field func(*Args) *bool) Param {
	return Param{Name: name, Help: help, Kind: Switch, Set: func(a *Args, value string) (err error) {
		if *field(a), err = strconv.ParseBool(value); err != nil {
			return fmt.Errorf("%q is neither true nor false", value)
		}
		return nil
	}}
}

func listParam(name, help string, field func(*Args) *[]string) Param {
	return Param{Name: name, Help: help, Kind: List, Set: func(a *Args, value string) error {
		*field(a) = append(*field(a), SplitList(value)...)
		return nil
	}}
}

// SplitList reads items that are joined by commas.
func SplitList(value string) []string {
	var items []string
	for item := range strings.SplitSeq(value, ",") {
		if item = strings.TrimSpace(item); item != "" {
			items = append(items, item)
		}
	}
	return items
}

// ParseDate reads a date that a person typed, as 2024-12-31 or 31.12.2024.
func ParseDate(text string) (events.Date, error) {
	if t, err := time.Parse("2.1.2006", text); err == nil {
		return events.NewDate(t.Date())
	}
	return events.ParseDate(text)
}

var (
	onDate   = dateParam("date", "the market day (default: the latest)", func(a *Args) *events.Date { return &a.Date })
	fromDate = dateParam("from", "the first market day", func(a *Args) *events.Date { return &a.From })
	toDate   = dateParam("to", "the last market day", func(a *Args) *events.Date { return &a.To })
	ofSymbol = textParam("symbol", "only this security", func(a *Args) *string { return &a.Symbol })
)
