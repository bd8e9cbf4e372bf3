package projections_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/indexledger/indexledger/commands"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/testsupport/ledgertest"
)

func TestEachDeadlineOnTheDayBeforeOnTheDayAndOnceMet(t *testing.T) {
	for _, c := range []struct{ preset, kind, before, due, after string }{
		{"kase", "schedule KASE Art. 4.1.4", "2024-04-12", "2024-04-15", "2024-04-16"},
		{"kase", "schedule KASE Art. 4.16", "2024-01-31", "2024-02-01", "2024-02-02"},
		{"kase-ba", "schedule KASE Art. 8.2", "2024-02-28", "2024-02-29", "2024-03-01"},
		{"aix", "schedule AIX 5.1", "2024-03-29", "2024-04-01", "2024-04-02"},
		{"mse-top20", "schedule MSE 2.2", "2024-01-11", "2024-01-12", "2024-01-15"},
		{"mse-tier1", "schedule MSE 3.2", "2024-04-11", "2024-04-12", "2024-04-15"},
		{"mse-top20-2014", "schedule MSE 2014, 2.2", "2024-07-11", "2024-07-12", "2024-07-15"},
		{"bax", "schedule Baku 7.1", "2024-02-29", "2024-03-01", "2024-03-04"},
		{"bamix", "schedule Baku 7.1", "2024-08-30", "2024-09-02", "2024-09-03"},
	} {
		for _, byRebalance := range []bool{false, true} {
			f := alertMarket(c.preset, c.after)
			if c.preset == "kase-ba" {
				f = bondBasket(c.after)
			}
			l := f.ledger(t)
			alertIs(t, l, c.before, c.kind, "coming "+c.due)
			alertIs(t, l, c.due, c.kind, "due "+c.due)
			alertIs(t, l, c.after, c.kind, "overdue "+c.due)
			switch {
			case byRebalance && c.kind == "schedule KASE Art. 4.1.4":
				alertRebalance(l, c.due, "2024-05-03") // the quarterly list has its own day
			case byRebalance:
				alertRebalance(l, c.due, c.after)
			default:
				alertDecide(l, events.NoChange, c.due)
			}
			alertIs(t, l, c.due, c.kind, "")
			alertIs(t, l, c.after, c.kind, "")
		}
	}
}

func TestDeadlinesFollowTheCalendar(t *testing.T) {
	l := alertMarket("bax", "2024-02-20").add("calendar", "2024-03-01,closed").add("calendar", "2024-03-02,open").ledger(t)
	alertIs(t, l, "2024-02-15", "schedule", "")
	alertIs(t, l, "2024-02-16", "schedule", "coming 2024-03-02") // ten trading days ahead
}

func TestAMissedDutyStaysInSight(t *testing.T) {
	l := alertMarket("kase", "2024-04-02").amend("2024-02-19", "", "cap = 0.2").ledger(t)
	alertIs(t, l, "2024-03-18", "notice", "overdue 2024-02-16")
	alertIs(t, l, "2024-03-19", "notice", "")
	alertIs(t, l, "2024-03-29", "schedule KASE Art. 4.1.4", "overdue 2024-01-15") // April's turn is open, but not yet near
	alertIs(t, l, "2024-04-01", "schedule KASE Art. 4.1.4", "coming 2024-04-15")

	alertDecide(l, events.NoChange, "2024-01-22") // a late answer to the review
	alertIs(t, l, "2024-02-01", "schedule", "due 2024-02-01")
}

func TestAPostponedReview(t *testing.T) {
	l := alertMarket("bax", "2024-03-01").ledger(t)
	l.Must(commands.Decide{
		Index: "X", Kind: events.Postpone, Date: ledgertest.Date("2024-03-01"), Until: ledgertest.Date("2024-04-01"), Resolution: ledgertest.Resolution,
	})
	alertIs(t, l, "2024-03-04", "schedule", "")
	alertIs(t, l, "2024-04-01", "schedule", "due 2024-04-01")
}

func TestImportedBasketsMeetOnlyTheDeadlinesThatTheyCouldHave(t *testing.T) {
	// KASE decides by 15 January on a list that holds from February.
	l := alertMarket("kase", "2024-02-06").add("baskets", "2024-02-05,X,*").ledger(t)
	alertIs(t, l, "2024-01-16", "schedule", "")
	alertIs(t, l, "2024-02-02", "schedule", "")

	l = alertMarket("bax", "2024-04-02").add("baskets", "2024-04-01,X,*").ledger(t)
	alertIs(t, l, "2024-03-04", "schedule", "overdue 2024-03-01")
	alertIs(t, l, "2024-04-01", "schedule", "")
}

func TestAnAIXRevisionMustBeInForceWithinFiveDays(t *testing.T) {
	l := alertMarket("aix", "2024-04-10").ledger(t)
	alertIs(t, l, "2024-04-08", "schedule", "overdue 2024-04-01") // one line, not two
	alertRebalance(l, "2024-04-01", "2024-04-09")
	alertIs(t, l, "2024-04-04", "schedule", "coming 2024-04-05")
	alertIs(t, l, "2024-04-08", "schedule", "overdue 2024-04-05")
	alertIs(t, l, "2024-04-09", "schedule", "")
}

