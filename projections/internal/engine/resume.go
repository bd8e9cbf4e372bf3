package engine

import (
	"crypto/sha256"
	"slices"
	"strconv"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/private"
	"github.com/indexledger/indexledger/projections/internal/marketdata"
)

// A ResumePoint is a run between a close and the next open, as plain data. A run can go on from it in any
// snapshot that agrees with its own through that day, and in which the index has the same [Run.FollowedKey].
type ResumePoint struct {
	Day, Previous events.Date
	Started       bool
	NewlyPriced   bool
	Referenced    []int64
	Weighing      Weighing
	Figures       Figures
	Holdings      []SavedHolding
}

// A SavedHolding names its security by id, since a new listing changes the numbers.
type SavedHolding struct {
	ID       string
	Rostered bool
	State    HoldingState
}

// ResumePoint returns the state of a run that is not in the middle of a day.
func (r *Run) ResumePoint() *ResumePoint {
	p := &ResumePoint{
		Day: r.day, Previous: r.previous, Started: r.started, NewlyPriced: r.newlyPriced, Referenced: r.referenced,
		Weighing: r.weighing, Figures: r.figures, Holdings: make([]SavedHolding, len(r.holdings)),
	}
	for i := range r.holdings {
		p.Holdings[i] = SavedHolding{ID: private.Of(r.holdings[i].Security).ID(), State: r.holdings[i].HoldingState}
	}
	for _, number := range r.roster {
		p.Holdings[number].Rostered = true
	}
	return p
}

// Resume returns an index's run as it was at a resume point, or nil if that is of other securities.
func Resume(v *marketdata.Snapshot, x *aggregate.Index, p *ResumePoint) *Run {
	r := NewRun(v, x, false)
	if len(p.Holdings) != len(r.holdings) {
		return nil
	}
	r.day, r.previous, r.started, r.rules = p.Day, p.Previous, p.Started, x.Rules(p.Day)
	r.newlyPriced, r.referenced, r.weighing, r.figures = p.NewlyPriced, p.Referenced, p.Weighing, p.Figures
	if p.Day != 0 {
		r.opening.Changes = v.Changes(p.Previous, p.Day) // the next open clears up after them
	}
	for number := range p.Holdings {
		saved, h := &p.Holdings[number], &r.holdings[number]
		if saved.ID != private.Of(h.Security).ID() {
			return nil
		}
		if h.HoldingState = saved.State; h.Member {
			r.members = append(r.members, number)
		}
		if saved.Rostered {
			r.roster = append(r.roster, number)
		}
		if h.RegisterPosition != 0 {
			for _, record := range v.Records(h.RegisterPosition, h.RegisterPosition) {
				h.register, _ = record.Event.(*events.Register)
			}
		}
	}
	return r
}

// FollowedKey tells apart runs that hold the prices of different securities. A basket that names a security
// for the first time changes it, and so needs a replay from the first day to find that one's price.
func (r *Run) FollowedKey() [sha256.Size]byte {
	var ids []byte
	for number := range r.holdings {
		_, followed := slices.BinarySearch(r.followed, number)
		ids = append(strconv.AppendBool(append(append(ids, private.Of(r.holdings[number].Security).ID()...), '\n'), followed), '\n')
	}
	return sha256.Sum256(ids)
}

// ReadsEarlierDays reports whether a day's calculation can read the data of earlier ones, and not only
// the state that they left. Banded weighting does, for its three months of turnover (AIX 3.2).
func ReadsEarlierDays(x *aggregate.Index) bool {
	return slices.ContainsFunc(x.Versions, func(version aggregate.Version) bool { return version.Rules.Weighting == aggregate.Banded })
}
