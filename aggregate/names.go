package aggregate

import "github.com/indexledger/indexledger/events"

// Names returns what an index, or with "" the market, is called in each language that has a name for it.
func (m *Market) Names(index string) map[string]string {
	names := map[string]string{}
	for _, e := range standing[*events.Name](m) {
		if e.Index == index {
			names[e.Language] = e.Name
		}
	}
	return names
}

func (m *Market) foldNames() {
	for position, e := range standing[*events.Name](m) {
		if e.Index != "" {
			m.indexOf(position, "index", e.Index)
		}
	}
}
