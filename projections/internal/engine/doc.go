// Package engine takes one index one trading day on: the open, at which corporate actions and rebalances
// apply, and the close, at which prices are replaced and the level follows. [Replay] is the one day loop
// behind every answer; other packages observe it, and cannot change its state.
package engine
