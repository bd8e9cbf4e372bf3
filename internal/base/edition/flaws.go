// Package edition lists what each edition of the calculation corrected.
//
// A correction must not make an honest old publication fail its audit, so the engine keeps every
// superseded behaviour, and chooses by the ledger's edition:
//
//	if edition.SymbolIsIdentity.In(market.Edition()) {
//		// what the first release did
//	}
//
// No other code compares edition numbers to choose a behaviour. To see all that still depends on an old
// edition, search for the names in this file.
package edition

// A Flaw is a behaviour that a later edition superseded.
type Flaw struct {
	// CorrectedIn is the first edition that is free of it.
	CorrectedIn int
	// Wrong says what it got wrong, for the owner of a ledger who considers an upgrade.
	Wrong string
}

// In reports whether ledgers of that edition keep the flaw.
func (f Flaw) In(edition int) bool { return edition < f.CorrectedIn }

// The flaws of edition 1.
var (
	SymbolIsIdentity = flaw(2,
		"A company that took a delisted or renamed one's symbol inherited its price, its share count and its place in baskets.")
	PriceOutlivesDelisting = flaw(2,
		"A security that was listed again joined at the price that it had before its delisting.")
	OneActionOfAKind = flaw(2,
		"A second dividend, or other action of one kind, with the same ex-date was refused.")
	DoubtDiesWithTrade = flaw(2,
		"Once an excluded trade was voided or cancelled, the stated close that rested on it counted again.")

	CouponOnLaterTerms = flaw(2,
		"A bond's coupon was paid on the face and rate of the first trading day from its date, and not on those that had earned it.")
	FaceOfDayOff = flaw(2,
		"A reference date on which the market was closed weighed a bond at the last close's price, but at that later day's face.")
)

// The flaws of edition 1 in reviews and alerts. None moves a level that was calculated.
var (
	LastTwoProfitRows = flaw(2,
		"A review took the last two rows of net profit for the last two financial years, even if one restated the other or both were old.")
	SeasonedAtReview = flaw(2,
		"Baku's 15 days of trading were counted up to the review, and not up to the inclusion.")
	DecisionDayWeighed = flaw(2,
		"An AIX basket weighed the review's day or the last close, and not the trading day before the decision.")
	AnyBasketMeetsDeadline = flaw(2,
		"KASE's quarterly list entered with the factors of its review, and any basket near the date cleared both the review and the recapping.")
	PinnedBeforePrices = flaw(2,
		"A basket whose reference date was yet to come had its factors pinned on older prices.")
	AnnouncementDueNextDay = flaw(2,
		"KASE's scheduled decisions were due to be announced the next day, and not by the review's own deadline.")
	DutiesUnwatched = flaw(2,
		"Nothing alerted to an unpublished close (AIX, MSE), an unannounced amendment (AIX), a short TOP-20, or a member that stopped qualifying (Baku, KASE's bonds).")
	NoShortName = flaw(2,
		"Baku's indices lacked their short names, which end in the number of members.")
)

var flaws []Flaw

func flaw(correctedIn int, wrong string) Flaw { //nolint:unparam // each flaw states its own edition, though there is one so far
	flaws = append(flaws, Flaw{correctedIn, wrong})
	return Flaw{correctedIn, wrong}
}

// Flaws returns those that ledgers of an edition keep, in the order of this file.
func Flaws(edition int) []Flaw {
	var kept []Flaw
	for _, f := range flaws {
		if f.In(edition) {
			kept = append(kept, f)
		}
	}
	return kept
}
