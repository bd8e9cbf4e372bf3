package alerts

// A Kind is the fixed word for what an alert is about. Programs filter on these words, so none may change.
type Kind string

// The kinds of alert about the committee's duties.
const (
	Schedule      Kind = "schedule"
	Methodology   Kind = "methodology"
	Announcement  Kind = "announcement"
	Notice        Kind = "notice"
	Transition    Kind = "transition"
	Restatement   Kind = "restatement"
	Publication   Kind = "publication"
	TooFew        Kind = "too-few"
	PinnedFactors Kind = "pinned-factors"
)

// The kinds of trigger: something about a member that calls for a review.
const (
	Weight            Kind = "weight"
	FreeFloat         Kind = "free-float"
	ShareChange       Kind = "share-change"
	Dividend          Kind = "dividend"
	Suspension        Kind = "suspension"
	Rating            Kind = "rating"
	Delisting         Kind = "delisting"
	DelistingApplied  Kind = "delisting-applied"
	Bankrupt          Kind = "bankrupt"
	Liquidation       Kind = "liquidation"
	Merger            Kind = "merger"
	Demerger          Kind = "demerger"
	ControlChange     Kind = "control-change"
	NewSubsidiary     Kind = "new-subsidiary"
	NoLongerQualifies Kind = "no-longer-qualifies"
)

// The kinds of alert about the calculation.
const (
	Incalculable   Kind = "incalculable"
	EqualWeights   Kind = "equal-weights"
	TopCap         Kind = "top-cap"
	Edition        Kind = "edition"
	FactorIsWeight Kind = "factor-is-weight"
	Fallback       Kind = "fallback"
	NeverPriced    Kind = "never-priced"
	NoYield        Kind = "no-yield"
	AbsurdYield    Kind = "absurd-yield"
	EmptyList      Kind = "empty-list"
	Issuers        Kind = "issuers"
)

// The kinds of warning about data.
const (
	NoData         Kind = "no-data"
	Jump           Kind = "jump"
	Move           Kind = "move"
	MissingPrices  Kind = "missing-prices"
	Unadjusted     Kind = "unadjusted"
	Weekend        Kind = "weekend"
	Mismatch       Kind = "mismatch"
	ExDate         Kind = "ex-date"
	Count          Kind = "count"
	LargeDividend  Kind = "large-dividend"
	RepeatedAction Kind = "repeated-action"
	ExitPrice      Kind = "exit-price"
	SpinOff        Kind = "spin-off"
	Terms          Kind = "terms"
	StalePrice     Kind = "stale-price"
	StaleRate      Kind = "stale-rate"
)
