package aggregate

import (
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/rulebook"
)

// Rulebooks returns the built-in rulebooks of the ledger's edition, and those that it has imported.
func (m privateMarket) Rulebooks() *rulebook.Library { return m.rulebooks }

// Rulebook returns the rulebook that the index follows on the day, as it stands on that day. An index
// that follows none gets an empty one.
func (x privateIndex) Rulebook(day events.Date) rulebook.Version {
	return x.rulebooks.On(x.Rules(day).Rulebook, day)
}

func (m *Market) foldRulebooks() {
	m.rulebooks = rulebook.NewLibrary(m.edition)
	for _, entry := range byDate[*events.Rulebook](m) {
		version, mistakes := rulebook.FromEvent(entry.Position, entry.Event)
		if len(mistakes) > 0 {
			m.fault(entry.Position, mistakes[0].Key, "%s", mistakes[0].Cause)
		} else if fault := m.rulebooks.Add(version); fault != nil {
			m.fault(entry.Position, fault.Field, "%s", fault.Cause)
		}
	}
}

// checkRulebook keeps an index whose rulebook is missing, as no figure depends on it.
func (m *Market) checkRulebook(position int64, id string) {
	if id != "" && len(m.rulebooks.Versions(id)) == 0 {
		m.fault(position, "rulebook", "%v", m.rulebooks.Check(id))
	}
}
