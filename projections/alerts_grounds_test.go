package projections_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/indexledger/indexledger/events"
)

func TestEachGroundOnTheDayBeforeOnTheDayAndOnceCleared(t *testing.T) {
	const aix = "due 2024-02-13" // five business days
	for _, c := range []struct{ preset, table, row, kind, want string }{
		{"kase", "shares", "2024-02-06,A,,0.6", "free-float", "due"},
		{"kase", "shares", "2024-02-06,A,,0.4", "free-float", "due"},
		{"kase", "shares", "2024-02-06,A,,0.5999", "free-float", ""},
		{"kase", "actions", "2024-02-06,A,split,2:1", "free-float", ""},
		{"kase", "actions", "2024-02-06,A,rights,1:4,50", "free-float", "due"}, // 125 more, of 1,250
		{"kase", "facts", "2024-02-06,A,rating,CCC+", "rating", "due"},
		{"kase", "facts", "2024-02-06,A,rating,Caa1", "rating", "due"},
		{"kase", "facts", "2024-02-06,A,rating,B-", "rating", ""},
		{"kase", "facts", "2024-02-06,B,rating,withdrawn", "rating", "due"},
		{"kase", "facts", "2024-02-06,A,rating,none", "rating", ""},
		{"kase", "facts", "2024-02-06,OUTSIDER,rating,D", "rating", ""},
		{"kase", "securities", "A,,,,2024-02-06,suspended", "suspension", "due"},
		{"kase", "actions", "2024-02-06,A,dividend,,1", "dividend", ""},

		{"aix", "shares", "2024-02-06,A,,0.4", "free-float", aix},
		{"aix", "shares", "2024-02-06,A,,0.6", "free-float", ""},
		{"aix", "facts", "2024-02-06,A,delisting_applied,yes", "delisting-applied", aix},
		{"aix", "facts", "2024-02-06,A,bankrupt,yes", "bankrupt", aix},
		{"aix", "facts", "2024-02-06,A,liquidation,yes", "liquidation", aix},
		{"aix", "facts", "2024-02-06,A,merger,yes", "merger", aix},
		{"aix", "facts", "2024-02-06,A,demerger,yes", "demerger", aix},
		{"aix", "securities", "A,,,,2024-02-06,delisted", "delisting", aix},
		{"aix", "securities", "A,,,,2024-02-06,suspended", "suspension", aix},

		{"bax", "securities", "A,,,,2024-02-06,delisted", "delisting", "due"},
		{"bax", "facts", "2024-02-06,A,bankrupt,yes", "bankrupt", "due"},
		{"bax", "facts", "2024-02-06,A,liquidation,yes", "liquidation", "due"},
		{"bax", "facts", "2024-02-06,A,merger,yes", "merger", "due"},
		{"bax", "facts", "2024-02-06,A,control_change,yes", "control-change", "due"},
		{"bax", "facts", "2024-02-06,A,new_subsidiary,yes", "new-subsidiary", "due"},
		{"bax", "shares", "2024-02-06,A,1001", "share-change", "due"},
		{"bax", "shares", "2024-02-06,A,1000", "share-change", ""},
		{"bax", "actions", "2024-02-06,A,dividend,,1", "dividend", "due"},
		{"bamix", "securities", "A,,,,2024-01-24,suspended", "suspension", "due"}, // its tenth day
	} {
		t.Run(c.preset+" "+c.row, func(t *testing.T) {
			l := alertMarket(c.preset, "2024-02-07").add("securities", "OUTSIDER").add("facts", "2023-01-02,B,rating,A").add(c.table, c.row).ledger(t)
			alertIs(t, l, "2024-02-05", c.kind, "")
			message := alertIs(t, l, "2024-02-06", c.kind, c.want).Message
			assert.False(t, strings.HasPrefix(message, ":"), "every ground has its words")
			if c.preset == "aix" {
				alertRebalance(l, "2024-02-07", "2024-02-09")
			} else {
				alertDecide(l, events.NoChange, "2024-02-07")
			}
			alertIs(t, l, "2024-02-07", c.kind, "")
			alertIs(t, l, "2024-02-06", c.kind, c.want) // a later decision does not rewrite the day
		})
	}
}

func TestMoreNewsDoesNotPutOffAGroundsDeadline(t *testing.T) {
	l := alertMarket("aix", "2024-02-14").add("shares", "2024-02-06,A,,0.4").add("shares", "2024-02-12,A,,0.3").ledger(t)
	alertIs(t, l, "2024-02-13", "free-float", "due 2024-02-13")
	alertIs(t, l, "2024-02-14", "free-float", "overdue 2024-02-13")
}

func TestABasketDecidedEarlierDoesNotAnswerLaterNews(t *testing.T) {
	l := alertMarket("kase", "2024-02-06").add("facts", "2024-01-22,A,rating,CCC").add("shares", "2024-01-22,B,,0.7").ledger(t)
	alertRebalance(l, "2024-01-15", "2024-02-05")
	for _, day := range []string{"2024-01-22", "2024-02-06"} {
		alertIs(t, l, day, "rating", "due")
		alertIs(t, l, day, "free-float", "") // the rebalance takes the new figure in
	}
}

