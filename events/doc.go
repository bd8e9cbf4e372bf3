// Package events says what can happen in a market, and how each happening is written down.
//
// An [Event] is a fact (a [Trade], a [Shares] count, a corporate [Action]) or a decision (an
// [Exclusion], a [Basket]). It is never a figure that could be derived: levels, divisors and weights
// are calculated from events whenever they are asked for. Events are never changed either; a
// [Correction] is one more event.
//
// Every event has exactly one text form, a line of tab-separated fields. [Encode] writes it and
// [Decode] accepts nothing else, so equal events have equal bytes and equal hashes. For the same
// reason figures are [Number] values, which are decimal text, and never floats.
package events
