package aggregate

import (
	"maps"
	"slices"

	"github.com/indexledger/indexledger/events"
)

// A parameter is one key of an index in market.toml.
type parameter struct {
	name     string
	role     role
	fallback []string // its default; nil for unset
	read     reader
}

type role uint8

const (
	plain    role = iota
	base          // fixed by the definition: no amendment changes it, nor does a new preset
	reweighs      // a change to it is a rebalance
)

var (
	openMethods = []string{"continuous", "opening_auction", "closing_auction"}
	allMethods  = []events.Method{
		events.Continuous, events.OpeningAuction, events.ClosingAuction, events.Block, events.Negotiated, events.Placement, events.Repo,
	}
	allKinds = []events.SecurityKind{events.Ordinary, events.Preferred, events.Fund, events.GovernmentBond, events.CorporateBond}
)

// parameters is in the order in which they are recorded. A parameter that a later version adds must
// be unset by default, so that an unchanged market.toml still resolves to the event that is in the log.
var parameters = []parameter{
	{"name", base, nil, text(func(r *Rules) *string { return &r.Name })},
	{"rulebook", plain, nil, text(func(r *Rules) *string { return &r.Rulebook })},
	{"formula", plain, []string{"divisor"}, word(func(r *Rules) *Formula { return &r.Formula }, ByDivisor, ValueTotal, FaceTotal, BondChain)},
	{"base_date", base, nil, date(func(r *Rules) *events.Date { return &r.BaseDate })},
	{"base_value", base, []string{"1000"}, number(func(r *Rules) *events.Number { return &r.BaseValue }, aboveZero)},
	{"divisor", base, nil, number(func(r *Rules) *events.Number { return &r.Divisor }, aboveZero)},
	{"base_total_return", base, nil, number(func(r *Rules) *events.Number { return &r.BaseTotalReturn }, aboveZero)},
	{"currency", base, nil, currency(func(r *Rules) *string { return &r.Currency })},

	{"members", reweighs, []string{"basket"}, either(func(r *Rules) *bool { return &r.Listed }, "basket", "listed")},
	{"kinds", reweighs, nil, words(func(r *Rules) *[]events.SecurityKind { return &r.Kinds }, allKinds...)},
	{"segments", reweighs, nil, texts(func(r *Rules) *[]string { return &r.Segments })},
	{"issuers", reweighs, nil, texts(func(r *Rules) *[]string { return &r.Issuers })},
	{"term", reweighs, nil, word(func(r *Rules) *Term { return &r.Term }, Short, Medium, Long)},
	{"residents_only", plain, nil, flag(func(r *Rules) *bool { return &r.ResidentsOnly })},
	{"plain_bonds_only", plain, nil, flag(func(r *Rules) *bool { return &r.PlainBondsOnly })},
	{"preferred", plain, nil, word(func(r *Rules) *PreferredRule { return &r.Preferred }, OnItsOwn, WhileOrdinaryListed, WhileOrdinaryMember)},
	{"bankrupt_leaves", plain, nil, flag(func(r *Rules) *bool { return &r.BankruptLeaves })},
	{"leave_on_record_date", plain, nil, flag(func(r *Rules) *bool { return &r.LeaveOnRecordDate })},
	{"one_per_issuer", plain, nil, flag(func(r *Rules) *bool { return &r.OnePerIssuer })},
	{"min_members", plain, nil, whole(func(r *Rules) *int { return &r.MinMembers }, 1, 100_000)},
	{"max_members", plain, nil, whole(func(r *Rules) *int { return &r.MaxMembers }, 1, 100_000)},
	{"rank", plain, nil, either(func(r *Rules) *bool { return &r.RankByWorse }, "better", "worse")},

	{"price", plain, []string{"stated", "closing_auction", "last"}, words(func(r *Rules) *[]Source { return &r.Price }, Stated, ClosingAuction, Last, VWAP, Mid, Foreign)},
	{"methods", plain, openMethods, words(func(r *Rules) *[]events.Method { return &r.Methods }, allMethods...)},
	{"tick_methods", plain, nil, words(func(r *Rules) *[]events.Method { return &r.TickMethods }, allMethods...)},

	{"weighting", reweighs, []string{"free_float"}, word(func(r *Rules) *Weighting { return &r.Weighting }, ByFreeFloat, ByShares, ByPrice, Banded, Equal)},
	{"share_changes", plain, []string{"at_once"}, word(func(r *Rules) *ShareChanges { return &r.ShareChanges }, AtOnce, Recap, AtRebalance)},
	{"float_rule", reweighs, []string{noFloatRule}, word(func(r *Rules) *string { return &r.FloatRule }, append(slices.Sorted(maps.Keys(floatRules)), noFloatRule)...)},
	{"float_scores", reweighs, nil, bands(func(r *Rules) *[]Band { return &r.FloatScores })},
	{"liquidity_scores", reweighs, nil, bands(func(r *Rules) *[]Band { return &r.LiquidityScores })},
	{"foreign_liquidity_scores", reweighs, nil, bands(func(r *Rules) *[]Band { return &r.ForeignScores })},
	{"freeze_after_days", plain, nil, whole(func(r *Rules) *int { return &r.FreezeAfterDays }, 1, 100_000)},

	{"cap", reweighs, nil, number(func(r *Rules) *events.Number { return &r.Cap }, fractionFrom("0.0001"))},
	{"issuer_cap", reweighs, nil, number(func(r *Rules) *events.Number { return &r.IssuerCap }, fractionFrom("0.0001"))},
	{"top_count", reweighs, nil, whole(func(r *Rules) *int { return &r.TopCount }, 1, 100_000)},
	{"top_cap", reweighs, nil, number(func(r *Rules) *events.Number { return &r.TopCap }, fractionFrom("0.0001"))},
	{"cap_step", reweighs, nil, number(func(r *Rules) *events.Number { return &r.CapStep }, fractionFrom("0.0001"))},
	{"cap_margin", reweighs, nil, number(func(r *Rules) *events.Number { return &r.CapMargin }, fractionFrom("0"))},
	{"issuer_cap_margin", reweighs, nil, number(func(r *Rules) *events.Number { return &r.IssuerCapMargin }, fractionFrom("0"))},
	{"factor_is_weight", reweighs, nil, flag(func(r *Rules) *bool { return &r.FactorIsWeight })},
	{"factor_places", reweighs, nil, whole(func(r *Rules) *Places { return &r.FactorPlaces }, 1, 20)},

	{"dividends", plain, []string{"points"}, either(func(r *Rules) *bool { return &r.DividendsByDivisor }, "points", "divisor")},
	{"special_dividends", plain, []string{"divisor"}, either(func(r *Rules) *bool { return &r.SpecialAsOrdinary }, "divisor", "ordinary")},
	{"withholding", plain, []string{"0"}, number(func(r *Rules) *events.Number { return &r.Withholding }, fractionFrom("0"))},
	{"coupon_return", plain, nil, flag(func(r *Rules) *bool { return &r.CouponReturn })},
	{"yield_counts_coupon", plain, nil, flag(func(r *Rules) *bool { return &r.YieldCountsCoupon })},
	{"yield_basis", plain, nil, either(func(r *Rules) *bool { return &r.EffectiveYield }, "nominal", "effective")},
	{"repayments", plain, nil, either(func(r *Rules) *bool { return &r.CreditRepayments }, "ignored", "credited")},

	{"unit", plain, nil, number(func(r *Rules) *events.Number { return &r.Unit }, aboveZero)},
	{"level_places", plain, []string{"2"}, whole(func(r *Rules) *int32 { return &r.LevelPlaces }, 0, 20)},
	{"divisor_places", plain, nil, whole(func(r *Rules) *Places { return &r.DivisorPlaces }, 0, 20)},
	{"restate_above_bp", plain, nil, number(func(r *Rules) *events.Number { return &r.RestateAboveBP }, notNegative)},
}

// bandedSettings come with weighting = "banded", unless they are named too (AIX 3.2).
var bandedSettings = settings{
	"share_changes":            {"at_rebalance"},
	"float_scores":             {"0.1:0.6", "0.2:0.7", "0.4:0.8", "0.6:0.9", "1:1"},
	"liquidity_scores":         {"0:0.8", "0.05:0.9", "0.2:1"},
	"foreign_liquidity_scores": {"0:0.5", "0.2:0.6", "0.4:0.7", "0.6:0.8", "0.8:0.9", "1:1"},
}
