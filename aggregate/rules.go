package aggregate

import (
	"slices"

	"github.com/shopspring/decimal"

	"github.com/indexledger/indexledger/events"
)

// Rules are an index's parameters, as they stand from some date. An empty number is unset. The manual's
// page on parameters describes each under its name in market.toml.
type Rules struct {
	Preset   string
	Name     string
	Rulebook string // whose articles, review and schedule apply
	Formula  Formula

	BaseDate        events.Date
	BaseValue       events.Number
	Divisor         events.Number
	BaseTotalReturn events.Number
	Currency        string // of the level; the market's if empty

	Listed            bool // members = "listed"; otherwise they come from baskets
	Kinds             []events.SecurityKind
	Segments          []string
	Issuers           []string
	Term              Term
	ResidentsOnly     bool
	PlainBondsOnly    bool
	Preferred         PreferredRule
	BankruptLeaves    bool
	LeaveOnRecordDate bool
	OnePerIssuer      bool
	MinMembers        int
	MaxMembers        int
	RankByWorse       bool

	Price       []Source
	Methods     []events.Method
	TickMethods []events.Method // empty for all of Methods

	Weighting       Weighting
	ShareChanges    ShareChanges
	FloatRule       string
	FloatScores     []Band // each up to and including its edge
	LiquidityScores []Band // each from its edge
	ForeignScores   []Band // likewise, for a share with a foreign listing
	FreezeAfterDays int

	Cap             events.Number
	IssuerCap       events.Number
	TopCount        int
	TopCap          events.Number
	CapStep         events.Number
	CapMargin       events.Number
	IssuerCapMargin events.Number
	FactorIsWeight  bool

	DividendsByDivisor bool // dividends = "divisor"
	SpecialAsOrdinary  bool // special_dividends = "ordinary"
	Withholding        events.Number
	CouponReturn       bool
	YieldCountsCoupon  bool
	EffectiveYield     bool // yield_basis = "effective"
	CreditRepayments   bool // repayments = "credited"

	Unit           events.Number
	LevelPlaces    int32
	FactorPlaces   Places
	DivisorPlaces  Places
	RestateAboveBP events.Number

	settings settings
}

// Parameters returns the rules as market.toml would state them, without those that are unset.
func (r *Rules) Parameters() []events.Parameter { return r.settings.parameters() }

// Reweighs reports whether a change from earlier rules to these is a rebalance.
func (r *Rules) Reweighs(earlier *Rules) bool {
	return slices.ContainsFunc(parameters, func(p parameter) bool {
		return p.role == reweighs && !slices.Equal(meaning(r.settings[p.name]), meaning(earlier.settings[p.name]))
	})
}

// meaning is alike for values that say the same: a list in another order, or false and unset.
func meaning(values []string) []string {
	if slices.Equal(values, []string{"false"}) {
		return nil
	}
	return slices.Sorted(slices.Values(values))
}

// A Formula says how members become a level.
type Formula string

// The formulas.
const (
	ByDivisor  Formula = "divisor"     // value / divisor
	ValueTotal Formula = "value_total" // Σ count × price (KASE Art. 3.3, 5.4)
	FaceTotal  Formula = "face_total"  // Σ count × face (KASE Art. 5.3, 7.3)
	BondChain  Formula = "bond_chain"  // yesterday's level × the day's link (KASE Art. 6.3, 8.8)
)

// A Source is a place from which a closing price may come.
type Source string

// The sources of a price.
const (
	Stated         Source = "stated"
	ClosingAuction Source = "closing_auction"
	Last           Source = "last"
	VWAP           Source = "vwap"
	Mid            Source = "mid"
	Foreign        Source = "foreign"
)

// A Weighting says how many of a member's shares an index holds.
type Weighting string

// The weightings.
const (
	ByFreeFloat Weighting = "free_float"
	ByShares    Weighting = "full"
	ByPrice     Weighting = "price"
	Banded      Weighting = "banded" // shares × free-float score × liquidity score (AIX 3.2)
	Equal       Weighting = "equal"  // one share each, with factors that give every member the same weight
)

// ShareChanges says when quantities follow a change of shares or free float.
type ShareChanges string

// The ways to follow share changes.
const (
	AtOnce      ShareChanges = "at_once"
	Recap       ShareChanges = "recap" // a changed count is a rebalance (MSE 3.3)
	AtRebalance ShareChanges = "at_rebalance"
)

// A PreferredRule ties a preferred share to its issuer's ordinary shares.
type PreferredRule string

// The rules for preferred shares.
const (
	OnItsOwn            PreferredRule = "on_its_own"
	WhileOrdinaryListed PreferredRule = "while_ordinary_listed" // KASE Art. 4.5
	WhileOrdinaryMember PreferredRule = "while_ordinary_member" // KASE Art. 3.1.4
)

// A Term is a segment of bonds by time to maturity (KASE Art. 6.2).
type Term string

// The terms.
const (
	Short  Term = "s" // under one year
	Medium Term = "m" // one year to under five
	Long   Term = "l"
)

// A Band is one row of a score table.
type Band struct{ Edge, Score decimal.Decimal }

// Places is a number of decimal places to round to, or [Unrounded].
type Places int32

// Unrounded is the Places of a figure that is not rounded.
const Unrounded Places = -1
