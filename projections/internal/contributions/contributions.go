// Package contributions splits a day's change of an index's level among its members.
//
// A member's points are its change of price since the open, times what the index holds of it, in units
// of the level. For a divisor index that is
//
//	points = (price − previous price) × quantity × factor / divisor
//
// Whatever else moved the level has a line of its own, so that all add up to the change that is published.
package contributions

import (
	"cmp"
	"context"
	"slices"

	"github.com/shopspring/decimal"

	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/projections/internal/engine"
	"github.com/indexledger/indexledger/projections/internal/history"
	"github.com/indexledger/indexledger/projections/internal/question"
)

// A Day is one day's change of a level, taken apart.
type Day struct {
	Index string
	Date  events.Date
	// The levels are rounded, as a series has them. Change is the sum of all the points below.
	PreviousLevel, Level, Change decimal.Decimal

	Members []Member // the largest move, up or down, first
	Others  []Other  // those that moved the level
}

// A Member is what one member's price did to the level.
type Member struct {
	Symbol, Name string
	// PreviousPrice is the one held after the open, so a split or a special dividend is already in it.
	PreviousPrice, Price decimal.NullDecimal
	ChangePercent        decimal.NullDecimal
	Points               decimal.Decimal
	PriceSource          string
	PriceDate            events.Date
}

// An Other is something besides a member's price that moved the level.
type Other struct {
	Kind   Kind
	Cause  string // in words
	Points decimal.Decimal
}

// A Kind is the fixed word for an [Other].
type Kind string

// The kinds, in the order in which they are listed.
const (
	Adjustment Kind = "adjustment" // by the committee
	Currency   Kind = "currency"   // the rate of an index in another currency
	Faces      Kind = "faces"      // of bonds: their terms, rates and index ratios
	Counts     Kind = "counts"     // a total's members and their shares
	Suspension Kind = "suspension" // the days for which no level was shown
	Rounding   Kind = "rounding"
)

// extraPlaces is how many more places points have than the level, so that the smallest member's still show.
const extraPlaces = 4

// Of returns the contributions to an index's change on a day; the zero day is the latest.
func Of(ctx context.Context, v *history.View, index string, day events.Date) (Day, error) {
	x, err := v.Index(index)
	if err == nil {
		day, err = v.ShownDay(x, day)
	}
	if err != nil {
		return Day{}, err
	}
	series, err := v.Series(ctx, history.SeriesQuery{Index: x.ID, From: day, To: day})
	if err != nil {
		return Day{}, err
	}
	shown := series.Days[0]
	if !shown.Change.Valid {
		return Day{}, question.Invalid("%s is the first close of %s, so there is no change to take apart", day, x.ID)
	}
	s := split{places: x.Rules(day).LevelPlaces + extraPlaces}
	if s.open, err = v.RunTo(ctx, x, day, true); err != nil {
		return Day{}, err
	}
	if s.close, err = v.RunTo(ctx, x, day, false); err != nil {
		return Day{}, err
	}
	s.Day = Day{Index: x.ID, Date: day, PreviousLevel: shown.Level.Sub(shown.Change.Decimal), Level: shown.Level, Change: shown.Change.Decimal}
	if err := s.take(); err != nil {
		return Day{}, &engine.IncalculableError{Index: x.ID, Date: day, Cause: err}
	}
	slices.SortFunc(s.Members, func(a, b Member) int {
		return cmp.Or(b.Points.Abs().Cmp(a.Points.Abs()), cmp.Compare(a.Symbol, b.Symbol))
	})
	return s.Day, nil
}
