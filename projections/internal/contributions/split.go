package contributions

import (
	"fmt"

	"github.com/shopspring/decimal"

	"github.com/indexledger/indexledger/internal/base/num"
	"github.com/indexledger/indexledger/projections/internal/display"
	"github.com/indexledger/indexledger/projections/internal/engine"
	"github.com/indexledger/indexledger/projections/internal/marketdata"
)

// A split is a Day being worked out from the index's run after the open, and at the close.
type split struct {
	Day
	open, close *engine.Run
	places      int32
	accounted   decimal.Decimal // the sum of the points so far
}

func (s *split) take() (err error) {
	switch traits := s.close.Traits(); {
	case traits.HasDivisor:
		err = s.takeDivisor()
	case traits.InMoney:
		err = s.takeTotal()
	default:
		s.takeChain()
	}
	if s.close.Index().Suspended(s.close.Previous()) {
		s.addRest(Suspension, "the days on which the index was suspended, and rounding")
	}
	s.addRest(Rounding, "the rounding of the levels, and of any divisor")
	return err
}

// takeDivisor values prices at today's rate, and the rate at the prices of the open. An adjustment comes
// before both, at the previous day's rate.
func (s *split) takeDivisor() error {
	r, open, today := s.close, s.open.Figures(), s.close.Figures()
	for _, number := range r.Members() {
		h := r.Holding(number)
		s.addMember(h, h.Units, today.PointValue())
	}
	rateBefore := num.One
	if today.Rate.Date != 0 {
		rate, err := r.Data().Market().Rate(r.Rules().Currency, r.Previous())
		if err != nil {
			return err
		}
		rateBefore = rate.Value
	}
	levelAt := func(divisor decimal.Decimal) decimal.Decimal { return num.Div(open.Value, divisor.Mul(rateBefore)) }
	for _, a := range r.Adjustments() {
		if step, moved := r.Opening().StepOf(a.Position); moved {
			s.addOther(Adjustment, marketdata.Summary(a.Event), levelAt(step.After).Sub(levelAt(step.Before)))
		}
	}
	if today.Rate.Date != 0 {
		cause := fmt.Sprintf("the %s rate, from %s to %s", r.Rules().Currency, display.Plain(display.Readable(rateBefore)), display.Plain(display.Readable(today.Rate.Value)))
		s.addOther(Currency, cause, num.Div(open.Value, today.PointValue()).Sub(levelAt(today.Divisor)))
	}
	return nil
}

// takeChain values prices on the faces that the link starts from, and the faces at today's prices.
func (s *split) takeChain() {
	r, chain := s.close, s.close.Figures().Chain
	var faces decimal.Decimal
	if chain.CleanBefore.IsPositive() { // else the list is empty
		pointValue := num.Div(chain.CleanBefore, chain.PreviousLevel)
		for _, number := range r.Members() {
			h := r.Holding(number)
			s.addMember(h, h.Bond.UnpaidFace.Mul(h.Units).Shift(-2), pointValue)
			faces = faces.Add(h.Bond.Today.Face.Sub(h.Bond.UnpaidFace).Mul(h.Price.Value).Mul(h.Units).Shift(-2))
		}
		faces = num.Div(faces, pointValue)
	}
	level := chain.PreviousLevel
	for _, a := range r.Adjustments() {
		level = num.Div(level, a.Event.Factor.Decimal())
	}
	for _, a := range r.Adjustments() {
		adjusted := level.Mul(a.Event.Factor.Decimal())
		s.addOther(Adjustment, marketdata.Summary(a.Event), adjusted.Sub(level))
		level = adjusted
	}
	s.addOther(Faces, "changes of the bonds' faces, by their terms, rates or index ratios", faces)
}

// takeTotal values prices at today's counts. No divisor shields a total, so all else that changed its value moved it.
func (s *split) takeTotal() error {
	r, unit := s.close, engine.Unit(s.close.Rules())
	for _, number := range r.Members() {
		h := r.Holding(number)
		if !r.Traits().NeedsPrices {
			break
		}
		holding := h.Units
		if engine.TakesBonds(r.Rules()) {
			face, err := r.Face(h, r.Day())
			if err != nil {
				return err
			}
			holding = holding.Mul(face).Shift(-2)
		}
		s.addMember(h, holding, unit)
	}
	// The open of a total leaves its value as it closed.
	rest := num.Div(r.Figures().Value.Sub(s.open.Figures().Value), unit).Sub(s.accounted)
	if rest.Abs().GreaterThan(decimal.New(int64(len(s.Members)), -s.places)) { // more than the members' rounding
		s.addOther(Counts, "changes of members, counts and faces", rest)
	}
	return nil
}

// addMember adds a member whose value is price × holding, in an index where so much value makes a point.
func (s *split) addMember(h *engine.Holding, holding, pointValue decimal.Decimal) {
	day := s.close.Day()
	m := Member{
		Symbol: h.Security.Symbol(day), Name: h.Security.Listing(day).Name, Price: num.Some(display.Money(h.Price.Value)),
		PriceSource: string(h.Price.Source), PriceDate: h.Price.Date, Points: decimal.New(0, -s.places),
	}
	// A security may enter a total with its first price.
	if before := s.open.Holding(h.Security.Number()); before.Priced() {
		move := h.Price.Value.Sub(before.Price.Value)
		m.PreviousPrice, m.Points = num.Some(display.Money(before.Price.Value)), num.Quotient(move.Mul(holding), pointValue, s.places)
		if before.Price.Value.IsPositive() { // a spun-off company enters at 0
			m.ChangePercent = num.Some(num.Quotient(move.Shift(2), before.Price.Value, 2))
		}
	}
	s.Members, s.accounted = append(s.Members, m), s.accounted.Add(m.Points)
}

func (s *split) addOther(kind Kind, cause string, points decimal.Decimal) {
	if points = points.Round(s.places); !points.IsZero() {
		s.Others, s.accounted = append(s.Others, Other{kind, cause, points}), s.accounted.Add(points)
	}
}

// addRest gives all that is not yet accounted for to one cause.
func (s *split) addRest(kind Kind, cause string) { s.addOther(kind, cause, s.Change.Sub(s.accounted)) }
