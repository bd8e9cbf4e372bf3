package public

import "time"

// WaitForNews makes every answer as of its request, however slow the machine.
func (s *Server) WaitForNews() { s.cache.patience, s.cache.cheapQuotes = time.Hour, time.Hour }

// ExchangeInSteps is how a folder is replaced on a system that cannot swap two.
var ExchangeInSteps = exchangeInSteps

// Latest returns the follower's snapshot.
func (s *Server) Latest() *Snapshot { return s.follower.latest.Load() }
