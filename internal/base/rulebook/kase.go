package rulebook

import (
	"time"

	"github.com/indexledger/indexledger/events"
)

const kaseTitle = "KASE, Methodology for calculation of indexes and indicators of the stock market, 2022"

// kaseWatch adds what the methodology asks of every figure.
func kaseWatch(w Watch) Watch {
	w.AmendmentNotice = Notice{3, "KASE Art. 14.3"}
	w.Restatement = "KASE Art. 16.1"
	w.Transition = "KASE Art. 15.1"
	w.MethodologyReview = "KASE Art. 17.3"
	return w
}

var settlementDate = Reading{Article: "KASE Art. 2.5", Text: "Other currencies are converted at the rate of the day that is calculated, which is how we read \"settlement date\"."}

var kase = Rulebook{
	Title: kaseTitle,
	Articles: Articles{
		Level: "KASE Art. 4.7", Value: "KASE Art. 4.11", Price: "KASE Art. 9.3, 2.6", Factor: "KASE Art. 4.12-15",
		Divisor: "KASE Art. 4.8-9", Exclusion: "KASE Art. 16.1",
	},
	Terms: []Term{{"D", Divisor}, {"R", Factor}},
	Readings: []Reading{
		{Article: "KASE Art. 4.12-15", Text: "The printed iteration never ends once two shares are capped, so its limit is used.", Parameter: "cap", Value: "*"},
		settlementDate,
	},
	Review: &Review{Months: 6, Article: "KASE Art. 4.1", Criteria: []Criterion{
		need("segment", "KASE Art. 4.1", is(Segment, "main")),

		need("resident", "KASE Art. 4.2.1", fact(events.Resident, events.Yes)).of(Entrants),
		need("issuer capitalisation", "KASE Art. 4.2.2", kaseIssuerSize).of(Entrants),
		need("equity", "KASE Art. 4.2.3", positive(Equity)).of(Entrants),
		need("net profit", "KASE Art. 4.2.4", positive(LesserProfit)).of(Entrants),
		need("rating", "KASE Art. 4.2.5", is(Rating, "B")).of(Entrants),
		need("turnover", "KASE Art. 4.2.6", monthly(MonthlyTurnover, "40000000", 6)).of(Entrants),
		need("traded days", "KASE Art. 4.2.6", monthly(MonthlyTradedDays, "0.7", 6)).of(Entrants),
		need("firms", "KASE Art. 4.2.6", monthly(MonthlyFirms, "5", 6)).of(Entrants),

		need("issuer capitalisation", "KASE Art. 4.4.1", kaseIssuerSize).of(Members),
		need("equity", "KASE Art. 4.4.2", positive(Equity)).of(Members),
		need("net profit", "KASE Art. 4.4.3", positive(LesserProfit)).of(Members),
		need("turnover", "KASE Art. 4.4.4", monthly(MonthlyTurnover, "20000000", 4)).
			or(monthly(MonthlyTurnover, "20000000", 2), monthly(MonthlyForeignTurnover, "20000000", 4)).of(Members),
		need("traded days", "KASE Art. 4.4.5", monthly(MonthlyTradedDays, "0.5", 4)).of(Members),
		need("firms", "KASE Art. 4.4.6", monthly(MonthlyFirms, "5", 4)).of(Members),
	}},
	Watch: kaseWatch(Watch{
		Deadlines: []Deadline{
			{
				What: "the quarterly review, to hold from the third trading day of the next month", Article: "KASE Art. 4.1.4",
				Months: quarterStarts, Before: 16, LeadDays: 21, LagDays: 28,
			},
			{
				What: "the quarterly recapping", Article: "KASE Art. 4.16", TradingDay: 1, LeadDays: 14, LagDays: 14, Compulsory: true,
				Months: []time.Month{time.February, time.May, time.August, time.November},
			},
		},
		Weight:       WeightLimit{Article: "KASE Art. 4.16.2", Above: "0.2", Days: 15},
		FloatMove:    Threshold{"0.1", "KASE Art. 4.16.1"},
		Rating:       Threshold{"CCC+", "KASE Art. 4.6"},
		Suspension:   "KASE Art. 4.6",
		TooFew:       "KASE Art. 4.1.1",
		Announcement: "KASE Art. 4.1.4-5",
	}),
}

var kaseIssuerSize = Test{Measure: IssuerCapitalisation, AtLeast: "25000000000", Preset: "kase-cap"}

