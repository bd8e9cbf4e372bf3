package projections_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/indexledger/indexledger/commands"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/testsupport/ledgertest"
	"github.com/indexledger/indexledger/projections"
)

// These are the points at which edition 1 departs from the rulebooks. Each test also holds a ledger of
// that edition to its old answer.

func (f reviewTables) firstEdition(t *testing.T) *ledgertest.Ledger {
	t.Helper()
	return ledgertest.FirstEdition(t, ledgertest.Files(f))
}

// applyAll applies a review that keeps all eight members of an alertMarket.
func applyAll(l *ledgertest.Ledger, date, decided, effective string) commands.Receipt {
	return l.Must(commands.ApplyReview{Resolution: alertResolution(decided), ReviewQuery: projections.ReviewQuery{
		Index: "X", Date: ledgertest.Date(date), Effective: ledgertest.Date(effective), Include: strings.Fields("A B C D E F G H"),
	}})
}

func factorOfA(t *testing.T, l *ledgertest.Ledger, day string) string {
	t.Helper()
	return reviewMembers(t, l, "X", day)["A"].Factor.Round(6).String()
}

// With seven others at 100, A at a price p above 123.53 is capped by the factor 0.15 × 700 / (0.85 × p).
const factorAt130, factorAt170 = "0.950226", "0.726644"

func TestKASEsListIsFixedInMidMonthAndItsFactorsOnThePricesBeforeItHolds(t *testing.T) {
	const review, recapping = "schedule KASE Art. 4.1.4", "schedule KASE Art. 4.16"
	moves := []string{"2024-04-22", "130", "2024-05-02", "170"}
	l := alertMarket("kase", "2024-04-12", moves...).ledger(t)
	receipt := applyAll(l, "2024-04-12", "2024-04-12", "2024-05-03")
	assert.Contains(t, strings.Join(receipt.Notes, " "), "only indicative")
	alertDecide(l, events.Announce, "2024-04-15")

	// Even if the committee does nothing more, A enters at the cap.
	later := ledgertest.New(t, ledgertest.Files(alertMarket("kase", "2024-05-03", moves...)))
	applyAll(later, "2024-04-12", "2024-04-12", "2024-05-03")
	assert.Equal(t, factorAt170, factorOfA(t, later, "2024-05-03"))
	assert.Equal(t, "0.15", reviewMembers(t, later, "X", "2024-05-03")["A"].Weight.Round(6).String())
	assert.Contains(t, alertIs(t, later, "2024-05-03", recapping, "overdue 2024-05-01").Message, "run rebalance --date 2024-05-03")

	// KASE fixes the factors on April's last close, and announces them.
	l.Import(ledgertest.Files(alertMarket("kase", "2024-04-30", moves...)))
	alertIs(t, l, "2024-05-01", recapping, "due 2024-05-01")
	alertRebalance(l, "2024-05-01", "2024-05-03")
	l.Import(ledgertest.Files(alertMarket("kase", "2024-05-03", moves...)))
	assert.Equal(t, factorAt130, factorOfA(t, l, "2024-05-03"))
	alertIs(t, l, "2024-05-03", "schedule", "")
	alertIs(t, l, "2024-05-03", "pinned-factors", "")
	alertIs(t, l, "2024-04-16", review, "") // the list was decided in time, though its basket is superseded
	alertIs(t, l, "2024-05-02", "announcement", "due 2024-05-02")

	old := alertMarket("kase", "2024-05-03", moves...).firstEdition(t)
	applyAll(old, "2024-04-12", "2024-04-12", "2024-05-03")
	assert.Equal(t, "1", factorOfA(t, old, "2024-05-03"))
	alertIs(t, old, "2024-05-03", "schedule", "")
}

