package history

import (
	"cmp"
	"context"
	"slices"
	"strconv"
	"strings"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/num"
	"github.com/indexledger/indexledger/internal/base/private"
	"github.com/indexledger/indexledger/projections/internal/display"
	"github.com/indexledger/indexledger/projections/internal/engine"
	"github.com/indexledger/indexledger/projections/internal/marketdata"
	"github.com/indexledger/indexledger/projections/internal/question"
)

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
	to := cmp.Or(q.To, marketdata.EndOfTime-1)
	switch {
	case q.From > to:
		return Series{}, question.Invalid("the series is asked from %s to %s, which is backwards", q.From, q.To)
	case q.AsPublished != "" && q.AsPublished != FirstEdition && q.AsPublished != LatestEdition:
		return Series{}, question.Invalid("%q is not an edition; ask for first or latest", q.AsPublished)
	case q.AsPublished != "" && q.Currency != "":
		return Series{}, question.Invalid("what was published is in the market's currency only")
	}
	h, err := v.History(ctx, x, q.From, to)
	if err == nil {
		err = h.Reaches(to)
	}
	if err != nil {
		return Series{}, err
	}
	since := q.From
	if q.AsPublished != "" { // the first change is from what was published before
		if since = 0; h.through(q.From-1) > 0 {
			since = h.Days[0].Date
		}
	}
	published, err := v.Published(ctx, x, since, to)
	if err != nil {
		return Series{}, err
	}
	days := withPublications(x, slices.Clone(h.Days), published, q.AsPublished)
	from, _ := slices.BinarySearchFunc(days, q.From, func(d Day, date events.Date) int { return cmp.Compare(d.Date, date) })
	if q.Currency != "" {
		if err := v.restateIn(x, q.Currency, days[max(0, from-1):]); err != nil {
			return Series{}, err
		}
	}
	for i := max(1, from); i < len(days); i++ {
		days[i].setChange(days[i-1])
	}
	names, err := v.namesAt(ctx, x, to, h)
	return Series{x.ID, MeasuresOf(x), names, days[from:]}, err
}

func (v *View) restateIn(x *aggregate.Index, currency string, days []Day) error {
	if !engine.TraitsOf(x).InMoney {
		return question.Invalid("%s is in points, not in money, so it has no currency", x.ID)
	}
	for i := range days {
		d, rules := &days[i], x.Rules(days[i].Date)
		rate, err := v.Market().Rate(currency, d.Date)
		if err != nil {
			return &engine.IncalculableError{Index: x.ID, Date: d.Date, Cause: err}
		}
		d.Level = num.Quotient(d.exact, rate.Value.Mul(engine.Unit(rules)), rules.LevelPlaces)
		d.Value, d.Status = num.Some(display.Money(num.Div(d.exact, rate.Value))), Provisional
	}
	return nil
}

// MeasuresOf returns the published measures that an index has.
func MeasuresOf(x *aggregate.Index) []Measure {
	measures, traits := []Measure{Level}, engine.TraitsOf(x)
	if traits.HasDivisor || slices.ContainsFunc(x.Versions, func(v aggregate.Version) bool { return v.Rules.CouponReturn }) {
		measures = append(measures, TotalReturn)
	}
	if traits.HasDivisor && engine.Withholds(x) {
		measures = append(measures, NetReturn)
	}
	if traits.HasYield {
		measures = append(measures, Yield)
	}
	return measures
}

// NamesOf returns the exchange's own names for an index's measures on a day, where it has any.
func NamesOf(x *aggregate.Index, day events.Date, members int) map[Measure]string {
	own, names := private.Of(x).Rulebook(day).Names, map[Measure]string{}
	fill := strings.NewReplacer("{term}", string(x.Rules(day).Term), "{members}", strconv.Itoa(members))
	for measure, name := range map[Measure]string{Level: own.Level, TotalReturn: own.TotalReturn, Yield: own.Yield} {
		if name != "" {
			names[measure] = fill.Replace(name)
		}
	}
	return names
}

// namesAt returns the names of a series that is asked for through a day. One that ends in the number of
// members (Baku 3.3) is that of its last close.
func (v *View) namesAt(ctx context.Context, x *aggregate.Index, to events.Date, h *History) (map[Measure]string, error) {
	if !private.Of(x).Rulebook(to).Names.CountMembers() {
		return NamesOf(x, to, 0), nil
	}
	n := h.through(to)
	if n == 0 {
		return map[Measure]string{}, nil
	}
	r, err := v.RunTo(ctx, x, h.Days[n-1].Date, false)
	if err != nil {
		return nil, err
	}
	return NamesOf(x, r.Day(), len(r.Members())), nil
}

// Divisors returns every change of an index's divisor, the first being its setting on the base date.
func (v *View) Divisors(ctx context.Context, index string) ([]engine.DivisorChange, error) {
	x, err := v.Index(index)
	if err != nil {
		return nil, err
	}
	if !engine.TraitsOf(x).HasDivisor {
		return nil, question.Invalid("%s has no divisor; explain shows how its level is reached", x.ID)
	}
	return v.DivisorChanges(ctx, x, marketdata.EndOfTime)
}

// A Standing is where an index has got to.
type Standing struct {
	Index   string
	Name    string
	Latest  Day                       // the zero Day if it has none
	Failure *engine.IncalculableError // why it gets no further, if it should
}

// Standings returns the latest close of every index.
func (v *View) Standings(ctx context.Context) ([]Standing, error) {
	indices := v.Market().Indices()
	if err := v.Calculate(ctx, indices...); err != nil {
		return nil, err
	}
	standings := make([]Standing, len(indices))
	for i, x := range indices {
		h, err := v.History(ctx, x, marketdata.EndOfTime, marketdata.EndOfTime)
		if err != nil {
			return nil, err
		}
		standings[i] = Standing{Index: x.ID, Name: TitleOf(x.Rules(v.LastDay())), Failure: h.Failure}
		if len(h.Days) == 0 {
			continue
		}
		if standings[i].Latest, err = v.ShownClose(ctx, x, h.Days[0].Date); err != nil {
			return nil, err
		}
	}
	return standings, nil
}

// ShownClose returns a day on which an index has a close, as a series would give it.
func (v *View) ShownClose(ctx context.Context, x *aggregate.Index, date events.Date) (Day, error) {
	h, err := v.History(ctx, x, date, date)
	if err != nil {
		return Day{}, err
	}
	published, err := v.Published(ctx, x, date, date)
	d, _ := h.On(date)
	if d.Status = statusOf(d, published.On(date)); len(h.Days) > 1 {
		d.setChange(h.Days[0])
	}
	return d, err
}

// TitleOf returns an index's name, else that of its preset.
func TitleOf(rules *aggregate.Rules) string {
	for _, p := range aggregate.Presets() {
		if rules.Name == "" && p.ID == rules.Preset {
			return p.Title
		}
	}
	return rules.Name
}
