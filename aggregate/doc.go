// Package aggregate says what is true of a market, and what may happen next.
//
// A [Market] is the fold of every event but the daily ones (trades, orders and stated prices): the
// securities, the calendar, the rates, each index with its [Rules], and the committee's decisions.
// It is immutable, and answers for any date. [Market.With] returns the market as further events would
// leave it, together with what is wrong with them.
//
// The fold never depends on the order in which facts were recorded, only on their dates. It does no
// I/O, reads no clock, and calculates no figure: that is for package projections.
package aggregate
