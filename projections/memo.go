package projections

import (
	"maps"
	"sync"

	"github.com/indexledger/indexledger/events"
)

// A memo is what a view has already worked out. It only ever saves time.
type memo struct {
	replaying sync.Mutex // held while histories are worked out, so that each is worked out once

	mu        sync.Mutex
	histories map[string]*history
	// stems are histories of an earlier view, which still hold up to their resume point.
	stems map[string]*history
	// sessions are those of the latest day, by the exclusions that they reflect. They may lack the
	// day's newest batches.
	sessions map[string]*session
}

func newMemo() *memo {
	return &memo{histories: map[string]*history{}, stems: map[string]*history{}, sessions: map[string]*session{}}
}

// inherit takes what still holds from the memo of an earlier view, which departs from this one on a day.
func (m *memo) inherit(earlier *memo, day events.Date) {
	if day == 0 {
		return
	}
	earlier.mu.Lock()
	sessions, stems := maps.Clone(earlier.sessions), maps.Clone(earlier.stems)
	maps.Copy(stems, earlier.histories)
	earlier.mu.Unlock()

	m.mu.Lock()
	defer m.mu.Unlock()
	m.sessions = sessions
	for id, h := range stems {
		if h.failure != nil && h.failure.Date < day {
			m.histories[id] = h // nothing new can take it any further
		} else if h.resume != nil && h.resume.day < day {
			m.stems[id] = h
		}
	}
}

func (m *memo) history(id string) (whole, stem *history) {
	m.mu.Lock()
	defer m.mu.Unlock()
	return m.histories[id], m.stems[id]
}

func (m *memo) keepHistory(id string, h *history) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.histories[id] = h
}

func (m *memo) session(day events.Date, exclusions string) *session {
	m.mu.Lock()
	defer m.mu.Unlock()
	if s := m.sessions[exclusions]; s != nil && s.date == day {
		return s
	}
	return nil
}

func (m *memo) keepSession(exclusions string, s *session) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.sessions[exclusions] = s
}
