package projections

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/num"
	"github.com/indexledger/indexledger/internal/rulebook"
)

// A ground is something about a member for which the rulebook asks for an extraordinary review.
type ground struct {
	since   events.Date // the trading day from which it is one
	article string
	detail  string
}

type groundKey struct {
	kind     string
	security int
}

func (s *sentry) noteGrounds() {
	r := s.run
	for _, c := range r.opening.changes {
		number := c.Security.Number()
		if r.day <= r.base || r.holdings[number].member || slices.Contains(r.opening.left, number) {
			s.noteChange(&r.holdings[number], c.Event)
		}
	}
	if r.day == r.base {
		maps.DeleteFunc(s.grounds, func(key groundKey, _ ground) bool { return !r.holdings[key.security].member })
	}
	for _, number := range r.opening.left {
		s.hold("delisting", &r.holdings[number], r.holdings[number].delisted(r.day), s.watch.Delisting, "")
		delete(s.grounds, groundKey{"suspension", number})
	}
	for _, number := range r.opening.recounted {
		if h := &r.holdings[number]; h.member && r.day > r.base {
			s.hold("share-change", h, true, s.watch.ShareChange, "")
		}
	}
	if r.started && s.watch.FloatMove.Article != "" && (r.weighing.date == r.day || s.view.onOrAfter(max(1, s.settled)) == r.day) {
		for _, number := range r.members {
			s.floats[number], _ = r.holdings[number].freeShares(r.rules, r.day)
		}
	}
}

// hold notes a ground if the rulebook has it and it holds, and drops it if it no longer does.
func (s *sentry) hold(kind string, h *holding, holds bool, article, detail string) {
	key := groundKey{kind, h.security.Number()}
	if holds && article != "" {
		s.grounds[key] = ground{s.run.day, article, detail}
	} else {
		delete(s.grounds, key)
	}
}

func (s *sentry) noteChange(h *holding, event events.Event) {
	r := s.run
	switch e := event.(type) {
	case *events.Security:
		if _, already := s.grounds[groundKey{"suspension", h.security.Number()}]; e.Status != "" && (!already || e.Status != events.Suspended) {
			s.hold("suspension", h, e.Status == events.Suspended, s.watch.Suspension, "")
		}
	case *events.Fact:
		s.noteFact(h, e)
	case *events.Action:
		if (e.Kind == events.Dividend || e.Kind == events.SpecialDividend) && r.day > r.base {
			s.hold("dividend", h, true, s.watch.Dividend, "")
		}
		if then, ok := s.floats[h.security.Number()]; ok && e.Kind == events.Split {
			s.floats[h.security.Number()] = num.Scale(then, e.Ratio.New.Decimal(), e.Ratio.Old.Decimal())
		}
	case *events.Shares, *events.Register:
		s.noteFloat(h)
	}
}

func (s *sentry) noteFact(h *holding, e *events.Fact) {
	if e.Name == events.Rating {
		notch, rated := rulebook.Notch(e.Value)
		limit, _ := rulebook.Notch(s.watch.Rating.Value)
		s.hold("rating", h, notch >= limit || !rated && s.run.day > s.run.base, s.watch.Rating.Article, e.Value)
	}
	for _, watched := range s.watch.Facts {
		if watched.Fact == e.Name {
			s.hold(strings.ReplaceAll(string(e.Name), "_", "-"), h, e.Value == events.Yes, watched.Article, "")
		}
	}
}

func (s *sentry) noteFloat(h *holding) {
	r := s.run
	free, err := h.freeShares(r.rules, r.day)
	if err != nil || r.day <= r.base {
		return
	}
	if then, ok := s.floats[h.security.Number()]; ok {
		moved := ratio(free.Sub(then).Abs(), h.shares)
		s.hold("free-float", h, moved.GreaterThanOrEqual(events.Number(s.watch.FloatMove.Value).Decimal()), s.watch.FloatMove.Article,
			"moved by "+percent(moved)+" of its shares")
	}
	if part := ratio(free, h.shares); h.scores != nil && s.watch.FloatScore != "" {
		s.hold("free-float", h, !scoreUpTo(r.rules.FloatScores, part).Equal(h.scores.float), s.watch.FloatScore, "now "+percent(part)+", in another band")
	}
}

// reportGrounds gives one alert for each kind of ground that has arisen since the committee last acted.
func (s *sentry) reportGrounds() {
	type group struct {
		ground
		items []string
	}
	groups := map[string]*group{}
	for _, key := range slices.SortedFunc(maps.Keys(s.grounds), func(a, b groundKey) int { return cmp.Compare(a.security, b.security) }) {
		g, h := s.grounds[key], &s.run.holdings[key.security]
		item := fmt.Sprintf("%s (%s)", h.security.Symbol(s.today), strings.TrimSuffix(g.since.String()+", "+g.detail, ", "))
		if key.kind == "suspension" {
			g.since = s.view.TradingDay(g.since, max(0, s.watch.SuspensionDays-1))
		}
		if s.scheduled || g.since > s.today || s.settled != 0 && s.view.onOrAfter(s.settled) >= g.since {
			continue
		}
		if groups[key.kind] == nil {
			groups[key.kind] = &group{ground: g}
		}
		groups[key.kind].items = append(groups[key.kind].items, item)
		groups[key.kind].since = min(groups[key.kind].since, g.since)
	}
	for _, kind := range slices.Sorted(maps.Keys(groups)) {
		g := groups[kind]
		s.raiseGround(kind, g.since, g.article, strings.ReplaceAll(kind, "-", " ")+": "+listOf(g.items))
	}
}

func (s *sentry) raiseGround(kind string, since events.Date, article, text string) {
	urgency, due := AlertDue, events.Date(0)
	if days := s.watch.GroundDays; days > 0 {
		if due, article = s.view.TradingDay(since, days), article+"; "+s.watch.GroundArticle; s.today > due {
			urgency = AlertOverdue
		}
	}
	s.raise(urgency, kind, due, article, "%s; review, then rebalance or decide no-change", text)
}