func TestARebalanceDoesNotPinFactorsBeforeTheirPrices(t *testing.T) {
	full := ledgertest.Files(alertMarket("kase", "2024-05-03", "2024-04-22", "130"))
	for _, c := range []struct {
		reference    events.Date
		want, oldest string
	}{{0, factorAt130, "1"}, {ledgertest.Date("2024-04-30"), factorAt130, "1"}, {ledgertest.Date("2024-04-12"), "1", "1"}} {
		early := alertMarket("kase", "2024-04-12")
		for l, want := range map[*ledgertest.Ledger]string{early.ledger(t): c.want, early.firstEdition(t): c.oldest} {
			l.Must(commands.Rebalance{Index: "X", Date: ledgertest.Date("2024-05-03"), Reference: c.reference, Resolution: alertResolution("2024-04-12")})
			l.Import(full)
			assert.Equal(t, want, factorOfA(t, l, "2024-05-03"))
			if l.Now().ReferenceData().Edition() > 1 {
				alertIs(t, l, "2024-05-03", "schedule KASE Art. 4.16", "overdue 2024-05-01")
			}
		}
	}
}

func TestAnEarlyBasketIsNotKASEsQuarterlyList(t *testing.T) {
	f := alertMarket("kase", "2024-05-02")
	for l, want := range map[*ledgertest.Ledger]string{f.ledger(t): "overdue 2024-04-15; overdue 2024-05-01", f.firstEdition(t): ""} {
		alertRebalance(l, "2024-04-10", "2024-04-17")
		alertIs(t, l, "2024-05-02", "schedule", want)
		alertIs(t, l, "2024-04-12", "announcement", "overdue 2024-04-11") // as any extraordinary decision
	}
}

func TestKASEsScheduledDecisionIsPublicByItsDeadline(t *testing.T) {
	f := alertMarket("kase", "2024-05-02")
	for _, c := range []struct{ decided, asked, want, old string }{
		{"2024-04-15", "2024-04-16", "overdue 2024-04-15", "due 2024-04-16"},
		{"2024-04-10", "2024-04-12", "coming 2024-04-15", "overdue 2024-04-11"},
		{"2024-04-17", "2024-04-17", "overdue 2024-04-15", "coming 2024-04-18"},
	} {
		for l, want := range map[*ledgertest.Ledger]string{f.ledger(t): c.want, f.firstEdition(t): c.old} {
			alertRebalance(l, c.decided, "2024-05-03")
			alertIs(t, l, c.asked, "announcement", want)
		}
	}
	bonds := bondBasket("2024-03-01").ledger(t) // Art. 8.2
	alertDecide(bonds, events.NoChange, "2024-02-29")
	alertIs(t, bonds, "2024-03-01", "announcement", "overdue 2024-02-29")
}

func TestAIXWeighsTheDayBeforeTheDecision(t *testing.T) {
	f := alertMarket("aix", "2024-04-05", "2024-03-29", "130", "2024-04-01", "170")
	for l, want := range map[*ledgertest.Ledger]string{f.ledger(t): factorAt130, f.firstEdition(t): factorAt170} {
		applyAll(l, "2024-04-01", "2024-04-01", "2024-04-05")
		assert.Equal(t, want, factorOfA(t, l, "2024-04-05"))
		alertRebalance(l, "2024-04-01", "2024-04-05")
		assert.Equal(t, want, factorOfA(t, l, "2024-04-05"))
		l.Must(commands.Rebalance{Index: "X", Date: ledgertest.Date("2024-04-05"), Reference: ledgertest.Date("2024-03-28"), Resolution: alertResolution("2024-04-01")})
		assert.Equal(t, "1", factorOfA(t, l, "2024-04-05"))
	}
}

func TestAIXAnnouncesAnAmendmentBeforeItHolds(t *testing.T) {
	f := alertMarket("aix", "2024-02-15").amend("2024-02-15", "", "cap = 0.13")
	alertIs(t, f.firstEdition(t), "2024-02-14", "notice", "")
	l := f.ledger(t)
	alertIs(t, l, "2024-02-14", "notice AIX 1.1, 8.2", "due 2024-02-14")
	alertDecide(l, events.Announce, "2024-02-14")
	alertIs(t, l, "2024-02-15", "notice", "")
}

