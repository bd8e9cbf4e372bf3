// Package bulletin finds the bulletins and the notices of restatement that a ledger has issued.
//
// Neither is stored as a document. Each is one write of publication events, which name the position
// that they came from, so the ledger as known at that position gives the document again.
package bulletin

import (
	"cmp"
	"context"
	"slices"

	"github.com/indexledger/indexledger/commands"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/private"
	"github.com/indexledger/indexledger/projections"
)

// An Issue is one act of publishing. It is a notice of restatement if it replaced anything.
type Issue struct {
	Position     int64 // of its first publication; it serves as the issue's number
	Basis        int64 // the position that its figures came from
	Reason       string
	Publications []*events.Publication // by index, then by date
	Replaced     []Replacement
}

// A Replacement is a day of an index that was published again. After has no level if the day was withdrawn.
type Replacement struct{ Before, After *events.Publication }

// Between returns what the ledger has itself published for a period of market days, by issue, the oldest
// first. The zero day leaves that end open. It calculates nothing.
func Between(ctx context.Context, view *projections.View, from, through events.Date) ([]Issue, error) {
	var issues []Issue
	byBasis := map[int64]int{}
	for _, x := range view.ReferenceData().Indices() {
		published, err := view.Publications(ctx, x.ID, from, through)
		if err != nil {
			return nil, err
		}
		for i, entry := range published {
			e := entry.Event
			if e.Basis == 0 {
				continue
			}
			if _, known := byBasis[e.Basis]; !known {
				byBasis[e.Basis], issues = len(issues), append(issues, Issue{Position: firstPosition(view, e.Basis), Basis: e.Basis})
			}
			issue := &issues[byBasis[e.Basis]]
			issue.Reason = cmp.Or(issue.Reason, e.Reason)
			issue.Publications = append(issue.Publications, e)

			// A row that was imported later is an earlier edition, but not one that this issue knew of.
			var before *events.Publication
			for j := i - 1; j >= 0 && published[j].Event.Date == e.Date; j-- {
				if earlier := published[j].Event; before == nil || earlier.Basis > before.Basis {
					before = earlier
				}
			}
			if before != nil && before.Level != "" {
				issue.Replaced = append(issue.Replaced, Replacement{before, e})
			}
		}
	}
	slices.SortFunc(issues, func(a, b Issue) int { return cmp.Compare(a.Position, b.Position) })
	return issues, nil
}

// firstPosition returns that of an issue's first publication. Its write follows its basis at once, and
// starts with the verdict if it was approved.
func firstPosition(view *projections.View, basis int64) int64 {
	if view.Provenance(basis+1).Type == events.TypeVerdict {
		return basis + 2
	}
	return basis + 1
}

// Recorded returns the issues whose events are all after one position, and before another unless that is zero.
func Recorded(ctx context.Context, view *projections.View, after, before int64) ([]Issue, error) {
	entries, err := view.Entries(ctx, projections.Filter{Type: events.TypePublication, After: after, Before: before})
	if err != nil {
		return nil, err
	}
	var days []events.Date
	for e, err := range entries {
		if err != nil {
			return nil, err
		}
		days = append(days, e.Event.Day())
	}
	if len(days) == 0 {
		return nil, nil
	}
	issues, err := Between(ctx, view, slices.Min(days), slices.Max(days))
	return slices.DeleteFunc(issues, func(issue Issue) bool { return issue.Position <= after || before != 0 && issue.Position >= before }), err
}

// Numbered returns the issue that starts at a position, and whether there is one.
func Numbered(ctx context.Context, view *projections.View, position int64) (Issue, bool, error) {
	if view.Provenance(position).Type != events.TypePublication {
		return Issue{}, false, nil
	}
	write, err := private.Of(view).WriteAt(ctx, position)
	if err != nil {
		return Issue{}, false, err
	}
	issues, err := Recorded(ctx, view, position-1, write.Last+1)
	if len(issues) == 0 {
		return Issue{}, false, err
	}
	return issues[0], true, err
}

// Reissue returns the bulletin and the restatements of an issue, as its receipt had them.
func Reissue(ctx context.Context, view *projections.View, issue Issue) (commands.Receipt, error) {
	receipt := commands.Receipt{First: issue.Position, Last: issue.Position + int64(len(issue.Publications)) - 1}
	then, err := view.At(ctx, issue.Basis)
	if err != nil {
		return receipt, err
	}
	var indices []string
	dates := map[string][]events.Date{}
	for _, e := range issue.Publications {
		receipt.Events, indices, dates[e.Index] = append(receipt.Events, e), append(indices, e.Index), append(dates[e.Index], e.Date)
	}
	for _, index := range slices.Compact(indices) {
		days := dates[index]
		omitted := func(day events.Date) bool {
			_, found := slices.BinarySearch(days, day)
			return !found
		}
		if last := min(days[len(days)-1], then.LastDay()); days[0] <= last { // later ones were withdrawn
			series, err := then.Series(ctx, projections.SeriesQuery{Index: index, From: days[0], To: last})
			if err != nil {
				return receipt, err
			}
			series.Days = slices.DeleteFunc(slices.Clone(series.Days), func(d projections.Day) bool { return d.Status != projections.Provisional || omitted(d.Date) })
			if len(series.Days) > 0 {
				receipt.Bulletin = append(receipt.Bulletin, series)
			}
		}
		if !slices.ContainsFunc(issue.Replaced, func(r Replacement) bool { return r.After.Index == index }) {
			continue
		}
		restated, err := then.Restatements(ctx, index)
		if err != nil {
			return receipt, err
		}
		restated = slices.DeleteFunc(restated, func(r projections.Restatement) bool { return r.Progress == projections.Done || omitted(r.Date) })
		receipt.Restated = append(receipt.Restated, restated...)
	}
	return receipt, nil
}

// FirstPublished returns the issues that published a day for the first time, cut down to their first
// publications through that day. There are several if its indices were published apart. The zero day is the
// latest that was published.
func FirstPublished(ctx context.Context, view *projections.View, day events.Date) ([]Issue, error) {
	if day == 0 {
		var err error
		if day, err = latestDay(ctx, view); day == 0 {
			return nil, err
		}
	}
	found, err := Between(ctx, view, day, day)
	if err != nil {
		return nil, err
	}
	var issues []Issue
	for _, part := range found {
		if len(part.Publications) == len(part.Replaced) {
			continue
		}
		issue, _, err := Numbered(ctx, view, part.Position)
		if err != nil {
			return nil, err
		}
		replaces := map[*events.Publication]bool{}
		for _, r := range issue.Replaced {
			replaces[r.After] = true
		}
		issue.Replaced, issue.Publications = nil, slices.DeleteFunc(issue.Publications, func(e *events.Publication) bool { return replaces[e] || e.Date > day })
		issues = append(issues, issue)
	}
	return issues, nil
}

// latestDay looks at the last month first, which spares a ledger in daily use the reading of its history.
func latestDay(ctx context.Context, view *projections.View) (latest events.Date, err error) {
	starts := []events.Date{0}
	if last := view.LastDay(); last != 0 {
		starts = []events.Date{last.AddMonths(-1), 0}
	}
	for _, from := range starts {
		issues, err := Between(ctx, view, from, 0)
		for _, issue := range issues {
			for _, e := range issue.Publications {
				latest = max(latest, e.Date)
			}
		}
		if latest != 0 || err != nil {
			return latest, err
		}
	}
	return 0, nil
}
