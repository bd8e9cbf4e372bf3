package projections

import (
	"context"

	"github.com/shopspring/decimal"

	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/performance"
	"github.com/indexledger/indexledger/projections/internal/contributions"
	"github.com/indexledger/indexledger/projections/internal/engine"
	"github.com/indexledger/indexledger/projections/internal/history"
	"github.com/indexledger/indexledger/projections/internal/simulate"
	"github.com/indexledger/indexledger/projections/internal/statistics"
)

// Contributions are one day's change of a level, taken apart.
type Contributions struct {
	Index string
	Date  events.Date
	// The levels are rounded, as a series has them. Change is the sum of all the points below.
	PreviousLevel, Level, Change decimal.Decimal

	Members []Contribution      // the largest move, up or down, first
	Others  []OtherContribution // those that moved the level
}

// A Contribution is what one member's price did to the level.
type Contribution contributions.Member

// An OtherContribution is something besides a member's price that moved the level.
type OtherContribution struct {
	Kind   string // adjustment, currency, faces, counts, suspension or rounding
	Cause  string // in words
	Points decimal.Decimal
}

// Contributions splits an index's change on a day among its members; the zero day is the latest. The
// first close has no change, and gives an [ErrInvalid].
func (v *View) Contributions(ctx context.Context, index string, day events.Date) (Contributions, error) {
	d, err := contributions.Of(ctx, v.inner, index, day)
	return Contributions{
		d.Index, d.Date, d.PreviousLevel, d.Level, d.Change,
		each(d.Members, func(m contributions.Member) Contribution { return Contribution(m) }),
		each(d.Others, func(o contributions.Other) OtherContribution {
			return OtherContribution{string(o.Kind), o.Cause, o.Points}
		}),
	}, publicError(err)
}

// A Statistic is how one series did from one close to a later one. Its figures are in percent, and come
// from the rounded levels.
type Statistic struct {
	Measure    Measure
	Period     string // a span (1m, 3m, 6m, ytd, 1y, 3y, 5y, 10y or all), or a year such as 2024
	From, To   events.Date
	Start, End decimal.Decimal // the levels

	Return     decimal.Decimal
	Annualised decimal.NullDecimal // only for more than a year
	Volatility decimal.NullDecimal // the sample deviation of the daily returns × √252
	Drawdown   Drawdown
	Turnover   decimal.NullDecimal // one way, over the period's rebalances
}

// A Drawdown is the deepest fall from an earlier high, with its dates. The zero Drawdown is no fall.
type Drawdown performance.Drawdown

func statisticOf(p statistics.Period) Statistic {
	return Statistic{
		Measure(p.Measure), p.Name, p.From.Date, p.To.Date, p.From.Level, p.To.Level,
		p.Return, p.Annualised, p.Volatility, Drawdown(p.Drawdown), p.Turnover,
	}
}

// Statistics returns, for each of an index's series, its usual spans and then its calendar years. They lie
// between the last closes on or before two days, either of which may be zero.
func (v *View) Statistics(ctx context.Context, index string, from, to events.Date) ([]Statistic, error) {
	periods, err := statistics.Of(ctx, v.inner, index, from, to)
	return each(periods, statisticOf), publicError(err)
}

// A SimulationQuery says what to suppose of an index.
type SimulationQuery simulate.Query

// A Simulation sets an index beside what it would have been under other parameters.
type Simulation struct {
	Index    string
	From     events.Date       // the first trading day that is simulated
	Measures []Measure         // those that either has
	Days     []SimulatedDay    // from the base, so those before From are alike
	Weights  []SimulatedWeight // at the last close; the heaviest in the simulation first

	Statistics, SimulatedStatistics []Statistic // from the close before From

	Alerts []Alert  // of the last day, that the simulation has and the index has not
	Unmet  []string // a sentence for each cap that some rebalance could not meet
	Notes  []string // what the simulation changed besides the parameters
}

// A SimulatedDay is one close of both. Its days have only their dates and published measures.
type SimulatedDay struct {
	Actual, Simulated Day
	DifferenceBP      decimal.NullDecimal // of the simulated level from the actual one
}

// A SimulatedWeight is one security in both. It has no figures on a side where it is no member.
type SimulatedWeight simulate.Weight

// Simulate replays an index as if some parameters had held from its base, or from a date. From then on
// pinned factors are worked out afresh. It changes nothing.
func (v *View) Simulate(ctx context.Context, q SimulationQuery) (Simulation, error) {
	r, err := simulate.Run(ctx, v.inner, simulate.Query(q))
	published := func(c engine.Close) Day {
		return Day{Date: c.Date, Level: c.Level, TotalReturn: c.TotalReturn, NetReturn: c.NetReturn, Yield: c.Yield}
	}
	return Simulation{
		r.Index, r.From, each(r.Measures, func(m history.Measure) Measure { return Measure(m) }),
		each(r.Days, func(d simulate.Day) SimulatedDay {
			return SimulatedDay{published(d.Actual), published(d.Simulated), d.DifferenceBP}
		}),
		each(r.Weights, func(w simulate.Weight) SimulatedWeight { return SimulatedWeight(w) }),
		each(r.Statistics, statisticOf), each(r.SimulatedStatistics, statisticOf), each(r.Alerts, alertOf), r.Unmet, r.Notes,
	}, publicError(err)
}