// verdictOn returns the verdict of one criterion for one symbol.
func verdictOn(t *testing.T, l *ledgertest.Ledger, q projections.ReviewQuery, symbol, criterion string) projections.Verdict {
	t.Helper()
	q.Index = "X"
	review, err := l.Now().Review(t.Context(), q)
	require.NoError(t, err)
	for _, check := range reviewRow(t, review, symbol).Checks {
		if check.Criterion == criterion {
			return check.Verdict
		}
	}
	return "not checked"
}

func TestBakusFifteenDaysRunToTheInclusion(t *testing.T) {
	for _, preset := range []string{"bax", "bamix"} {
		f := alertMarket(preset, "2024-02-29").add("securities", "NEW").add("securities", "NEVER").trade("2024-02-26", "NEW", "100", "1")
		l, old := f.ledger(t), f.firstEdition(t)
		asked := func(effective string) projections.ReviewQuery {
			return projections.ReviewQuery{Date: ledgertest.Date("2024-02-29"), Effective: ledgertest.Date(effective)}
		}
		assert.Equal(t, projections.No, verdictOn(t, l, asked("2024-03-15"), "NEW", "seasoned"))
		assert.Equal(t, projections.Yes, verdictOn(t, l, asked("2024-03-18"), "NEW", "seasoned")) // three weeks on
		assert.Equal(t, projections.No, verdictOn(t, l, asked("2024-06-03"), "NEVER", "seasoned"))
		assert.Equal(t, projections.No, verdictOn(t, old, asked("2024-03-18"), "NEW", "seasoned"))
	}
}

func TestNetProfitIsOfTwoFinancialYears(t *testing.T) {
	for rows, want := range map[string][2]projections.Verdict{ // now, and in edition 1
		"2023-04-03=1 2024-04-01=1":               {"yes", "yes"},
		"2023-04-03=-1 2024-03-01=1 2024-04-01=2": {"no", "yes"}, // the last two rows are of one year
		"2023-04-03=1 2024-03-01=-1 2024-04-01=2": {"yes", "no"}, // a loss that was restated away
		"2024-03-01=1 2024-04-01=2":               {"unknown", "yes"},
		"2022-04-01=1 2024-04-01=1":               {"unknown", "yes"},
		"2022-04-01=1 2024-04-01=-1":              {"no", "no"},
		"2022-04-01=1 2023-04-03=1":               {"yes", "yes"},     // 2022 is two years before the review's
		"2021-04-01=1 2022-04-01=1":               {"unknown", "yes"}, // and 2021 is three
		"2021-04-01=-1 2022-04-01=1":              {"unknown", "no"},
	} {
		f := alertMarket("kase", "2024-01-03")
		for row := range strings.FieldsSeq(rows) {
			date, profit, _ := strings.Cut(row, "=")
			f.add("facts", date, "A,net_profit", profit)
		}
		for i, l := range []*ledgertest.Ledger{f.ledger(t), f.firstEdition(t)} {
			assert.Equal(t, want[i], verdictOn(t, l, projections.ReviewQuery{Date: ledgertest.Date("2024-04-12")}, "A", "net profit"), rows)
		}
	}
}

func TestBakusShortNameEndsInTheNumberOfMembers(t *testing.T) {
	f := alertMarket("bax", "2024-01-10").add("securities", "H,,,,2024-01-08,delisted")
	nameOn := func(l *ledgertest.Ledger, day string) string {
		series, err := l.Now().Series(t.Context(), projections.SeriesQuery{Index: "X", To: ledgertest.Date(day)})
		require.NoError(t, err)
		return series.Names[projections.Level]
	}
	l := f.ledger(t)
	assert.Equal(t, "BAX-8", nameOn(l, "2024-01-05"))
	assert.Equal(t, "BAX-7", nameOn(l, "2024-01-10"))
	assert.Equal(t, "BAX-7", l.Must(commands.Publish{}).Bulletin[0].Names[projections.Level])
	assert.Empty(t, nameOn(f.firstEdition(t), "2024-01-10"))
}

