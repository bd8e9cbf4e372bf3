package rulebook

import (
	"time"

	"github.com/indexledger/indexledger/events"
)

var mseTerms = []Term{{"Divisor", DivisorAtBase}, {"W", Factor}, {"Adj", FloatFactor}}

func mseRanking(article string) []Reading {
	return []Reading{
		{Article: article, Text: "Companies are ordered by the better of their two places.", Parameter: "rank", Value: "better"},
		{Article: article, Text: "Companies are ordered by the worse of their two places.", Parameter: "rank", Value: "worse"},
	}
}

var top20Review = Review{Months: 12, Selection: RankedByCapitalisation, Article: "MSE 2.3.1-3", Criteria: []Criterion{
	need("ordinary share", "MSE 2.1", is(Kind, string(events.Ordinary))),
	need("traded days", "MSE 2.3.4", atLeast(TradedDays, "0.2")),
	need("free float", "MSE 2.3.5", atLeast(FreeFloat, "0.05")),
	need("can be ranked", "MSE 2.3.1", atLeast(Capitalisation, "0")),
}}

var top20Review2014 = Review{Months: 6, Selection: RankedByFloatValue, Article: "MSE 2014, 2.3.1-3", Criteria: []Criterion{
	need("ordinary share", "MSE 2014, 2.1", is(Kind, string(events.Ordinary))),
	need("traded days", "MSE 2014, 2.3.4", atLeast(TradedDays, "0.2")),
	need("can be ranked", "MSE 2014, 2.3.1", atLeast(FloatValue, "0")),
}}

// mse2017 is TOP-20 if it has a review, and otherwise a tier. Check is the x of 3.2.
func mse2017(review *Review, check events.Number) *Rulebook {
	book := &Rulebook{
		Title: "MSE, Regulation on determining the securities price indices, 2017",
		Articles: Articles{
			Level: "MSE 3.1.5", Value: "MSE 3.1.5", Price: "MSE 3.1.3", Factor: "MSE 3.1.1-4", Divisor: "MSE 3.1.7, 3.3",
		},
		Terms: mseTerms,
		Readings: append([]Reading{
			{Article: "MSE 3.1.1", Text: "W is divided by the company's own value, as in the 2014 text; divided by the basket's, it would not cap."},
			{Article: "MSE 3.1.1-2", Text: "The formula's 0.15 stands for each index's own limit, and capping repeats until the limit holds."},
			{Article: "MSE 3.1.3", Text: "The text defines no closing price, so the weighted mean of 2014 stays."},
			{Article: "MSE 1.2.3", Text: "Trading volume is value, not a number of shares.", Parameter: "rank", Value: "*"},
		}, mseRanking("MSE 2.3.2")...),
		Review: review,
		Watch: Watch{
			Deadlines: []Deadline{{
				What: "the quarterly check of weights", Article: "MSE 3.2", Months: quarterStarts, TradingDay: 10, LeadDays: 21, LagDays: 7, Weights: true,
			}},
			Weight: WeightLimit{Article: "MSE 3.2", Above: check, Uncapped: true},
		},
	}
	if review != nil {
		book.Watch.Deadlines = append(book.Watch.Deadlines, Deadline{
			What: "the yearly review", Article: "MSE 2.2", Months: []time.Month{time.January}, TradingDay: 10, LeadDays: 21, LagDays: 7,
		})
	}
	return book
}

// mse2014 is TOP-20 if it has a review, and otherwise MSE ALL.
func mse2014(review *Review) *Rulebook {
	book := &Rulebook{
		Title: "MSE, Regulation on determining the securities price indices, 2014 (model-translated)",
		Articles: Articles{
			Level: "MSE 2014, 3.4", Value: "MSE 2014, 3.4", Price: "MSE 2014, 1.2", Factor: "MSE 2014, 3.1-3", Divisor: "MSE 2014, 3.5",
		},
		Terms:    mseTerms,
		Readings: mseRanking("MSE 2014, 2.3.2"),
		Review:   review,
	}
	if review != nil {
		book.Watch.Deadlines = []Deadline{{
			What: "the half-yearly review", Article: "MSE 2014, 2.2", Months: []time.Month{time.January, time.July}, TradingDay: 10, LeadDays: 21, LagDays: 7,
		}}
	}
	return book
}