func TestAGroundDatedAfterTheLastPrices(t *testing.T) {
	l := alertMarket("aix", "2024-02-05").add("facts", "2024-02-06,A,merger,yes").ledger(t)
	alertIs(t, l, "2024-02-05", "merger", "")
	alertIs(t, l, "2024-02-06", "merger", "due 2024-02-13")
}

func TestASuspensionThatEnds(t *testing.T) {
	for _, c := range []struct{ preset, resumed, want string }{
		{"kase", "2024-02-07", ""}, {"bax", "2024-02-06", ""}, {"bax", "2024-02-07", "due"}, // after 9 days, and after 10
	} {
		f := alertMarket(c.preset, "2024-02-08").add("securities", "A,,,,2024-01-24,suspended").add("securities", "A,,,", c.resumed, "listed")
		alertIs(t, f.ledger(t), "2024-02-08", "suspension", c.want)
	}
}

func TestAHeavyWeight(t *testing.T) {
	// The other seven are worth 700, so at 175 A weighs exactly 20%.
	for _, c := range []struct{ preset, before, day, want, fallen string }{
		{"kase", "2024-03-20", "2024-03-21", "due", ""},
		{"aix", "2024-03-06", "2024-03-07", "due 2024-03-14", "overdue 2024-03-14"},
	} {
		alertIs(t, alertMarket(c.preset, "2024-03-22", "2024-03-01", "175").ledger(t), "2024-03-22", "weight", "")
		broken := alertMarket(c.preset, "2024-03-22", "2024-03-01", "176", "2024-03-06", "175", "2024-03-07", "176").ledger(t)
		alertIs(t, broken, c.day, "weight", "")

		l := alertMarket(c.preset, "2024-03-25", "2024-03-01", "176", "2024-03-22", "170").ledger(t)
		alertIs(t, l, c.before, "weight", "")
		assert.Contains(t, alertIs(t, l, c.day, "weight", c.want).Message, "20.09%")
		alertIs(t, l, "2024-03-22", "weight", c.fallen)
		alertRebalance(l, c.day, "2024-03-25")
		alertIs(t, l, c.day, "weight", "")
		alertIs(t, l, "2024-03-25", "weight", "")
	}
}

func TestABondAboveItsMaximum(t *testing.T) {
	// Four bonds have a maximum of 30%: 1,286 of 4,286 is above it, and 1,285 of 4,285 is not.
	for count, want := range map[string]string{"1285": "", "1286": "check"} {
		l := bondBasket("2024-01-26").add("shares", "2024-01-05,A", count).ledger(t)
		alertIs(t, l, "2024-01-24", "weight", "")
		alertIs(t, l, "2024-01-25", "weight", want)
		alertRebalance(l, "2024-01-25", "2024-01-26")
		alertIs(t, l, "2024-01-26", "weight", "")
	}
}

func TestTheQuarterlyCheckOfUncappedWeights(t *testing.T) {
	for preset, prices := range map[string][2]string{"mse-top20": {"175", "176"}, "mse-tier1": {"572", "573"}, "mse-tier2": {"123", "124"}} {
		alertIs(t, alertMarket(preset, "2024-04-12", "2024-02-01", prices[0]).ledger(t), "2024-04-12", "weight", "")

		// The recapping of March hides A's weight from all but an uncapped check.
		l := alertMarket(preset, "2024-04-12", "2024-02-01", prices[1]).add("baskets", "2024-03-01,X,*").ledger(t)
		alertIs(t, l, "2024-03-15", "weight", "")
		alertIs(t, l, "2024-04-11", "weight", "coming 2024-04-12")
		alertIs(t, l, "2024-04-12", "weight", "due 2024-04-12")
		alertRebalance(l, "2024-04-12", "2024-04-15")
		alertIs(t, l, "2024-04-12", "weight", "")
	}
}

// Alerts observe the replay only from the committee's last decision, which must lose nothing that began before it.
func TestWhatBeganBeforeTheLastDecision(t *testing.T) {
	suspended := alertMarket("bax", "2024-06-28").add("securities", "A,,,,2024-02-05,suspended")
	for decided, want := range map[string]string{"2024-02-15": "due", "2024-02-16": ""} { // its tenth day is the 16th
		l := suspended.ledger(t)
		alertDecide(l, events.NoChange, decided)
		alertIs(t, l, "2024-06-28", "suspension", want)
	}

	l := alertMarket("kase", "2024-06-28").add("securities", "A,,,,2024-02-05,suspended").add("securities", "A,,main,,2024-04-01,suspended").
		add("shares", "2024-02-05,B,1000,0.55").add("shares", "2024-04-01,B,1000,0.64").add("shares", "2024-04-02,B,1000,0.65").ledger(t)
	alertDecide(l, events.NoChange, "2024-03-01")
	alertIs(t, l, "2024-06-28", "suspension", "") // the row of April only repeats it
	assert.Contains(t, alertIs(t, l, "2024-06-28", "free-float", "due").Message, "B on 2024-04-02 (moved by 10%")
}
