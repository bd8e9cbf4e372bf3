package marketdata

import (
	"maps"
	"sync"

	"github.com/indexledger/indexledger/events"
)

// A sessionCache keeps the latest day's sessions by their [ExclusionsKey], so that a live tick adds one
// batch and does not read the day again. A session in it may lack the day's newest batches.
type sessionCache struct {
	mu    sync.Mutex
	byKey map[string]*Session
}

func (c *sessionCache) get(day events.Date, key string) *Session {
	c.mu.Lock()
	defer c.mu.Unlock()
	if s := c.byKey[key]; s != nil && s.Date == day {
		return s
	}
	return nil
}

func (c *sessionCache) put(key string, s *Session) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.byKey == nil {
		c.byKey = map[string]*Session{}
	}
	c.byKey[key] = s
}

func (c *sessionCache) clone() *sessionCache {
	c.mu.Lock()
	defer c.mu.Unlock()
	return &sessionCache{byKey: maps.Clone(c.byKey)}
}

// sessionsOf returns the cache of an earlier snapshot, or an empty one if what was recorded since may have
// changed how a day's batches are read.
func (v *Snapshot) sessionsOf(earlier *Snapshot) *sessionCache {
	for _, r := range v.between(earlier.Position()+1, v.Position()) {
		if t := r.Event.Type(); t.BearsOnFigures() && t != events.TypeRate && t != events.TypeExclusion && t != events.TypeReinstatement {
			return &sessionCache{}
		}
	}
	return earlier.sessions
}