func TestNoDeadlineFallsOutsideARulebooksTime(t *testing.T) {
	l := alertMarket("mse-top20-2014", "2024-05-02").amend("2024-05-01", "mse-top20").ledger(t)
	alertIs(t, l, "2024-05-02", "schedule MSE 3.2", "")
	alertIs(t, l, "2024-07-12", "schedule MSE 3.2", "due 2024-07-12")
	alertDecide(l, events.Terminate, "2024-07-12")
	alertIs(t, l, "2024-07-11", "schedule", "")
}

func TestTheYearlyReviewOfTheMethodology(t *testing.T) {
	for _, preset := range []string{"kase", "aix"} {
		l := alertMarket(preset, "2024-01-03").ledger(t)
		alertIs(t, l, "2024-12-02", "methodology", "")
		alertIs(t, l, "2025-01-01", "methodology", "coming 2025-01-02")
		alertIs(t, l, "2025-01-02", "methodology", "due 2025-01-02")
		alertDecide(l, events.MethodologyReview, "2025-01-02")
		alertIs(t, l, "2025-01-03", "methodology", "")
		alertIs(t, l, "2026-01-05", "methodology", "overdue 2026-01-02")
	}
}

func TestADecisionMustBeAnnounced(t *testing.T) {
	for _, preset := range []string{"kase", "aix", "bax"} {
		l := alertMarket(preset, "2024-02-14").ledger(t)
		alertDecide(l, events.Announce, "2024-02-08") // of something else
		alertRebalance(l, "2024-02-09", "2024-02-19")
		alertIs(t, l, "2024-02-08", "announcement", "")
		alertIs(t, l, "2024-02-09", "announcement", "coming 2024-02-12")
		alertIs(t, l, "2024-02-12", "announcement", "due 2024-02-12")
		alertIs(t, l, "2024-02-13", "announcement", "overdue 2024-02-12")
		alertDecide(l, events.Announce, "2024-02-13")
		alertIs(t, l, "2024-02-13", "announcement", "")
	}
}

func TestNotice(t *testing.T) {
	for announced, want := range map[string]string{"2024-02-15": "", "2024-02-16": "check 2024-02-15"} {
		l := alertMarket("aix", "2024-02-19").ledger(t)
		alertDecide(l, events.Announce, "2024-02-08") // of something else
		alertRebalance(l, "2024-02-13", "2024-02-19")
		alertIs(t, l, "2024-02-14", "notice", "coming 2024-02-15")
		alertIs(t, l, "2024-02-15", "notice", "due 2024-02-15")
		alertDecide(l, events.Announce, announced)
		alertIs(t, l, "2024-02-16", "notice", want)
	}
	for announced, want := range map[string]string{"2024-02-16": "", "2024-02-17": "check 2024-02-16"} {
		l := alertMarket("kase", "2024-02-19").amend("2024-02-19", "", "cap = 0.2").ledger(t)
		alertIs(t, l, "2024-02-15", "notice", "coming 2024-02-16")
		alertIs(t, l, "2024-02-16", "notice", "due 2024-02-16")
		alertDecide(l, events.Announce, announced)
		alertIs(t, l, "2024-02-19", "notice", want)
	}
	l := alertMarket("aix", "2024-04-01").ledger(t)
	alertRebalance(l, "2024-04-01", "2024-04-02")
	alertIs(t, l, "2024-04-01", "notice", "") // a scheduled revision needs none
}

func TestATransitionLongerThanAYear(t *testing.T) {
	for end, want := range map[string]string{"2025-01-09": "", "2025-01-10": "check"} {
		l := alertMarket("kase", "2024-01-10").ledger(t)
		l.Must(commands.Decide{Index: "X", Kind: events.Terminate, Date: ledgertest.Date(end), Resolution: alertResolution("2024-01-09")})
		alertIs(t, l, "2024-01-08", "transition", "")
		alertIs(t, l, "2024-01-09", "transition", want)
	}
}

func TestARestatementIsDueTheNextBusinessDay(t *testing.T) {
	l := alertMarket("kase", "2024-01-05").ledger(t)
	l.Must(commands.Publish{})
	alertIs(t, l, "2024-01-05", "restatement", "")
	_, err := l.TryImport(ledgertest.Files(reviewTables{}.add("prices", "2024-01-05,A,101")), "Mistyped")
	require.NoError(t, err)
	alertIs(t, l, "2024-01-04", "restatement", "")
	assert.Equal(t, "KASE Art. 16.1", alertIs(t, l, "2024-01-08", "restatement", "due 2024-01-08").Article)
	alertIs(t, l, "2024-01-09", "restatement", "overdue 2024-01-08")
	l.Must(commands.Publish{Reason: "Mistyped"})
	alertIs(t, l, "2024-01-09", "restatement", "")
}
