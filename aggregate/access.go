package aggregate

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/indexledger/indexledger/events"
)

// A Proposal is a decision that one member proposed, with what became of it.
type Proposal struct {
	Entry[*events.Proposal]
	Verdict *events.Verdict // nil while it waits

	Fingerprint     string // of its [events.Preview], if it has one
	ProposerRevoked bool   // whether the proposer's token was revoked while it waited
}

// Proposals returns every proposal, in the order of the log.
func (m *Market) Proposals() []Proposal { return m.proposals }

// Tokens returns the tokens that are not revoked, in the order of their holders.
func (m *Market) Tokens() []events.Token {
	return slices.SortedFunc(maps.Values(m.tokens), func(a, b events.Token) int { return cmp.Compare(a.Holder, b.Holder) })
}

// Holders' names are compared without regard to case, so that Chair cannot approve what chair proposed.
func (m *Market) foldAccess() {
	for _, r := range m.records {
		switch e := r.Event.(type) {
		case *events.Token:
			if _, has := m.tokens[strings.ToLower(e.Holder)]; has {
				m.fault(r.Position, "holder", "%s already has a token; revoke it first", e.Holder)
			}
			m.tokens[strings.ToLower(e.Holder)] = *e
		case *events.Revocation:
			m.revoke(r.Position, e.Holder)
		case *events.Policy:
			m.twoPerson = e.TwoPerson
			m.checkQuorum(r.Position, "give them tokens first")
		case *events.Preview:
			if n := len(m.proposals); n > 0 && m.proposals[n-1].Position == e.Proposal {
				m.proposals[n-1].Fingerprint = e.Fingerprint
			}
		case *events.Proposal:
			m.proposals = append(m.proposals, Proposal{Entry: Entry[*events.Proposal]{r.Position, e}})
		case *events.Verdict:
			m.settle(r.Position, e)
		}
	}
}

func (m *Market) revoke(position int64, holder string) {
	if _, has := m.tokens[strings.ToLower(holder)]; !has {
		m.fault(position, "holder", "%s has no token", holder)
	}
	delete(m.tokens, strings.ToLower(holder))
	m.checkQuorum(position, "add another member before revoking this one")
	for i, p := range m.proposals {
		if p.Verdict == nil && strings.EqualFold(p.Event.Proposer, holder) {
			m.proposals[i].ProposerRevoked = true
		}
	}
}

func (m *Market) settle(position int64, e *events.Verdict) {
	i := slices.IndexFunc(m.proposals, func(p Proposal) bool { return p.Position == e.Proposal })
	switch {
	case i < 0:
		m.fault(position, "proposal", "there is no proposal %d", e.Proposal)
	case m.proposals[i].Verdict != nil:
		m.fault(position, "proposal", "proposal %d was already %s by %s", e.Proposal, m.proposals[i].Verdict.Outcome, m.proposals[i].Verdict.Member)
	case e.Outcome == events.Approved && strings.EqualFold(e.Member, m.proposals[i].Event.Proposer):
		m.fault(position, "member", "%s made this proposal, so another member of the committee must approve it", e.Member)
	default:
		m.proposals[i].Verdict = e
	}
}
