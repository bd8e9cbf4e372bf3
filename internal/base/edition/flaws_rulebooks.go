package edition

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
