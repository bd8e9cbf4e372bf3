package rulebook

import (
	"time"

	"github.com/indexledger/indexledger/events"
)

// A Watch is what a rulebook asks someone to act on. An empty article means that it does not ask.
type Watch struct {
	Deadlines []Deadline
	Weight    WeightLimit
	Facts     []FactGround

	FloatMove   Threshold // free float moved by that part of the shares since the last rebalance
	Rating      Threshold // a member rated at or below it, or no longer rated
	FloatScore  string    // free float moved to another band
	ShareChange string
	Dividend    string
	Delisting   string
	TooFew      string
	Fallback    string // a foreign price was missing

	Suspension     string
	SuspensionDays int // trading days that a suspension must last

	GroundDays    int // trading days within which a ground must be acted on
	GroundArticle string

	Announcement      string // within a business day
	AmendmentNotice   Notice // in calendar days
	BasketNotice      Notice // of an extraordinary basket, in trading days
	Restatement       string // by the business day after the affected day
	Transition        string // at most a year
	MethodologyReview string // once a year
}

// A Deadline comes round in some months of each year.
type Deadline struct {
	What    string
	Article string
	Months  []time.Month

	// It falls on that trading day of the month, or else on the last trading day before that day of it.
	TradingDay, Before int

	LeadDays   int  // how many days earlier a rebalance or a decision may meet it
	LagDays    int  // how many days later a basket that was decided in time may take effect
	InForce    bool // the rebalance must have taken effect by then, not merely have been decided
	Compulsory bool // an earlier no-change answers some other deadline, and does not waive this
	Weights    bool // it is the check on which an uncapped WeightLimit is judged
}

// A WeightLimit is a weight that calls for new factors.
type WeightLimit struct {
	Article  string
	Above    events.Number // empty for the cap of the last rebalance
	Days     int           // consecutive trading days
	Optional bool          // the rulebook allows new factors, and does not ask for them
	Uncapped bool          // judged on weights without their factors, at a Deadline's check
}

// A FactGround is a fact that calls for a review when it turns yes for a member.
type FactGround struct {
	Fact    events.FactName
	Article string
}

// A Threshold is a value with the article that sets it.
type Threshold struct{ Value, Article string }

// A Notice is how long before it takes effect a change must be announced.
type Notice struct {
	Days    int
	Article string
}

var quarterStarts = []time.Month{time.January, time.April, time.July, time.October}
