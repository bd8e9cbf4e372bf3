// Package doors holds the ways into a ledger: the command line, the server with its console, the feed and the
// inbox. Its own tests hold all of them to the rules that they share.
package doors
