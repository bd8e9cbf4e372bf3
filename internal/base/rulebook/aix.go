package rulebook

import "github.com/indexledger/indexledger/events"

var aix = Rulebook{
	Title: "AIX Qazaq Index calculation methodology, 2021",
	Articles: Articles{
		Level: "AIX 3.1", Value: "AIX 3.2", Price: "AIX 1.4, 6.6", Factor: "AIX 3.2", Divisor: "AIX 3.1", Return: "AIX 4", Exclusion: "AIX 7.1",
	},
	Terms: []Term{{"Div", Divisor}, {"FFS", FloatScore}, {"LC", Liquidity}, {"LS", LiquidityScore}, {"WL", Factor}},
	Readings: []Reading{
		{Article: "AIX 3.2", Text: "A free-float band includes its upper edge, and a liquidity band its lower edge.", Parameter: "weighting", Value: "banded"},
		{Article: "AIX 4", Text: "Dividends are earned on the shares that the index holds on the ex-date, not on all the company's."},
		{Article: "AIX 1.4", Text: "If no foreign price came, that exchange is taken to have been closed, and the home price serves."},
		{Article: "AIX 2.1", Text: "Every individual above 5% is taken to be a strategic holder.", Parameter: "float_rule", Value: "aix"},
		{Article: "AIX 3.1", Text: "A rights issue adjusts the divisor between rebalances, so that it does not move the level."},
	},
	Review: &Review{Months: 3, Article: "AIX 2.3", Criteria: []Criterion{
		need("ordinary share", "AIX 2.2", is(Kind, string(events.Ordinary))),
		need("capitalisation", "AIX 2.1", atLeast(Capitalisation, "40000000000")),
		need("free float", "AIX 2.1", atLeast(FreeFloat, "0.1")),
		need("turnover", "AIX 2.1", atLeast(MeanTurnover, "100000000")),
		need("Kazakhstani", "AIX 2.1", fact(events.Resident, events.Yes)).or(fact(events.LocalBusiness, events.Yes)),
		need("bankruptcy", "AIX 2.2", fact(events.Bankrupt, events.No)),
		need("liquidation", "AIX 2.2", fact(events.Liquidation, events.No)),
		need("status", "AIX 2.2", is(Status, string(events.Listed))),
	}},
	Watch: Watch{
		Deadlines: []Deadline{
			{What: "the quarterly revision", Article: "AIX 5.1", Months: quarterStarts, TradingDay: 1, LeadDays: 14, LagDays: 14},
			{What: "putting the quarterly revision in force", Article: "AIX 5.1", Months: quarterStarts, TradingDay: 5, LeadDays: 21, InForce: true},
		},
		Weight: WeightLimit{Article: "AIX 5.2", Above: "0.2", Days: 5},
		Facts: []FactGround{
			{events.DelistingApplied, "AIX 5.2"}, {events.Bankrupt, "AIX 5.2, 6.4"}, {events.Liquidation, "AIX 5.2"},
			{events.Merger, "AIX 5.2"}, {events.Demerger, "AIX 5.2"},
		},
		FloatScore:        "AIX 5.2",
		Delisting:         "AIX 5.2",
		Suspension:        "AIX 2.2",
		Fallback:          "AIX 1.4",
		GroundDays:        5,
		GroundArticle:     "AIX 8.4",
		Announcement:      "AIX 2.3",
		BasketNotice:      Notice{2, "AIX 8.4"},
		MethodologyReview: "AIX 7.3",
	},
}
