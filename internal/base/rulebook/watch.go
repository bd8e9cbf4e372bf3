package rulebook

import (
	"time"

	"github.com/indexledger/indexledger/events"
)

// A Watch is what a rulebook asks someone to act on. An empty article means that it does not ask.
type Watch struct {
	Deadlines []Deadline
	Weight    WeightLimit
	Facts     []FactTrigger

	FloatMove   Threshold // free float moved by that part of the shares since the last rebalance
	Rating      Threshold // a member rated at or below it, or no longer rated
	FloatScore  string    // free float moved to another band
	ShareChange string
	Dividend    string
	Delisting   string
	Fallback    string // a foreign price was missing

	Disqualified string // a member no longer meets a criterion
	TooFew       string
	Members      int // how many it should have, where a basket with fewer is not refused

	Suspension     string
	SuspensionDays int // trading days that a suspension must last

	ActWithinDays    int // trading days within which a trigger must be acted on
	ActWithinArticle string

	Publication       Notice // of a close, in trading days after it
	Announcement      string // within a business day
	AmendmentNotice   Notice // in calendar days
	BasketNotice      Notice // of an extraordinary basket, in trading days
	Restatement       string // by the business day after the affected day
	Transition        string // at most a year
	MethodologyReview string // once a year
}

// FactArticle returns the article by which a fact calls for a review, or "".
func (w *Watch) FactArticle(fact events.FactName) string {
	for _, watched := range w.Facts {
		if watched.Fact == fact {
			return watched.Article
		}
	}
	return ""
}

// A Deadline comes round in some months of each year.
type Deadline struct {
	What    string
	Article string
	Months  []time.Month

	Due        Day
	HoldsFrom  Day // if set, a basket that takes effect earlier does not meet it
	PricesFrom Day // if set, nor does one that weighs an earlier close

	LeadDays   int  // how many days earlier a rebalance or a decision may meet it
	LagDays    int  // how many days later a basket that was decided in time may take effect
	Announced  bool // the decision must be public by then, and need not be earlier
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

// A FactTrigger is a fact that calls for a review when it turns yes for a member.
type FactTrigger struct {
	Fact    events.FactName
	Article string
}

// A Threshold is a value with the article that sets it.
type Threshold struct{ Value, Article string }

// A Notice is the days within which something must be made public.
type Notice struct {
	Days    int
	Article string
}
