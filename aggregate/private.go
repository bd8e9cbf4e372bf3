package aggregate

import "github.com/indexledger/indexledger/internal/base/private"

// Only other packages ask for these two.
var _, _ = private.Of[*Index, privateIndex], private.Of[*Security, privateSecurity]

// A privateMarket has the methods of a Market that only this module calls.
type privateMarket struct{ *Market }

type withPrivateMarket = private.Methods[privateMarket]

// For serves [private.Of].
func (privateMarket) For(m *Market) privateMarket { return privateMarket{m} }

// A privateIndex has the methods of a Index that only this module calls.
type privateIndex struct{ *Index }

type withPrivateIndex = private.Methods[privateIndex]

// For serves [private.Of].
func (privateIndex) For(x *Index) privateIndex { return privateIndex{x} }

// A privateSecurity has the methods of a Security that only this module calls.
type privateSecurity struct{ *Security }

type withPrivateSecurity = private.Methods[privateSecurity]

// For serves [private.Of].
func (privateSecurity) For(s *Security) privateSecurity { return privateSecurity{s} }
