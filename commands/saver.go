package commands

import (
	"context"
	"sync"
	"time"
)

// A saver stores a ledger's state some time after it was written to, and when it is closed. No write waits
// for that, and its failure harms nothing: what is not stored is worked out again when it is needed.
type saver struct {
	mu      sync.Mutex
	unsaved bool
	stop    context.CancelFunc // nil unless a save is waiting or running
	closed  bool
	running sync.WaitGroup
}

const (
	saveDelay = 5 * time.Second // so that a live feed's writes share a save
	saveLimit = 10 * time.Minute
)

// schedule notes that the stored state is behind.
func (s *saver) schedule(projector projector) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.unsaved = true; s.stop != nil || s.closed {
		return
	}
	ctx, stop := context.WithCancel(context.Background())
	s.stop = stop
	s.running.Go(func() {
		defer stop()
		for s.wait(ctx) {
			s.save(ctx, projector)
		}
	})
}

// wait reports, after the delay, whether there is anything to save.
func (s *saver) wait(ctx context.Context) bool {
	select {
	case <-time.After(saveDelay):
	case <-ctx.Done():
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if !s.unsaved || s.closed {
		s.stop = nil
		return false
	}
	s.unsaved = false
	return true
}

func (s *saver) save(ctx context.Context, projector projector) {
	limited, cancel := context.WithTimeout(ctx, saveLimit)
	defer cancel()
	if projector.Save(limited) != nil && ctx.Err() != nil { // any other failure waits for the next write
		s.mu.Lock()
		defer s.mu.Unlock()
		s.unsaved = true
	}
}

// close ends the work in the background, and saves what is left.
func (s *saver) close(projector projector) {
	s.mu.Lock()
	again := s.closed
	if s.closed = true; s.stop != nil {
		s.stop()
	}
	s.mu.Unlock()
	s.running.Wait()

	s.mu.Lock()
	unsaved := s.unsaved
	s.mu.Unlock()
	if unsaved && !again {
		s.save(context.Background(), projector)
	}
}
