package web

import (
	"github.com/danielgtaylor/huma/v2"

	"github.com/indexledger/indexledger/commands"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/projections"
)

// A date is a market day in JSON.
type date events.Date

func (date) Schema(huma.Registry) *huma.Schema {
	return &huma.Schema{Type: huma.TypeString, Format: "date"}
}

func (d *date) UnmarshalText(text []byte) error {
	day, err := events.ParseDate(string(text))
	*d = date(day)
	return err
}

// A number is a decimal in a JSON string, where nothing on the way can round it.
type number events.Number

func (n *number) UnmarshalText(text []byte) error {
	parsed, err := events.ParseNumber(string(text))
	*n = number(parsed)
	return err
}

// Resolution is the committee's authority for a decision. It is exported only so that huma sees its
// fields where it is embedded.
type Resolution struct {
	Reason  string `json:"reason" doc:"Why the committee so decided"`
	Minutes string `json:"minutes" doc:"The minutes that record it"`
	Decided date   `json:"decided,omitempty" doc:"When the committee decided (default: today)"`
}

func (r Resolution) event() events.Resolution {
	return events.Resolution{Reason: r.Reason, Minutes: r.Minutes, Decided: events.Date(r.Decided)}
}

type exclusion struct {
	Trades []string `json:"trades,omitempty" doc:"Their ids"`
	Orders []string `json:"orders,omitempty" doc:"Their ids"`
	Date   date     `json:"date,omitempty" doc:"The market day, where an id is ambiguous"`
	Symbol string   `json:"symbol,omitempty" doc:"The security, where an id is ambiguous"`
	Index  string   `json:"index,omitempty" doc:"Confines the decision to this index"`
	Resolution
}

func (b exclusion) exclude() commands.Exclude {
	return commands.Exclude{Trades: b.Trades, Orders: b.Orders, Date: events.Date(b.Date), Symbol: b.Symbol, Index: b.Index, Resolution: b.event()}
}

func (b exclusion) command() commands.Command { return b.exclude() }

type reinstatement exclusion

func (b reinstatement) command() commands.Command { return commands.Reinstate(exclusion(b).exclude()) }

type correction struct {
	Events []string `json:"events" doc:"Their ids or positions"`
	Grounds
}

func (b correction) command() commands.Command {
	return commands.Correct{Events: b.Events, Reason: b.Reason, Minutes: b.Minutes, Decided: events.Date(b.Decided)}
}

// Grounds are a [Resolution] whose minutes may be left out. It is exported for the same reason.
type Grounds struct {
	Reason  string `json:"reason" doc:"What was wrong"`
	Minutes string `json:"minutes,omitempty" doc:"The minutes, if the committee decided it"`
	Decided date   `json:"decided,omitempty" doc:"The day of that meeting"`
}

type writeCorrection struct {
	Event string `json:"event" doc:"The id or position of any event of the write"`
	Grounds
}

func (b writeCorrection) command() commands.Command {
	return commands.CorrectWrite{Event: b.Event, Resolution: Resolution(b.Grounds).event()}
}

type undo struct {
	Event  string `json:"event" doc:"The id or position of any event of the import"`
	Reason string `json:"reason" doc:"What was wrong"`
}

func (b undo) command() commands.Command { return commands.UndoImport(b) }

type amendment struct {
	Index      string    `json:"index"`
	Effective  date      `json:"effective" doc:"The day from whose open the rules hold"`
	Parameters []setting `json:"parameters" doc:"A list is several with one name"`
	Resolution
}

type setting struct {
	Name  string `json:"name" example:"cap"`
	Value string `json:"value" doc:"Empty unsets the parameter" example:"0.12"`
}

func (b amendment) command() commands.Command {
	c := commands.Amend{ID: b.Index, Effective: events.Date(b.Effective), Resolution: b.event()}
	for _, s := range b.Parameters {
		c.Parameters = append(c.Parameters, events.Parameter(s))
	}
	return c
}

type upgrade struct {
	Reason  string `json:"reason" doc:"Why the ledger is upgraded"`
	Minutes string `json:"minutes,omitempty" doc:"The minutes, if the committee decided it"`
	Decided date   `json:"decided,omitempty" doc:"The day of that meeting"`
}

func (b upgrade) command() commands.Command {
	return commands.Upgrade{Reason: b.Reason, Minutes: b.Minutes, Decided: events.Date(b.Decided)}
}

