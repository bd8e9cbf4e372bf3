// Package restate compares figures: between two positions of the log, with what was published, and with
// someone else's. It says what moved, and which write moved it.
package restate
