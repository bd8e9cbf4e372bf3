package commands

import (
	"cmp"
	"context"
	"strings"

	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/rulebook"
)

// An AmendRulebook replaces the text of a rulebook from a date, for every index that follows it.
type AmendRulebook struct {
	File      string      // the whole new text, as TOML
	Effective events.Date // if zero, the file's
	events.Resolution
}

func (c AmendRulebook) plan(_ context.Context, p *plan) (err error) {
	version, _, mistakes := rulebook.Parse(c.File, nil)
	var faults []Fault
	for _, m := range mistakes {
		faults = append(faults, Fault{Source: "the rulebook", Row: m.Line, Column: m.Key, Cause: m.Cause})
	}
	if len(faults) > 0 {
		return refusalOf(faults)
	}
	if version.Effective = cmp.Or(c.Effective, version.Effective); version.Effective == 0 {
		return refuse("an amendment needs its effective date")
	}
	if version.Resolution, err = p.resolved(c.Resolution); err != nil {
		return err
	}
	p.add(version.Event())
	return nil
}

// noteRulebookChanges says what each amendment of a rulebook changes. Its event holds the whole text, in
// which a slip would be hard to see.
func (p *plan) noteRulebookChanges(after *rulebook.Library) {
	const most = 12
	for _, f := range p.facts {
		e, ok := f.event.(*events.Rulebook)
		if !ok || e.Effective == 0 {
			continue
		}
		changes := after.On(e.ID, e.Effective).Changes(after.On(e.ID, e.Effective-1).Rulebook)
		if len(changes) == 0 {
			p.note("The rulebook %s from %s is the same as before.", e.ID, e.Effective)
		}
		for _, c := range changes[:min(len(changes), most)] {
			p.note("The rulebook %s changes from %s (%s; %s): %s, in place of %s.", e.ID, e.Effective, c.Section, c.Key, quoted(c.After), quoted(c.Before))
		}
		if more := len(changes) - most; more > 0 {
			p.note("There are %d more changes; `rulebook %s --table amendments` lists them all.", more, e.ID)
		}
	}
}

func quoted(value string) string {
	if value == "" {
		return "nothing"
	}
	return `"` + strings.TrimSuffix(value, ".") + `"`
}
