// Package rulebook holds, as data, the parts of each rulebook that are not arithmetic: its articles
// and its words for things, how we read it where it is unclear, the criteria of its reviews, and what
// it asks the committee to watch. The arithmetic is a preset of package aggregate.
//
// A rulebook is a TOML file, whether it is built in or a user's own, and the log holds an imported one as
// an event. No code elsewhere asks which exchange it serves.
package rulebook

import "strings"

// A Rulebook is one index's part of an exchange's rules.
type Rulebook struct {
	Title    string
	Articles Articles
	Names    Names
	Terms    []Term
	Readings []Reading
	Review   *Review // nil if members are not chosen
	Watch    Watch
}

// Articles cite where the rulebook gives each step.
type Articles struct {
	Level, Value, Price, Factor, Divisor, Return, Yield, Exclusion string
}

// Names are the exchange's own for the published figures. "{term}" stands for the index's term, and
// "{members}" for the number of its members.
type Names struct{ Level, TotalReturn, Yield string }

// CountMembers reports whether any of the names has the number of members in it.
func (n Names) CountMembers() bool {
	return strings.Contains(n.Level+n.TotalReturn+n.Yield, "{members}")
}

// A Term is the rulebook's name for a figure.
type Term struct {
	Name   string
	Figure Figure
}

// A Figure is something that the engine knows of an index or of a member.
type Figure uint8

// The figures that rulebooks have names for.
const (
	Divisor Figure = iota
	DivisorAtBase
	BaseCapitalisation
	Continuity

	Factor
	FloatFactor
	FloatScore
	Liquidity
	LiquidityScore
)

// Meaning says what a figure is in the engine's own words, and where the rulebook has it.
func (f Figure) Meaning(a Articles) string {
	meaning := [...]string{
		Divisor: "the divisor", DivisorAtBase: "divisor × base value", BaseCapitalisation: "first divisor × base value", Continuity: "first divisor / divisor",
		Factor: "the factor", FloatFactor: "free float × factor",
		FloatScore: "the free-float score", Liquidity: "the liquidity coefficient", LiquidityScore: "the liquidity score",
	}[f]
	if f.OfMember() {
		return meaning + " (" + a.Factor + ")"
	}
	return meaning + " (" + a.Divisor + ")"
}

// OfMember reports whether each member has its own such figure.
func (f Figure) OfMember() bool { return f >= Factor }

// A Reading is how we read a passage that is unclear, or that defeats its own aim.
type Reading struct {
	Article string
	Text    string
	// Parameter and Value confine the reading to indices with that setting. The Value "" stands for
	// unset, and "*" for any.
	Parameter, Value string
}
