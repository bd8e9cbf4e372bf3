// Package private gives a public type methods that only this module can call.
//
// A released name stays for ever, but the public packages need more of each other than a user's program does.
// Such methods are declared on an unexported twin of the type, which the type names by embedding [Methods]:
//
//	type Log struct {
//		withPrivateLog
//	}
//
//	type withPrivateLog = private.Methods[privateLog] // an unexported alias, so that the field is unexported
//
//	type privateLog struct{ *Log }
//
//	func (privateLog) For(l *Log) privateLog { return privateLog{l} }
//	func (l privateLog) Writable() bool
//
// Any package of this module can then call private.Of(log).Writable(), and the compiler checks the call.
package private

// Methods names the twin of the type that embeds it. It takes no room.
type Methods[Twin any] struct{}

func (Methods[Twin]) twin() (zero Twin) { return zero }

// Of returns a value's twin.
func Of[Public interface{ twin() Twin }, Twin interface{ For(value Public) Twin }](value Public) Twin {
	return value.twin().For(value)
}