type policyChange struct {
	TwoPerson bool   `json:"two_person"`
	Reason    string `json:"reason,omitempty"`
}

func (b policyChange) command() commands.Command { return commands.SetPolicy(b) }

type acknowledgement struct {
	Date  date     `json:"date,omitempty" doc:"The day that is to be published (default: the latest)"`
	Kinds []string `json:"kinds,omitempty" doc:"Only the alerts of these kinds"`
	Note  string   `json:"note" doc:"What was checked"`
}

type rebalance struct {
	Index     string   `json:"index"`
	Date      date     `json:"date" doc:"The day from whose open the basket holds"`
	Reference date     `json:"reference_date,omitempty" doc:"Whose closing prices are weighed (default: the last close before it)"`
	Members   []string `json:"members,omitempty" doc:"The whole basket (default: the members stay)"`
	Include   []string `json:"include,omitempty" doc:"Added to the members"`
	Exclude   []string `json:"exclude,omitempty" doc:"Taken out of the members"`

	Multipliers map[string]number `json:"multipliers,omitempty" doc:"The committee's weights for some members, by symbol"`
	Resolution
}

func (b rebalance) command() commands.Command {
	multipliers := map[string]events.Number{}
	for symbol, multiplier := range b.Multipliers {
		multipliers[symbol] = events.Number(multiplier)
	}
	return commands.Rebalance{
		Index: b.Index, Date: events.Date(b.Date), Reference: events.Date(b.Reference),
		Members: b.Members, Include: b.Include, Exclude: b.Exclude, Multipliers: multipliers, Resolution: b.event(),
	}
}

type review struct {
	Index     string   `json:"index"`
	Date      date     `json:"date,omitempty" doc:"Data through this day is judged (default: the latest)"`
	Effective date     `json:"effective" doc:"The day from whose open the basket holds"`
	Reference date     `json:"reference_date,omitempty" doc:"Whose closing prices are weighed (default: the review's date)"`
	Include   []string `json:"include,omitempty" doc:"Selected whatever the criteria"`
	Exclude   []string `json:"exclude,omitempty" doc:"Left out whatever the criteria"`
	Resolution
}

func (b review) command() commands.Command {
	return commands.ApplyReview{Resolution: b.event(), ReviewQuery: projections.ReviewQuery{
		Index: b.Index, Date: events.Date(b.Date), Effective: events.Date(b.Effective), Reference: events.Date(b.Reference), Include: b.Include, Exclude: b.Exclude,
	}}
}

type adjustment struct {
	Index   string `json:"index"`
	Date    date   `json:"date" doc:"The day at whose open it applies"`
	Divisor number `json:"divisor,omitempty" doc:"The new divisor, or"`
	Factor  number `json:"factor,omitempty" doc:"what the divisor is multiplied by"`
	Resolution
}

func (b adjustment) command() commands.Command {
	return commands.Adjust{Index: b.Index, Date: events.Date(b.Date), Divisor: events.Number(b.Divisor), Factor: events.Number(b.Factor), Resolution: b.event()}
}

type ruling struct {
	Index     string              `json:"index"`
	Kind      events.DecisionKind `json:"kind" enum:"no-change,postpone,announce,consultation,methodology-review,suspend,resume,terminate"`
	Date      date                `json:"date" doc:"The day of the decision, or the first on which it holds"`
	Until     date                `json:"until,omitempty" doc:"The new deadline of a postponed review"`
	Successor string              `json:"successor,omitempty" doc:"The index that takes a terminated one's place"`
	Resolution
}

func (b ruling) command() commands.Command {
	return commands.Decide{Index: b.Index, Kind: b.Kind, Date: events.Date(b.Date), Until: events.Date(b.Until), Successor: b.Successor, Resolution: b.event()}
}

type rejection struct {
	Reason string `json:"reason"`
}

type publication struct {
	Indices []string `json:"indices,omitempty" doc:"Default: all"`
	Through date     `json:"through,omitempty" doc:"The last day to publish (default: the latest with data)"`
	Reason  string   `json:"reason,omitempty" doc:"Why a day is restated, or published without market data"`
}

func (b publication) command() commands.Command {
	return commands.Publish{Indices: b.Indices, Through: events.Date(b.Through), Reason: b.Reason}
}
