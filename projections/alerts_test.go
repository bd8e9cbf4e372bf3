package projections_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/indexledger/indexledger/commands"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/testsupport/ledgertest"
	"github.com/indexledger/indexledger/projections"
)

// alertMarket has eight equal members, A to H, at 100 from 2 January 2024 through a day. The moves are
// pairs of a date and A's price from then on; "" is none.
func alertMarket(preset, through string, moves ...string) reviewTables {
	f, tier := reviewMarket(preset, "2024-01-02"), strings.TrimPrefix(preset, "mse-")
	for symbol := range strings.FieldsSeq("A B C D E F G H") {
		f.add("securities", symbol, "", tier).add("shares", "2024-01-02", symbol, "1000,0.5")
		if !strings.HasPrefix(tier, "tier") {
			f.add("baskets", "2023-12-01,X", symbol)
		}
		price := "100"
		for _, day := range reviewWeekdays("2024-01-02", through) {
			if i := slices.Index(moves, day); i >= 0 && symbol == "A" {
				price = moves[i+1]
			}
			if price != "" {
				f.add("prices", day, symbol, price)
			}
		}
	}
	return f
}

// alertIs holds a day's one alert of a kind to an urgency and a due date, as in "overdue 2024-03-01",
// or with "" to there being none. The kind may be followed by an article.
func alertIs(t *testing.T, l *ledgertest.Ledger, day, kind, want string) (found projections.Alert) {
	t.Helper()
	alerts, err := l.Now().Alerts(t.Context(), ledgertest.Date(day))
	require.NoError(t, err)
	var got []string
	for _, a := range alerts {
		if a.Kind == kind || a.Kind+" "+a.Article == kind {
			found, got = a, append(got, strings.TrimSpace(string(a.Urgency)+" "+a.Due.String()))
		}
	}
	assert.Equal(t, want, strings.Join(got, "; "), "%s on %s: %s", kind, day, found.Message)
	return found
}

func alertResolution(decided string) events.Resolution {
	r := ledgertest.Resolution
	r.Decided = ledgertest.Date(decided)
	return r
}

func alertDecide(l *ledgertest.Ledger, kind events.DecisionKind, day string) {
	l.Must(commands.Decide{Index: "X", Kind: kind, Date: ledgertest.Date(day), Resolution: alertResolution(day)})
}

func alertRebalance(l *ledgertest.Ledger, decided, effective string) {
	l.Must(commands.Rebalance{Index: "X", Date: ledgertest.Date(effective), Resolution: alertResolution(decided)})
}

func TestAQuietMarketHasNoAlerts(t *testing.T) {
	alerts, err := alertMarket("bax", "2024-02-01").ledger(t).Now().Alerts(t.Context(), 0)
	require.NoError(t, err)
	assert.Empty(t, alerts)
}

func TestAlertsComeUrgentFirstAndOnceForSeveralIndices(t *testing.T) {
	f := alertMarket("kase", "2024-01-24", "2024-01-24", "1000").add("facts", "2024-01-23,B,rating,CCC").index("Y", "kase", "base_date = 2024-01-02")
	for symbol := range strings.FieldsSeq("A B C D E F G") {
		f.add("baskets", "2023-12-01,Y", symbol)
	}
	alerts, err := f.ledger(t).Now().Alerts(t.Context(), 0)
	require.NoError(t, err)
	var got []string
	for _, a := range alerts {
		got = append(got, string(a.Urgency)+" "+a.Kind+" "+strings.Join(a.Indices, " "))
	}
	assert.Equal(t, []string{"overdue schedule X Y", "due rating X Y", "check jump ", "coming schedule X Y"}, got)
}

func TestDoubtfulPrices(t *testing.T) {
	for _, c := range []struct{ price, want, guess string }{
		{"179.99", "", ""}, {"180", "check", "an unrecorded split"}, {"50", "check", "an unrecorded split"}, {"1010", "check", "a slipped digit"},
	} {
		l := alertMarket("", "2024-02-07", "2024-01-10", c.price).ledger(t)
		alertIs(t, l, "2024-01-09", "jump", "")
		assert.Contains(t, alertIs(t, l, "2024-01-10", "jump", c.want).Message, c.guess)
		alertIs(t, l, "2024-02-06", "jump", c.want) // its twentieth day
		alertIs(t, l, "2024-02-07", "jump", "")
	}
	back := alertIs(t, alertMarket("", "2024-01-11", "2024-01-10", "1010", "2024-01-11", "102").ledger(t), "2024-01-11", "jump", "check")
	assert.Equal(t, "a jump in price: A from 100.00 to 1010.00 on 2024-01-10, and back with its next price (a wrong price?)", back.Message)
	assert.Equal(t, []events.Date{ledgertest.Date("2024-01-10")}, back.Days)

	for _, action := range []string{"split,2:1", "dividend,,50"} {
		alertIs(t, alertMarket("", "2024-01-10", "2024-01-10", "50").add("actions", "2024-01-10,A", action).ledger(t), "2024-01-10", "jump", "")
	}
	for traded, want := range map[string]string{"110": "", "110.01": "check"} {
		alertIs(t, alertMarket("", "2024-01-10").trade("2024-01-10", "A", traded, "1").ledger(t), "2024-01-10", "mismatch", want)
	}
}

