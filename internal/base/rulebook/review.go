package rulebook

import (
	"slices"

	"github.com/indexledger/indexledger/events"
)

// A Review says who may be a member, and who of those is chosen.
type Review struct {
	Months    int // the window: that many complete calendar months
	Criteria  []Criterion
	Selection Selection
	Article   string // of the selection
	Weighs    WeighingDay
}

// A WeighingDay says whose closing prices a basket weighs, unless the committee names a day.
type WeighingDay uint8

// The weighing days.
const (
	ReviewDate        WeighingDay = iota // for a basket without a review, the last close before it holds
	DayBeforeDecision                    // AIX 3.2
)

// Asks reports whether any criterion tests a measure.
func (r *Review) Asks(m Measure) bool {
	return slices.ContainsFunc(r.Criteria, func(c Criterion) bool {
		return slices.ContainsFunc(slices.Concat(c.Ways...), func(t Test) bool { return t.Measure == m })
	})
}

// Span returns how many months the review looks back: its window, or the longest of a monthly test.
func (r *Review) Span() int {
	span := r.Months
	for _, criterion := range r.Criteria {
		for _, test := range slices.Concat(criterion.Ways...) {
			span = max(span, test.Window)
		}
	}
	return span
}

// A Selection chooses among the eligible.
type Selection uint8

// The selections.
const (
	AllEligible Selection = iota
	// RankedByCapitalisation orders by the better (or worse) of two places, by size and by turnover.
	RankedByCapitalisation
	// RankedByFloatValue does the same, with free float × price as size.
	RankedByFloatValue
	// MostTradedOfIssuer takes one share an issuer and, beyond the maximum, the largest by free float × price.
	MostTradedOfIssuer
	// These order by one figure.
	LargestCapitalisation
	LargestFloatValue
	HighestTurnover
)

func (s Selection) usesTurnover() bool {
	return s != AllEligible && s != LargestCapitalisation && s != LargestFloatValue
}

// A Criterion is met if all the tests of any one of its ways pass.
type Criterion struct {
	Name    string
	Article string
	For     Audience
	Ways    [][]Test
}

// An Audience is those to whom a criterion applies.
type Audience uint8

// The audiences.
const (
	Everyone Audience = iota
	Entrants
	Members
)

// A Test compares one measure of a security with what the rulebook asks.
type Test struct {
	Measure Measure
	AtLeast events.Number   // for a figure
	Above   events.Number   // for a figure, instead
	AtMost  events.Number   // likewise
	OneOf   []string        // for a word
	Fact    events.FactName // for the measure Fact
	Months  int             // for a monthly figure: in how many months it must pass,
	Window  int             // of the last so many
}
