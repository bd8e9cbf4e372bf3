package history

import (
	"maps"
	"sync"

	"github.com/indexledger/indexledger/events"
)

// A memo is what a view has already worked out. It only ever saves time.
type memo struct {
	replaying sync.Mutex // held while histories are worked out, so that each is worked out once

	mu        sync.Mutex
	histories map[string]*History
	// stems are histories of an earlier view, which still hold up to their resume point.
	stems map[string]*History
}

func newMemo() *memo {
	return &memo{histories: map[string]*History{}, stems: map[string]*History{}}
}

// inherit takes what still holds from the memo of an earlier view, which departs from this one on a day.
func (m *memo) inherit(earlier *memo, day events.Date) {
	if day == 0 {
		return
	}
	earlier.mu.Lock()
	stems := maps.Clone(earlier.stems)
	maps.Copy(stems, earlier.histories)
	earlier.mu.Unlock()

	m.mu.Lock()
	defer m.mu.Unlock()
	for id, h := range stems {
		if h.Failure != nil && h.Failure.Date < day {
			m.histories[id] = h // nothing new can take it any further
		} else if h.resume != nil && h.resume.Day() < day {
			m.stems[id] = h
		}
	}
}

func (m *memo) history(id string) (whole, stem *History) {
	m.mu.Lock()
	defer m.mu.Unlock()
	return m.histories[id], m.stems[id]
}

func (m *memo) keepHistory(id string, h *History) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.histories[id] = h
}
