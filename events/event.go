package events

import (
	"fmt"
	"maps"
	"slices"
)

// An Event is one thing that happened or was decided. It is a pointer to one of this package's
// structs; no other type can be one.
type Event interface {
	// Type is the event's name in the log.
	Type() Type
	// Day is the market date from which the event holds, or zero for "from the beginning".
	Day() Date

	// fields lists the event's fields, in their stored order, with the rules that they obey. It is
	// the one schema behind encoding, decoding, validating and describing. A later format may add
	// optional fields at the end, and nothing else.
	fields(c *codec)
}

// A Record is an event with its place in the log. The first position is 1.
type Record struct {
	Position int64
	Event    Event
}

// A Type names a kind of event. The names are part of the stored format.
type Type string

// The types of event.
const (
	TypeMarket        Type = "market"
	TypeIndex         Type = "index"
	TypeSecurity      Type = "security"
	TypeShares        Type = "shares"
	TypeRegister      Type = "holders"
	TypeAction        Type = "action"
	TypeBond          Type = "bond"
	TypeFact          Type = "fact"
	TypeRate          Type = "rate"
	TypeCalendar      Type = "calendar"
	TypeTrade         Type = "trade"
	TypeOrder         Type = "order"
	TypePrice         Type = "price"
	TypeBasket        Type = "basket"
	TypeExclusion     Type = "exclusion"
	TypeReinstatement Type = "reinstatement"
	TypeAdjustment    Type = "adjustment"
	TypeDecision      Type = "decision"
	TypePublication   Type = "publication"
	TypeCorrection    Type = "correction"
	TypeProposal      Type = "proposal"
	TypeVerdict       Type = "verdict"
	TypeToken         Type = "token"
	TypeRevision      Type = "revision"
	TypeLot           Type = "lot"
	TypeLayout        Type = "layout"
	TypeRevocation    Type = "revocation"
	TypeUpgrade       Type = "upgrade"
	TypeRulebook      Type = "rulebook"

	TypePolicy          Type = "policy"
	TypePreview         Type = "preview"
	TypeAcknowledgement Type = "acknowledgement"
	TypeName            Type = "name"
)

var blanks = map[Type]func() Event{
	TypeMarket:        func() Event { return new(Market) },
	TypeIndex:         func() Event { return new(Index) },
	TypeSecurity:      func() Event { return new(Security) },
	TypeShares:        func() Event { return new(Shares) },
	TypeRegister:      func() Event { return new(Register) },
	TypeAction:        func() Event { return new(Action) },
	TypeBond:          func() Event { return new(Bond) },
	TypeFact:          func() Event { return new(Fact) },
	TypeRate:          func() Event { return new(Rate) },
	TypeCalendar:      func() Event { return new(Calendar) },
	TypeTrade:         func() Event { return new(Trade) },
	TypeOrder:         func() Event { return new(Order) },
	TypePrice:         func() Event { return new(Price) },
	TypeBasket:        func() Event { return new(Basket) },
	TypeExclusion:     func() Event { return new(Exclusion) },
	TypeReinstatement: func() Event { return new(Reinstatement) },
	TypeAdjustment:    func() Event { return new(Adjustment) },
	TypeDecision:      func() Event { return new(Decision) },
	TypePublication:   func() Event { return new(Publication) },
	TypeCorrection:    func() Event { return new(Correction) },
	TypeProposal:      func() Event { return new(Proposal) },
	TypeVerdict:       func() Event { return new(Verdict) },
	TypeToken:         func() Event { return new(Token) },
	TypeRevision:      func() Event { return new(Revision) },
	TypeLot:           func() Event { return new(Lot) },
	TypeLayout:        func() Event { return new(Layout) },
	TypeRevocation:    func() Event { return new(Revocation) },
	TypeUpgrade:       func() Event { return new(Upgrade) },
	TypeRulebook:      func() Event { return new(Rulebook) },

	TypePolicy:          func() Event { return new(Policy) },
	TypePreview:         func() Event { return new(Preview) },
	TypeAcknowledgement: func() Event { return new(Acknowledgement) },
	TypeName:            func() Event { return new(Name) },
}

// laterFormats has the format of each type that format 1 lacks.
var laterFormats = map[Type]int{
	TypeUpgrade:  2,
	TypeRulebook: 2,
	TypeRevision: 2,
	TypeLot:      2,
	TypeLayout:   2,

	TypePolicy:          2,
	TypePreview:         2,
	TypeAcknowledgement: 2,
	TypeName:            2,
}

// Types returns every type of event, in alphabetical order.
func Types() []Type { return slices.Sorted(maps.Keys(blanks)) }

// New returns an empty event of type t, for [Decode] to fill.
func New(t Type) (Event, error) {
	blank, ok := blanks[t]
	if !ok {
		return nil, fmt.Errorf("%q is not a type of event that this version knows", t)
	}
	return blank(), nil
}

// Daily reports whether events of this type are a day's market data: trades, orders and stated
// prices. There are millions of them, so they are stored by market date, and their lines leave the
// date to the batch.
func (t Type) Daily() bool { return t == TypeTrade || t == TypeOrder || t == TypePrice }

// Format returns the version of the stored format that first had this type. A batch's header names it,
// so an older program refuses, by name, a ledger that it could only misread.
func (t Type) Format() int { return max(1, laterFormats[t]) }

// BearsOnFigures reports whether events of this type can change what an index's figures are, or which
// of them are shown. The others record who may do what, and what was said.
func (t Type) BearsOnFigures() bool {
	switch t {
	case TypePublication, TypeProposal, TypeVerdict, TypeToken, TypeRevocation, TypePolicy, TypePreview, TypeAcknowledgement, TypeName,
		TypeRevision, TypeLot, TypeLayout:
		return false
	default:
		return true
	}
}

// A FieldError says which field of an event is wrong, and why.
type FieldError struct {
	Field string // named as the column of the input table
	Cause string
}

func (e *FieldError) Error() string { return e.Field + ": " + e.Cause }