func TestMissingPrices(t *testing.T) {
	f := alertMarket("", "2024-01-25", "2024-01-11", "", "2024-01-25", "100")
	l := f.add("actions", "2024-01-12,A,split,11:10").ledger(t)
	alertIs(t, l, "2024-01-23", "stale-price", "")
	assert.Contains(t, alertIs(t, l, "2024-01-24", "stale-price", "check").Message, "A (2024-01-10)")
	alertIs(t, l, "2024-01-25", "stale-price", "")

	alertIs(t, l, "2024-01-11", "ex-date", "")
	alertIs(t, l, "2024-01-12", "ex-date", "check")
	l.Import(ledgertest.Files(reviewTables{}.add("prices", "2024-01-12,A,91")))
	alertIs(t, l, "2024-01-12", "ex-date", "")
}

func TestADayWithoutData(t *testing.T) {
	l := alertMarket("", "2024-01-03").ledger(t)
	alertIs(t, l, "2024-01-04", "no-data", "") // the day's own data may be still to come
	assert.Contains(t, alertIs(t, l, "2024-01-05", "no-data", "check").Message, "all since the close of 2024-01-03")
	l.Import(ledgertest.Files(reviewTables{}.add("prices", "2024-01-05,A,100")))
	assert.Contains(t, alertIs(t, l, "2024-01-05", "no-data", "check").Message, "2024-01-04")
	l.Import(ledgertest.Files(reviewTables{}.add("calendar", "2024-01-04,closed")))
	alertIs(t, l, "2024-01-05", "no-data", "")
}

func TestAStaleRateAndAMissingForeignPrice(t *testing.T) {
	f := alertMarket("aix", "2024-01-12").add("securities", "A_GDR,,,,,,USD,A").add("rates", "2024-01-02,USD,500").add("rates", "2024-01-11,USD,500")
	for _, day := range reviewWeekdays("2024-01-02", "2024-01-12") {
		if day != "2024-01-11" {
			f.add("prices", day, "A_GDR,0.2")
		}
	}
	l := f.ledger(t)
	for day, want := range map[string][2]string{"2024-01-09": {}, "2024-01-10": {"check", ""}, "2024-01-11": {"", "check"}, "2024-01-12": {}} {
		alertIs(t, l, day, "stale-rate", want[0])
		alertIs(t, l, day, "fallback", want[1])
	}
}

func TestTooFewMembers(t *testing.T) {
	f := alertMarket("kase", "2024-01-10").add("securities", "G,,,,2024-01-04,delisted").add("securities", "H,,,,2024-01-08,delisted")
	l := f.add("securities", "NEW").add("shares", "2024-01-02,NEW,1000,0.5").add("prices", "2024-01-02,NEW,100").ledger(t)
	alertIs(t, l, "2024-01-05", "too-few", "")
	alertIs(t, l, "2024-01-08", "too-few", "due")

	// Six members cannot meet a cap of 15%.
	l.Import(ledgertest.Files(reviewTables{}.add("baskets", "2024-01-09,X,*")))
	alertIs(t, l, "2024-01-08", "equal-weights", "")
	alertIs(t, l, "2024-01-09", "equal-weights", "check")
	alertIs(t, l, "2024-01-09", "too-few", "due")

	l.Must(commands.Rebalance{Index: "X", Date: ledgertest.Date("2024-01-11"), Include: []string{"NEW"}, Resolution: alertResolution("2024-01-10")})
	for _, day := range []string{"2024-01-10", "2024-01-11"} {
		alertIs(t, l, day, "too-few", "")
		alertIs(t, l, day, "equal-weights", "")
	}
}

func TestThePrintedBakuFactorIsFlagged(t *testing.T) {
	l := alertMarket("bax", "2024-01-04").amend("2024-01-04", "", "factor_is_weight = true").ledger(t)
	alertIs(t, l, "2024-01-03", "factor-is-weight", "")
	alertIs(t, l, "2024-01-04", "factor-is-weight", "check")
}

func TestPinnedFactorsThatCorrectedDataWouldChange(t *testing.T) {
	l := alertMarket("kase", "2024-01-10", "2024-01-09", "150").ledger(t)
	alertRebalance(l, "2024-01-09", "2024-01-10")
	l.Import(ledgertest.Files(reviewTables{}.add("prices", "2024-01-11,A,160")))
	alertIs(t, l, "2024-01-11", "pinned-factors", "")

	_, err := l.TryImport(ledgertest.Files(reviewTables{}.add("prices", "2024-01-09,A,140")), "Mistyped")
	require.NoError(t, err)
	// 0.15 × 700 / 0.85 / 140, where 150 gave 0.8235294118.
	assert.Contains(t, alertIs(t, l, "2024-01-11", "pinned-factors", "check").Message, "A 0.8823529412")
	assert.Equal(t, "0.8235294118", reviewMembers(t, l, "X", "2024-01-11")["A"].Factor.String())

	alertDecide(l, events.NoChange, "2024-01-11")
	alertIs(t, l, "2024-01-11", "pinned-factors", "")
}

func TestNewPricesDoNotDoubtFactorsAnnouncedElsewhere(t *testing.T) {
	f := alertMarket("kase", "2024-01-08")
	for symbol := range strings.FieldsSeq("A B C D E F G H") {
		f.add("baskets", "2024-01-10,X", symbol, "0.9")
	}
	l := f.ledger(t)
	l.Import(ledgertest.Files(reviewTables{}.add("prices", "2024-01-09,A,150")))
	alertIs(t, l, "2024-01-09", "pinned-factors", "")
}