func TestTOP20HasTwentyMembers(t *testing.T) {
	for _, preset := range []string{"mse-top20", "mse-top20-2014"} {
		f := alertMarket(preset, "2024-01-03")
		assert.Contains(t, alertIs(t, f.ledger(t), "2024-01-03", "too-few", "due").Message, "it has 8 members, and needs 20")
		alertIs(t, f.firstEdition(t), "2024-01-03", "too-few", "")
		alertIs(t, f.amend("2024-01-03", "", "max_members = 8").ledger(t), "2024-01-03", "too-few", "")
	}
}

func TestACloseThatShouldBePublic(t *testing.T) {
	for preset, want := range map[string][2]string{
		"aix":       {"coming 2024-01-08", "due 2024-01-08"}, // before the next session
		"mse-tier1": {"due 2024-01-05", "overdue 2024-01-05"},
		"kase":      {"", ""},
	} {
		f := alertMarket(preset, "2024-01-05")
		alertIs(t, f.firstEdition(t), "2024-01-08", "publication", "")
		l := f.ledger(t)
		l.Must(commands.Publish{Through: ledgertest.Date("2024-01-04")})
		alertIs(t, l, "2024-01-04", "publication", "")
		alertIs(t, l, "2024-01-05", "publication", want[0])
		alertIs(t, l, "2024-01-08", "publication", want[1])
		l.Must(commands.Publish{})
		alertIs(t, l, "2024-01-08", "publication", "")
	}
	l := alertMarket("aix", "2024-01-05").ledger(t)
	alertIs(t, l, "2024-01-05", "publication AIX 1.4", "overdue 2024-01-03")
	alertDecide(l, events.Suspend, "2024-01-04")
	l.Must(commands.Publish{})
	alertIs(t, l, "2024-01-09", "publication", "") // a suspended index has no close
}

func TestAMemberThatStopsQualifying(t *testing.T) {
	const kind = "no-longer-qualifies"
	for _, c := range []struct{ table, row, want string }{
		{"securities", "A,,alternative,,2024-01-10", "A on 2024-01-10 (segment: alternative, needs main or standard)"},
		{"facts", "2024-01-10,A,resident,no", "A on 2024-01-10 (resident: no, needs yes)"},
		{"facts", "2024-01-10,A,market_maker,no", "liquidity now rests on its trading alone"},
	} {
		f := alertMarket("bax", "2024-01-12").add("securities", "A,,main,,2024-01-03").add("facts", "2024-01-03,A,market_maker,yes").add(c.table, c.row)
		alertIs(t, f.firstEdition(t), "2024-01-10", kind, "")
		l := f.ledger(t)
		alertIs(t, l, "2024-01-09", kind, "")
		assert.Contains(t, alertIs(t, l, "2024-01-10", kind+" Baku 5.3", "due").Message, c.want)
		alertDecide(l, events.NoChange, "2024-01-11")
		alertIs(t, l, "2024-01-12", kind, "")
	}
	back := alertMarket("bax", "2024-01-12").add("facts", "2024-01-10,A,resident,no").add("facts", "2024-01-12,A,resident,yes").ledger(t)
	alertIs(t, back, "2024-01-12", kind, "")
}

func TestABondThatStopsQualifying(t *testing.T) {
	f := bondBasket("2024-01-12")
	symbol, _, _ := strings.Cut(strings.Split(f["bonds.csv"], "\n")[1], ",")
	l := f.add("facts", "2024-01-02", symbol, "market_maker,yes").add("facts", "2024-01-10", symbol, "market_maker,no").ledger(t)
	alertIs(t, l, "2024-01-09", "no-longer-qualifies", "")
	assert.Contains(t, alertIs(t, l, "2024-01-10", "no-longer-qualifies KASE Art. 8.4", "due").Message, "market maker: no, needs yes")
}
