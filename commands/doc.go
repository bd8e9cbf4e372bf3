// Package commands is how a program opens a ledger and writes to it.
//
// [Open] gives a [Ledger]. [Ledger.View] gives what it knows, to be asked (see package projections).
// [Ledger.Do] carries out a [Command], such as an [Import], an [Exclude] or a [Publish], and every
// command takes the same path:
//
//  1. The command says which events it would record, given the log as it is.
//  2. The aggregate checks them against the market.
//  3. The indices are replayed with them. A write that would take away a day that could be
//     calculated is refused; otherwise the [Receipt] says what moves.
//  4. They are appended, all or none, unless the log has moved meanwhile, in which case the steps are
//     taken again.
//
// A dry run is the first three steps. A write that the ledger will not take gives a [*Refusal].
package commands