var kaseCap = Rulebook{
	Title:    kaseTitle,
	Articles: Articles{Level: "KASE Art. 3.3", Value: "KASE Art. 3.3", Price: "KASE Art. 3.3, 3.5-6", Exclusion: "KASE Art. 16.1"},
	Names:    Names{Level: "CAP_s"},
	Readings: []Reading{
		{Article: "KASE Art. 3.5-6", Text: "The freeze after a change of count holds that share's value, not its whole issuer's.", Parameter: "freeze_after_days", Value: "*"},
		settlementDate,
	},
	Watch: kaseWatch(Watch{}),
}

func kaseBondTotal(name, article string) Rulebook {
	return Rulebook{
		Title:    kaseTitle,
		Articles: Articles{Level: article, Value: article, Price: article, Exclusion: "KASE Art. 16.1"},
		Names:    Names{Level: name},
		Readings: []Reading{settlementDate},
		Watch:    kaseWatch(Watch{}),
	}
}

var (
	kaseGovernmentFace  = kaseBondTotal("CAPGCB_N", "KASE Art. 5.3")
	kaseGovernmentValue = kaseBondTotal("CAPGB_M", "KASE Art. 5.4")
	kaseCorporateFace   = kaseBondTotal("CAP_b", "KASE Art. 7.3")
)

var yieldFormula = Reading{Article: "KASE Art. 6.3, 8.7", Text: "The text has no formula for a bond's yield. It is compounded as often as the coupon is paid, and simple for a discount bond."}

var kaseGovernment = Rulebook{
	Title: kaseTitle,
	Articles: Articles{
		Level: "KASE Art. 6.3", Value: "KASE Art. 6.3", Price: "KASE Art. 6.4", Return: "KASE Art. 6.3", Yield: "KASE Art. 6.3",
		Exclusion: "KASE Art. 16.1",
	},
	Names: Names{Level: "KZGB_CP{term}", TotalReturn: "KZGB_DP{term}", Yield: "KZGB_Y{term}"},
	Readings: []Reading{
		{Article: "KASE Art. 6.3", Text: "The printed formula adds a paid coupon to KZGB_Y's numerator alone, so the yield jumps on that day.", Parameter: "yield_counts_coupon", Value: "true"},
		yieldFormula,
	},
	Watch: kaseWatch(Watch{}),
}

func kaseCorporate(series, segment string) *Rulebook {
	return &Rulebook{
		Title: kaseTitle,
		Articles: Articles{
			Level: "KASE Art. 8.8", Value: "KASE Art. 8.8", Price: "KASE Art. 8.9", Factor: "KASE Art. 11-13", Divisor: "KASE Art. 10",
			Yield: "KASE Art. 8.7", Exclusion: "KASE Art. 16.1",
		},
		Names: Names{Level: series + "C", Yield: series + "Y"},
		Terms: []Term{{"BR", Factor}},
		Readings: []Reading{
			{Article: "KASE Art. 11.4", Text: "A bond is weighed at price × count, as in Art. 12.3; Art. 11.4 leaves the count out."},
			{Article: "KASE Art. 12-13", Text: "Issuers are capped before bonds, and once.", Parameter: "issuer_cap_margin", Value: "*"},
			{Article: "KASE Art. 10", Text: "The previous day is revalued with the present counts and factors, so K is not applied again."},
			yieldFormula,
		},
		Review: &Review{Article: "KASE Art. 8.1", Criteria: []Criterion{
			need("resident", "KASE Art. 1.2", fact(events.Resident, events.Yes)),
			need("local law", "KASE Art. 8.1.1", fact(events.LocalLaw, events.Yes)),
			need("market currency, not indexed to another", "KASE Art. 8.1.1", is(InMarketMoney, events.Yes)),
			need("segment", "KASE Art. 8.1.2", is(Segment, segment)),
			need("quoted clean", "KASE Art. 8.1.3", fact(events.QuotedClean, events.Yes)),
			need("has a yield", "KASE Art. 8.1.3", is(YieldCalculable, events.Yes)),
			need("status", "KASE Art. 8.1.4", is(Status, string(events.Listed))),
			need("market maker", "KASE Art. 8.1.4", fact(events.MarketMaker, events.Yes)),
		}},
		Watch: kaseWatch(Watch{
			Deadlines: []Deadline{{
				What: "the quarterly review", Article: "KASE Art. 8.2", Before: 1, LeadDays: 28, LagDays: 7,
				Months: []time.Month{time.March, time.June, time.September, time.December},
			}},
			Weight:       WeightLimit{Article: "KASE Art. 11.6", Days: 15, Optional: true},
			Suspension:   "KASE Art. 8.4",
			TooFew:       "KASE Art. 8.1.5",
			Announcement: "KASE Art. 8.2",
		}),
	}
}
