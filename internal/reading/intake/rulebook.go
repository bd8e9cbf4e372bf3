package intake

import (
	"errors"
	"fmt"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/commands"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/rulebook"
)

// parseRulebook reads a rulebook's file as one row, numbered as the line of its [rulebook] section.
func parseRulebook(source, text string) ([]commands.Row, []commands.Fault) {
	version, line, mistakes := rulebook.Parse(text, checkParameter)
	var faults []commands.Fault
	for _, m := range mistakes {
		faults = append(faults, commands.Fault{Source: source, Row: m.Line, Column: m.Key, Cause: m.Cause})
	}
	if len(faults) > 0 {
		return nil, faults
	}
	return []commands.Row{{Number: line, Event: version.Event()}}, nil
}

func checkParameter(name string) error {
	_, err := aggregate.Resolve(&events.Index{Parameters: []events.Parameter{{Name: name}}})
	if wrong, ok := errors.AsType[*events.FieldError](err); ok {
		return fmt.Errorf("%.40q %s", name, wrong.Cause)
	}
	return err
}
