package projections_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/testsupport/ledgertest"
	"github.com/indexledger/indexledger/projections"
)

// listedPair is A and B as in pair, in an index of all that is listed.
func listedPair(settings ...string) reviewTables {
	return reviewMarket("", "2024-01-08", append(settings, `weighting = "full"`, `members = "listed"`)...).
		add("securities", "A").add("shares", "2024-01-08,A,10").add("prices", "2024-01-08,A,100").
		add("securities", "B").add("shares", "2024-01-08,B,20").add("prices", "2024-01-08,B,50")
}

func TestADelistedForeignListingGivesNoPrice(t *testing.T) {
	f := listedPair(`price = ["foreign", "stated"]`).add("securities", "G,,,,,,,A").add("securities", "G,,,,2024-01-09,delisted")
	f.add("actions", "2024-01-10,A,split,2:1").add("prices", "2024-01-10,G,100").add("prices", "2024-01-10,A,50")
	assert.Equal(t, []string{"1000", "1000", "1000"}, reviewLevels(t, f.ledger(t), "X"))
}

func TestARemovedShareCanBeListedAgain(t *testing.T) {
	f := listedPair().add("actions", "2024-01-09,A,remove,,100").add("securities", "A,,,,2024-01-11,listed").add("prices", "2024-01-11,A,200")
	f.add("prices", "2024-01-12,A,260") // it joins at its new price: 3600 / 3000
	assert.Equal(t, []string{"1000", "1000", "1000", "1000", "1200"}, reviewLevels(t, f.ledger(t), "X"))
}

func TestAListingAfterTheReferenceDateIsWeighedAtItsOwnPrice(t *testing.T) {
	// N is worth 6,000 beside 2,000, and is capped at half. When it doubles, the level gains a half.
	f := listedPair("cap = 0.5").add("securities", "N").add("shares", "2024-01-08,N,60").add("prices", "2024-01-09,N,100").add("prices", "2024-01-11,N,200")
	f["baskets.csv"] = "date,index,symbol,reference_date\n2024-01-11,X,*,2024-01-08\n"
	assert.Equal(t, []string{"1000", "1000", "1000", "1500"}, reviewLevels(t, f.ledger(t), "X"))
}

func TestPinsThatMissAListedMemberAreNotDroppedInSilence(t *testing.T) {
	l := listedPair().add("baskets", "2024-01-09,X,A,0.5").add("prices", "2024-01-09,A,100").ledger(t)
	assert.Contains(t, alertIs(t, l, "2024-01-09", "pinned-factors", "check").Message, "set aside")
	alertDecide(l, events.NoChange, "2024-01-09")
	alertIs(t, l, "2024-01-09", "pinned-factors", "")
}

func TestASplitDoesNotTipAnExactHalf(t *testing.T) {
	f := listedPair().add("prices", "2024-01-09,A,100.001").add("actions", "2024-01-10,A,split,3:1").add("prices", "2024-01-10,B,50")
	assert.Equal(t, []string{"1000", "1000.01", "1000.01"}, reviewLevels(t, f.ledger(t), "X"))
}

func TestACouponOfZeroIsADiscountBonds(t *testing.T) {
	f := reviewMarket("kase-ba", "2024-01-02")
	for _, symbol := range []string{"A", "B", "C", "D"} {
		f.bond(symbol, "corporate_bond", "2034-01-02,0", "10", "50", "2024-01-02").add("baskets", "2024-01-02,X", symbol)
	}
	assert.Equal(t, []string{"10"}, bondFigures(t, f.ledger(t), "X", projections.Yield), "100% over ten years, simply")
}

func TestDoubtfulChanges(t *testing.T) {
	for _, c := range []struct{ kind, table, doubtful, plausible string }{
		{"count", "shares", "2024-01-10,A,100", "2024-01-10,A,101"},
		{"count", "shares", "2024-01-10,A,,0.05", "2024-01-10,A,,0.051"},
		{"large-dividend", "actions", "2024-01-10,A,dividend,,50", "2024-01-10,A,dividend,,49.99"},
		{"repeated-action", "actions", "2024-01-10,A,dividend,,1", "2024-01-10,A,dividend,,2"},
		{"exit-price", "securities", "B,,,,2024-01-10,delisted", "B,,,,2024-01-11,delisted"},
	} {
		for row, want := range map[string]string{c.doubtful: "check", c.plausible: ""} {
			f := alertMarket("", "2024-01-11").add("actions", "2024-01-04,A,dividend,,1").add("actions", "2024-01-10,B,remove,,100")
			l := f.add(c.table, row).ledger(t)
			alertIs(t, l, "2024-01-09", c.kind, "")
			alertIs(t, l, "2024-01-11", c.kind, want)
		}
	}
	split := alertMarket("", "2024-01-10", "2024-01-10", "10").add("actions", "2024-01-10,A,split,10:1").add("shares", "2024-01-10,A,10000")
	alertIs(t, split.ledger(t), "2024-01-10", "count", "")

	l := reviewMarket("kase-gb", "2024-01-02").bond("G", bondOfState, "2030-03-15,12", "50", "100", "2024-01-02", "2024-01-03").ledger(t)
	alertIs(t, l, "2024-01-03", "terms", "")
	l.Import(ledgertest.Files{"bonds.csv": "symbol,date,face,maturity\nG,2024-01-03,500,2030-03-15\n"})
	alertIs(t, l, "2024-01-03", "terms", "check")
}
