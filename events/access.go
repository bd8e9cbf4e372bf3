package events

import (
	"fmt"
	"strings"
)

// A Proposal is a decision that waits for a second member of the committee. It holds the very events
// that an approval will record, so what is approved is what was seen.
type Proposal struct {
	Proposer string
	Summary  string
	Events   []Event
}

func (e *Proposal) fields(c *codec) {
	c.text("proposer", &e.Proposer, required)
	c.text("summary", &e.Summary, required)
	if c.mode != describing {
		list(c, &e.Events, proposed)
		c.must(len(e.Events) > 0, "events", "a proposal needs some")
	}
}

// proposed carries an event inside a proposal, as its type and its escaped line. A daily event's line
// has no date, so its type carries it, as in trade@2024-03-28.
func proposed(e *Event, c *codec) {
	var kind, line string
	if c.mode == encoding && *e != nil {
		encoded, err := Encode(nil, *e)
		if err != nil {
			c.fail("events", err.Error())
		}
		kind, line = string((*e).Type()), string(encoded)
		if (*e).Type().Daily() {
			kind += "@" + (*e).Day().String()
		}
	}
	c.name("events", &kind, required)
	c.escaped("events", &line, required)
	kind, dated, hasDate := strings.Cut(kind, "@")
	c.must(Type(kind).Daily() == hasDate && Type(kind) != TypeProposal, "events", fmt.Sprintf("a %s cannot be proposed", kind))
	if c.mode != decoding || c.err != nil {
		return
	}
	var err error
	var day Date
	if *e, err = New(Type(kind)); err == nil && hasDate {
		day, err = ParseDate(dated)
	}
	if err == nil {
		err = Decode(*e, day, line)
	}
	if err != nil {
		c.fail("events", err.Error())
	}
}

// An Outcome is what became of a proposal.
type Outcome string

// The outcomes of a proposal.
const (
	Approved Outcome = "approved"
	Rejected Outcome = "rejected"
)

// A Verdict settles a [Proposal]. An approval is written together with the proposal's events.
type Verdict struct {
	Proposal int64 // its position
	Outcome  Outcome
	Member   string
	Reason   string
}

func (e *Verdict) fields(c *codec) {
	c.count("proposal", &e.Proposal, required)
	choice(c, "outcome", &e.Outcome, required, []Outcome{Approved, Rejected})
	c.text("member", &e.Member, required)
	c.text("reason", &e.Reason, optional)
}

// A Role says what the holder of a token may do.
type Role string

// The roles. Every role may read.
const (
	Reader    Role = "reader"
	Operator  Role = "operator"  // records market data, and publishes
	Committee Role = "committee" // proposes and approves decisions, and publishes
)

// A Token grants a role to whoever can show the secret behind its hash.
type Token struct {
	Holder string
	Role   Role
	SHA256 string // of the secret, in hexadecimal
}

func (e *Token) fields(c *codec) {
	c.name("holder", &e.Holder, required)
	choice(c, "role", &e.Role, required, []Role{Reader, Operator, Committee})
	c.name("sha256", &e.SHA256, required)
}

// A Revocation ends a holder's token.
type Revocation struct{ Holder string }

func (e *Revocation) fields(c *codec) { c.name("holder", &e.Holder, required) }
