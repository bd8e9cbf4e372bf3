package projections

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/shopspring/decimal"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/num"
	"github.com/indexledger/indexledger/internal/base/rulebook"
)

// A Day is an index at one close. A figure that does not apply to the index is not valid.
type Day struct {
	Date          events.Date
	Level         decimal.Decimal
	Change        decimal.NullDecimal // from the previous level, both rounded (MSE 4.2)
	ChangePercent decimal.NullDecimal
	TotalReturn   decimal.NullDecimal
	NetReturn     decimal.NullDecimal
	Yield         decimal.NullDecimal // percent a year
	Divisor       decimal.NullDecimal
	Value         decimal.NullDecimal // of the members, in the market's currency
	Status        Status

	exact decimal.Decimal // a total's value, uncut, for restating in another currency
}

// A Status says how a day's figures stand with the public.
type Status string

// The statuses of a day.
const (
	Provisional Status = "provisional" // not yet published
	Published   Status = "published"
	Restated    Status = "restated" // published, and then published again with other figures
	Differs     Status = "differs"  // the log no longer gives what was last published
)

// A Measure is one of a day's figures, named as its column.
type Measure string

// The measures. The first four are published.
const (
	Level       Measure = "level"
	TotalReturn Measure = "total_return"
	NetReturn   Measure = "net_return"
	Yield       Measure = "yield"

	Divisor Measure = "divisor"
	Value   Measure = "value"
)

var allMeasures = []Measure{Level, TotalReturn, NetReturn, Yield}

// Figure returns one of the day's figures. The zero Day has none.
func (d Day) Figure(m Measure) decimal.NullDecimal {
	switch m {
	case TotalReturn:
		return d.TotalReturn
	case NetReturn:
		return d.NetReturn
	case Yield:
		return d.Yield
	case Divisor:
		return d.Divisor
	case Value:
		return d.Value
	default:
		return decimal.NullDecimal{Decimal: d.Level, Valid: d.Date != 0}
	}
}

// A Series is an index's closes.
type Series struct {
	Index    string
	Measures []Measure          // those that the index has
	Names    map[Measure]string // the exchange's own for them, where it has any
	Days     []Day
}

// A SeriesQuery says which closes are wanted. Only the index is needed.
type SeriesQuery struct {
	Index       string
	From, To    events.Date
	AsPublished Edition // gives what was published instead; days that were not stay provisional
	Currency    string  // restates a total at each day's rate (KASE Art. 2.4)
}

// An Edition is one of the publications of a day.
type Edition string

// The editions.
const (
	FirstEdition  Edition = "first"
	LatestEdition Edition = "latest"
)

// Series returns an index's closes. It always calculates from the base date, so a part of a series
// equals that part of the whole. If a day that is asked for cannot be calculated, the error is an
// [*IncalculableError].
func (v *View) Series(ctx context.Context, q SeriesQuery) (Series, error) {
	x, err := v.Index(q.Index)
	if err != nil {
		return Series{}, err
	}
	to := cmp.Or(q.To, endOfTime-1)
	switch {
	case q.From > to:
		return Series{}, invalid("the series is asked from %s to %s, which is backwards", q.From, q.To)
	case q.AsPublished != "" && q.AsPublished != FirstEdition && q.AsPublished != LatestEdition:
		return Series{}, invalid("%q is not an edition; ask for first or latest", q.AsPublished)
	case q.AsPublished != "" && q.Currency != "":
		return Series{}, invalid("what was published is in the market's currency only")
	}
	h, err := v.history(ctx, x)
	if err == nil {
		err = h.reaches(to)
	}
	if err != nil {
		return Series{}, err
	}
	days := v.withPublications(x, h.days[:h.through(to)], to, q.AsPublished)
	from, _ := slices.BinarySearchFunc(days, q.From, func(d Day, date events.Date) int { return cmp.Compare(d.Date, date) })
	if q.Currency != "" {
		if err := v.restateIn(x, q.Currency, days[max(0, from-1):]); err != nil {
			return Series{}, err
		}
	}
	for i := max(1, from); i < len(days); i++ {
		days[i].setChange(days[i-1])
	}
	return Series{x.ID, measuresOf(x), namesOf(x.Rules(to)), days[from:]}, nil
}

