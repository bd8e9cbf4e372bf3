package rulebook

import (
	"time"

	"github.com/indexledger/indexledger/events"
)

var baxReview = Review{Months: 6, Selection: MostTradedOfIssuer, Article: "Baku 4.2, 5.2", Criteria: []Criterion{
	need("resident", "Baku 5.1.1", fact(events.Resident, events.Yes)),
	need("seasoned", "Baku 5.1.2", atLeast(DaysSinceFirstTrade, "15")),
	need("bankruptcy", "Baku 5.1.3", fact(events.Bankrupt, events.No)),
	need("liquidation", "Baku 5.1.3", fact(events.Liquidation, events.No)),
	need("segment", "Baku 5.1.4", is(Segment, "main", "standard")),
	need("fully placed", "Baku 5.1.5", fact(events.FullyPlaced, events.Yes)),
	need("liquidity", "Baku 5.1.7", atLeast(QuantityTraded, "0.2")).
		or(atLeast(ValueTraded, "0.05"), atLeast(TradeCount, "5")).
		or(fact(events.MarketMaker, events.Yes)),
}}

var bamixReview = Review{Months: 6, Selection: MostTradedOfIssuer, Article: "Baku 9.2, 10.2", Criteria: []Criterion{
	need("resident", "Baku 10.1.1", fact(events.Resident, events.Yes)),
	need("seasoned", "Baku 10.1.2", atLeast(DaysSinceFirstTrade, "15")),
	need("bankruptcy", "Baku 10.1.3", fact(events.Bankrupt, events.No)),
	need("liquidation", "Baku 10.1.3", fact(events.Liquidation, events.No)),
	need("segment", "Baku 10.1.4", is(Segment, "standard", "alternative")),
	need("fully placed", "Baku 10.1.5", fact(events.FullyPlaced, events.Yes)),
	need("liquidity", "Baku 10.1.6", atLeast(QuantityTraded, "0.1")).or(fact(events.MarketMaker, events.Yes)),
}}

func baku(review *Review) *Rulebook {
	return &Rulebook{
		Title: "Baku Stock Exchange, Rules for the calculation of stock indices, 2015",
		Articles: Articles{
			Level: "Baku 6.1", Value: "Baku 6.1", Price: "Baku 6.1", Factor: "Baku 6.3-5", Divisor: "Baku 6.6", Return: "Baku 4.3",
		},
		Terms: []Term{{"base_capitalisation", BaseCapitalisation}, {"CF", Continuity}, {"WF", Factor}},
		Readings: []Reading{
			{Article: "Baku 6.3", Text: "WF is a capping factor. Taken literally it would apply each weight twice, and defeat the limit of 20%.", Parameter: "factor_is_weight"},
			{Article: "Baku 6.3", Text: "WF is the weight itself, as printed, so a share's real weight can pass the limit.", Parameter: "factor_is_weight", Value: "true"},
			{Article: "Baku 6.5", Text: "\"Reduced by 1%\" takes one step off the factor at a time.", Parameter: "cap_step", Value: "*"},
			{Article: "Baku 7.3", Text: "WF is fixed between reviews.", Parameter: "share_changes", Value: "at_rebalance"},
			{Article: "Baku 4.3", Text: "Dividends are reinvested across the basket, through CF.", Parameter: "dividends", Value: "divisor"},
			{Article: "Baku 5.1.7.1", Text: "\"Circulating\" shares are all the shares outstanding."},
			{Article: "Baku 5.2", Text: "Beyond the maximum the Board chooses; a review only proposes the largest."},
		},
		Review: review,
		Watch: Watch{
			Deadlines: []Deadline{{
				What: "the half-yearly review", Article: "Baku 7.1", Months: []time.Month{time.March, time.September}, TradingDay: 1, LeadDays: 21, LagDays: 7,
			}},
			Facts: []FactGround{
				{events.Bankrupt, "Baku 7.2.2"}, {events.Liquidation, "Baku 7.2.2"}, {events.Merger, "Baku 7.2.4"},
				{events.ControlChange, "Baku 7.2.4"}, {events.NewSubsidiary, "Baku 7.2.4"},
			},
			Delisting:      "Baku 7.2.1",
			ShareChange:    "Baku 7.2.3",
			Dividend:       "Baku 7.2.5",
			Suspension:     "Baku 7.2.6",
			SuspensionDays: 10,
			TooFew:         "Baku 4.5, 9.5",
			Announcement:   "Baku 7.6",
		},
	}
}
