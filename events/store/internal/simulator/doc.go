// Package simulator has only tests. In each seeded run, clients import, feed, decide, publish, upgrade and
// query through two processes, while the database fails, stalls or loses a reply at any call, processes
// die and restart, the clock steps back and caches vanish. A plain model then holds the ledger to this:
//
//   - what was acknowledged is there, once;
//   - nothing is half written;
//   - every answer is the model's, and no past answer changes;
//   - a fault that has passed leaves no failure behind;
//   - the ledger verifies.
//
// `make simulate` runs it long. A failure prints its seed, and the steps that led to it.
package simulator