func (d *Day) setChange(previous Day) {
	if d.Change = some(d.Level.Sub(previous.Level)); !previous.Level.IsZero() {
		d.ChangePercent = some(num.Quotient(d.Change.Decimal.Shift(2), previous.Level, 2))
	}
}

func (v *View) restateIn(x *aggregate.Index, currency string, days []Day) error {
	if formula := x.Versions[0].Rules.Formula; formula != aggregate.ValueTotal && formula != aggregate.FaceTotal {
		return invalid("%s is in points, not in money, so it has no currency", x.ID)
	}
	for i := range days {
		d, rules := &days[i], x.Rules(days[i].Date)
		rate, err := v.market.Rate(currency, d.Date)
		if err != nil {
			return &IncalculableError{x.ID, d.Date, err}
		}
		d.Level = num.Quotient(d.exact, rate.Value.Mul(cmp.Or(rules.Unit, "1").Decimal()), rules.LevelPlaces)
		d.Value, d.Status = some(money(num.Div(d.exact, rate.Value))), Provisional
	}
	return nil
}

func measuresOf(x *aggregate.Index) []Measure {
	measures, formula := []Measure{Level}, x.Versions[0].Rules.Formula
	if formula == aggregate.ByDivisor || slices.ContainsFunc(x.Versions, func(v aggregate.Version) bool { return v.Rules.CouponReturn }) {
		measures = append(measures, TotalReturn)
	}
	if formula == aggregate.ByDivisor && withholds(x) {
		measures = append(measures, NetReturn)
	}
	if formula == aggregate.BondChain {
		measures = append(measures, Yield)
	}
	return measures
}

func namesOf(rules *aggregate.Rules) map[Measure]string {
	own, names := rulebook.Named(rules.Rulebook).Names, map[Measure]string{}
	for measure, name := range map[Measure]string{Level: own.Level, TotalReturn: own.TotalReturn, Yield: own.Yield} {
		if name != "" {
			names[measure] = strings.ReplaceAll(name, "{term}", string(rules.Term))
		}
	}
	return names
}

// A DivisorChange is one change of a divisor. Before and ValueBefore are zero on the base date.
type DivisorChange struct {
	Date                    events.Date
	Before, After           decimal.Decimal
	ValueBefore, ValueAfter decimal.Decimal // at the previous close, and after the open's changes
	Causes                  []Cause
}

// Divisors returns every change of an index's divisor, the first being its setting on the base date.
func (v *View) Divisors(ctx context.Context, index string) ([]DivisorChange, error) {
	x, err := v.Index(index)
	if err != nil {
		return nil, err
	}
	if x.Versions[0].Rules.Formula != aggregate.ByDivisor {
		return nil, invalid("%s has no divisor; explain shows how its level is reached", x.ID)
	}
	h, err := v.history(ctx, x)
	if err != nil {
		return nil, err
	}
	return slices.Clone(h.divisors), h.reaches(endOfTime)
}

// A Standing is where an index has got to.
type Standing struct {
	Index   string
	Name    string
	Latest  Day                // the zero Day if it has none
	Failure *IncalculableError // why it gets no further, if it should
}

// Standings returns the latest close of every index.
func (v *View) Standings(ctx context.Context) ([]Standing, error) {
	histories, err := v.histories(ctx, v.market.Indices()...)
	if err != nil {
		return nil, err
	}
	standings := make([]Standing, len(histories))
	for i, x := range v.market.Indices() {
		h := histories[i]
		standings[i] = Standing{Index: x.ID, Name: titleOf(x.Rules(v.lastDay)), Failure: h.failure}
		if n := len(h.days); n > 0 {
			standings[i].Latest = v.shown(x, h, h.days[n-1].Date)
		}
	}
	return standings, nil
}

// shown returns one of a history's days as a series would give it.
func (v *View) shown(x *aggregate.Index, h *history, date events.Date) Day {
	n := h.through(date)
	d := h.days[n-1]
	if d.Status = statusOf(d, publicationsOn(x, date)); n > 1 {
		d.setChange(h.days[n-2])
	}
	return d
}

func titleOf(rules *aggregate.Rules) string {
	for _, p := range aggregate.Presets() {
		if rules.Name == "" && p.ID == rules.Preset {
			return p.Title
		}
	}
	return rules.Name
}
