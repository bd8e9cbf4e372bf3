// Package projections replays the log to give every figure: levels, divisors, weights, ticks, reviews
// and alerts.
//
// An answer is for a market day, and for a moment of the log. A [View] fixes the moment. It is the log up
// to one position, it never changes, and each of its answers is a pure function of the events up to
// there. Get the latest from a ledger (see package commands), and an earlier one with [View.At].
//
// One day loop serves every index. Each trading day has an open, at which corporate actions and
// rebalances apply and the divisor absorbs them; a session, whose trades give ticks; and a close, at
// which prices are replaced and the level follows. [View.Series], [View.Explain], [View.Ticks] and
// the rest all watch that loop, so they cannot disagree.
//
// Figures are exact decimals. One that is meant for reading has the exponent of its places, so
// d.StringFixed(-d.Exponent()) prints it as the command line does.
package projections
