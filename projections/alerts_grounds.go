package projections

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/num"
	"github.com/indexledger/indexledger/internal/base/rulebook"
)

// A ground is something about a member for which the rulebook asks for an extraordinary review.
type ground struct {
	since   events.Date // the trading day from which it is one
	article string
	detail  string
	over    bool // of a suspension that lasted long enough, and has ended
}

// groundTexts has the words for each kind of ground.
var groundTexts = map[string]string{
	"free-float":        "a change of free float",
	"share-change":      "a change in the number of shares",
	"dividend":          "a dividend",
	"suspension":        "trading suspended",
	"rating":            "a low or withdrawn rating",
	"delisting":         "delisted",
	"delisting-applied": "an application to delist",
	"bankrupt":          "bankruptcy",
	"liquidation":       "liquidation",
	"merger":            "a merger",
	"demerger":          "a demerger",
	"control-change":    "a change of control",
	"new-subsidiary":    "a new subsidiary",
}

// mendedByWeighing are the grounds that any later rebalance takes in, whenever it was decided. The
// others need a decision that was taken in the knowledge of them.
var mendedByWeighing = []string{"weight", "free-float", "share-change", "dividend"}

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
		for _, kind := range []string{"suspension", "rating", "free-float", "weight"} {
			delete(s.grounds, groundKey{kind, number})
		}
	}
	for _, number := range r.opening.recounted {
		if h := &r.holdings[number]; h.member && r.day > r.base {
			s.hold("share-change", h, true, s.watch.ShareChange, "")
		}
	}
	if r.started && s.watch.FloatMove.Article != "" && (r.weighing.date == r.day || s.view.onOrAfter(max(1, s.accepted)) == r.day) {
		for _, number := range r.members {
			s.floats[number], _ = r.holdings[number].freeShares(r.rules, r.day)
		}
	}
}

// hold notes a ground if the rulebook has it and it holds, and drops it if it no longer does. One that
// is still open keeps its first day, so that news of the same kind does not put off its deadline.
func (s *sentry) hold(kind string, h *holding, holds bool, article, detail string) {
	key, since := groundKey{kind, h.security.Number()}, s.run.day
	if !holds || article == "" {
		delete(s.grounds, key)
		return
	}
	if kind == "suspension" {
		since = s.view.TradingDay(since, max(0, s.watch.SuspensionDays-1))
	}
	if earlier, known := s.grounds[key]; known && !s.dealtWith(kind, earlier.since) {
		since = earlier.since
	}
	s.grounds[key] = ground{since: since, article: article, detail: detail}
}

func (s *sentry) dealtWith(kind string, since events.Date) bool {
	acted := s.considered
	if slices.Contains(mendedByWeighing, kind) {
		if s.scheduled {
			return true
		}
		acted = max(acted, s.rebalanced)
	}
	return acted != 0 && s.view.onOrAfter(acted) >= since
}

func (s *sentry) noteStatus(h *holding, status events.Status) {
	key := groundKey{"suspension", h.security.Number()}
	g, known := s.grounds[key]
	switch {
	case status == events.Suspended && known && !g.over:
	case status == events.Suspended:
		detail := ""
		if s.watch.SuspensionDays > 0 {
			detail = fmt.Sprintf("%d trading days from %s", s.watch.SuspensionDays, s.run.day)
		}
		s.hold(key.kind, h, true, s.watch.Suspension, detail)
	case known && s.watch.SuspensionDays > 0 && g.since < s.run.day:
		g.over = true // having lasted, it still calls for a review (Baku 7.2.6)
		s.grounds[key] = g
	default:
		delete(s.grounds, key)
	}
}

func (s *sentry) noteChange(h *holding, event events.Event) {
	r := s.run
	switch e := event.(type) {
	case *events.Security:
		if e.Status != "" {
			s.noteStatus(h, e.Status)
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
		if e.Kind == events.Rights {
			s.noteFloat(h)
		}
	case *events.Shares, *events.Register:
		s.noteFloat(h)
	}
}

func (s *sentry) noteFact(h *holding, e *events.Fact) {
	if e.Name == events.Rating {
		notch, rated := rulebook.Notch(e.Value)
		limit, _ := rulebook.Notch(s.watch.Rating.Value)
		withdrawn := !rated && s.run.day > s.run.base && len(h.security.Facts(events.Rating, e.Date)) > 1
		s.hold("rating", h, notch >= limit || withdrawn, s.watch.Rating.Article, e.Value)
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
		if g.since > s.today || s.dealtWith(key.kind, g.since) {
			continue
		}
		item := h.security.Symbol(s.today) + " on " + g.since.String()
		if g.detail != "" {
			item += " (" + g.detail + ")"
		}
		if groups[key.kind] == nil {
			groups[key.kind] = &group{ground: g}
		}
		groups[key.kind].items = append(groups[key.kind].items, item)
		groups[key.kind].since = min(groups[key.kind].since, g.since)
	}
	for _, kind := range slices.Sorted(maps.Keys(groups)) {
		g := groups[kind]
		urgency, due, article := AlertDue, events.Date(0), g.article
		if kind == "weight" && s.watch.Weight.Optional {
			urgency = AlertCheck
		}
		if days := s.watch.GroundDays; days > 0 {
			if due, article = s.view.TradingDay(g.since, days), article+"; "+s.watch.GroundArticle; s.today > due {
				urgency = AlertOverdue
			}
		}
		s.raise(urgency, kind, due, article, "%s: %s; review, then rebalance or decide no-change", s.groundText(kind), listOf(g.items))
	}
}

func (s *sentry) groundText(kind string) string {
	if kind == "weight" {
		return fmt.Sprintf("too heavy for %d trading days in a row", s.watch.Weight.Days)
	}
	return groundTexts[kind]
}
