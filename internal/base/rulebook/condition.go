package rulebook

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/indexledger/indexledger/events"
)

// A condition is one way to meet a criterion, written as a sentence: tests joined by "and".
//
//	segment is main or standard
//	rating at least B
//	free_float at least 10% and equity above 0
//	monthly_turnover at least 70 million in 4 of 6 months
var condition = spelling[[]Test]{parse: parseCondition, format: formatCondition}

// maxMonths is the longest window of a review.
const maxMonths = 60

// yesOrNoFacts are the facts that a condition can ask about by name.
var yesOrNoFacts = []events.FactName{
	events.Resident, events.LocalBusiness, events.LocalLaw, events.FullyPlaced, events.QuotedClean, events.MarketMaker,
	events.Bankrupt, events.Liquidation, events.DelistingApplied, events.Merger, events.Demerger, events.ControlChange, events.NewSubsidiary,
}

// A token is a word, or several between single quotation marks, as a segment called 'oil and gas' needs.
var token = regexp.MustCompile(`'[^']+'|\S+`)

func parseCondition(s string) ([]Test, error) {
	s, err := text.parse(s)
	if err != nil {
		return nil, err
	}
	var tests []Test
	for _, words := range splitAt("and", token.FindAllString(s, -1)) {
		test, err := parseTest(words)
		if err != nil {
			return nil, err
		}
		tests = append(tests, test)
	}
	return tests, nil
}

func splitAt(separator string, words []string) [][]string {
	parts := [][]string{nil}
	for _, word := range words {
		if strings.EqualFold(word, separator) {
			parts = append(parts, nil)
		} else {
			parts[len(parts)-1] = append(parts[len(parts)-1], word)
		}
	}
	return parts
}

func parseTest(words []string) (Test, error) {
	if len(words) == 0 {
		return Test{}, errors.New(`"and" needs a test on each side`)
	}
	var tests []Test
	for m := range Measure(len(measureWords)) {
		if m != Fact {
			tests = append(tests, Test{Measure: m})
		}
	}
	for _, name := range yesOrNoFacts {
		tests = append(tests, Test{Measure: Fact, Fact: name})
	}
	subjects := make([]string, len(tests))
	for i, t := range tests {
		subjects[i] = t.Subject()
	}
	at, err := indexOf(words[0], subjects)
	if err != nil {
		return Test{}, err
	}
	switch t := &tests[at]; {
	case t.Measure == Rating:
		err = t.parseRating(words[1:])
	case t.Measure.IsFigure():
		err = t.parseComparison(words[1:])
	default:
		err = t.parseWords(words[1:])
	}
	return tests[at], err
}

// Subject returns the word for what a test is about.
func (t Test) Subject() string {
	if t.Measure == Fact {
		return string(t.Fact)
	}
	return t.Measure.String()
}

// cut removes a phrase from the start of some words.
func cut(words []string, phrase string) (rest []string, found bool) {
	start := strings.Fields(phrase)
	if len(words) < len(start) || !slices.EqualFunc(words[:len(start)], start, strings.EqualFold) {
		return words, false
	}
	return words[len(start):], true
}

func (t *Test) parseRating(words []string) error {
	words, found := cut(words, "at least")
	if !found || len(words) != 1 {
		return errors.New(`a rating is tested as in "rating at least B"`)
	}
	least, err := rating.parse(words[0])
	t.OneOf = []string{least}
	return err
}

// allowedWords returns nil where any word will do.
func (t *Test) allowedWords() []string {
	switch t.Measure {
	case Segment:
		return nil
	case Kind:
		return []string{string(events.Ordinary), string(events.Preferred), string(events.Fund), string(events.GovernmentBond), string(events.CorporateBond)}
	case Status:
		return []string{string(events.Listed), string(events.Suspended)}
	default:
		return []string{events.Yes, events.No}
	}
}

func (t *Test) parseWords(words []string) error {
	words, found := cut(words, "is")
	allowed := t.allowedWords()
	for _, choice := range splitAt("or", words) {
		word := strings.TrimSpace(strings.ReplaceAll(strings.Join(choice, " "), "'", ""))
		if !found || len(choice) != 1 || word == "" {
			return fmt.Errorf(`%s is tested as in "%s is %s"`, t.Subject(), t.Subject(), append(allowed, "main or 'first tier'")[0])
		}
		if allowed != nil {
			at, err := indexOf(word, allowed)
			if err != nil {
				return err
			}
			word = allowed[at]
		}
		t.OneOf = append(t.OneOf, word)
	}
	return nil
}

// A comparison is a phrase of a condition, with the field of a test that holds its number.
type comparison struct {
	phrase string
	number *events.Number
}

func (t *Test) comparisons() []comparison {
	return []comparison{{"at least", &t.AtLeast}, {"above", &t.Above}, {"at most", &t.AtMost}}
}

func (t *Test) threshold() spelling[events.Number] {
	if t.Measure.IsFraction() {
		return percentage
	}
	return amount
}

func (t *Test) parseComparison(words []string) (err error) {
	if words, err = t.parseMonths(words); err != nil {
		return err
	}
	if slices.Contains(words, "or") {
		return errors.New(`"or" joins only words; give each other way to pass under the key or, as in or = ["market_maker is yes"]`)
	}
	for _, c := range t.comparisons() {
		if rest, found := cut(words, c.phrase); found {
			*c.number, err = t.threshold().parse(strings.Join(rest, " "))
			return err
		}
	}
	return fmt.Errorf(`after %s comes "at least", "above" or "at most", and then a number`, t.Subject())
}

// parseMonths takes "in 4 of 6 months" off the end.
func (t *Test) parseMonths(words []string) (rest []string, err error) {
	parts := splitAt("in", words)
	if !t.Measure.Monthly() {
		if len(parts) > 1 {
			return nil, fmt.Errorf("%s is not a figure for each month; those start with monthly_", t.Subject())
		}
		return words, nil
	}
	span := parts[len(parts)-1]
	if len(parts) != 2 || len(span) != 4 || !strings.EqualFold(span[1], "of") || !strings.HasPrefix(strings.ToLower(span[3]), "month") {
		return nil, fmt.Errorf(`%s must end in its months, as in "in 4 of 6 months"`, t.Subject())
	}
	if t.Window, err = whole(1, maxMonths).parse(span[2]); err != nil {
		return nil, err
	}
	t.Months, err = whole(1, t.Window).parse(span[0])
	return parts[0], err
}

func formatCondition(tests []Test) string {
	sentences := make([]string, len(tests))
	for i, t := range tests {
		sentences[i] = t.Subject() + " " + t.predicate()
	}
	return strings.Join(sentences, " and ")
}

func (t *Test) predicate() string {
	if t.Measure == Rating {
		return "at least " + t.OneOf[0]
	}
	for _, c := range t.comparisons() {
		if *c.number == "" {
			continue
		}
		s := c.phrase + " " + t.threshold().format(*c.number)
		if t.Measure.Monthly() {
			s += fmt.Sprintf(" in %d of %d months", t.Months, t.Window)
		}
		return s
	}
	words := slices.Clone(t.OneOf)
	for i, word := range words {
		if strings.Contains(word, " ") || strings.EqualFold(word, "and") || strings.EqualFold(word, "or") {
			words[i] = "'" + word + "'"
		}
	}
	return "is " + strings.Join(words, " or ")
}
