package review

import (
	"slices"
	"strings"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/rulebook"
)

// ByReferenceData holds a security to a criterion on a day without reading any market data. A test of
// a figure is then unknown.
func ByReferenceData(market *aggregate.Market, s *aggregate.Security, criterion rulebook.Criterion, day events.Date) Check {
	return check(criterion, func(t rulebook.Test) outcome {
		if t.Measure.IsFigure() {
			return outcome{"not measured", thresholdOf(t), Unknown}
		}
		return testWord(market, s, t, day, Unknown)
	})
}

// testWord tests what the reference data says of a security. Whether a floater has a stated yield is
// in the market data, so the caller says.
func testWord(market *aggregate.Market, s *aggregate.Security, t rulebook.Test, day events.Date, statedYield Verdict) outcome {
	listing, terms := s.Listing(day), s.Terms(day)
	value, threshold := "", strings.Join(t.OneOf, " or ")
	if terms == nil && listing.Kind.IsBond() && (t.Measure == rulebook.InMarketMoney || t.Measure == rulebook.YieldCalculable) {
		return outcome{"unknown (it has no row in the bonds table)", threshold, Unknown}
	}
	switch t.Measure {
	case rulebook.Kind:
		value = string(listing.Kind)
	case rulebook.Segment:
		if value = listing.Segment; value == "" {
			return outcome{"unknown (it has no segment)", threshold, Unknown}
		}
	case rulebook.Status:
		value = string(listing.Status)
	case rulebook.Fact:
		value = string(verdictOf(s.Is(t.Fact, day)))
	case rulebook.InMarketMoney:
		indexed := terms != nil && terms.IndexedTo != "" && terms.IndexedTo != events.CPI
		value = string(verdictOf(listing.Currency == market.Definition().Currency && !indexed))
	case rulebook.YieldCalculable:
		verdict := verdictOf(terms != nil)
		if terms != nil && terms.Coupon == events.Floating {
			verdict = statedYield
		}
		if value = string(verdict); verdict == Unknown {
			return outcome{value, threshold, Unknown}
		}
	default:
		return testRating(s, t.OneOf[0], day)
	}
	return outcome{value, threshold, verdictOf(slices.ContainsFunc(t.OneOf, func(word string) bool { return strings.EqualFold(word, value) }))}
}

// testRating passes a security that has no rating (KASE Art. 4.2.5).
func testRating(s *aggregate.Security, least string, day events.Date) outcome {
	value := "none"
	if ratings := s.Facts(events.Rating, day); len(ratings) > 0 {
		value = ratings[len(ratings)-1].Event.Value
	}
	notch, rated := rulebook.Notch(value)
	worst, _ := rulebook.Notch(least)
	return outcome{value, least + " or better, if any", verdictOf(!rated || notch <= worst)}
}
