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

// Issues returns all that the ledger has issued itself, the oldest first. It calculates nothing.
func Issues(view *projections.View) []Issue {
	var issues []Issue
	byBasis := map[int64]int{}
	for _, x := range view.Market().Indices() {
		for i, entry := range x.Publications {
			e := entry.Event
			if e.Basis == 0 {
				continue
			}
			if _, known := byBasis[e.Basis]; !known {
				byBasis[e.Basis], issues = len(issues), append(issues, Issue{Position: entry.Position, Basis: e.Basis})
			}
			issue := &issues[byBasis[e.Basis]]
			issue.Position, issue.Reason = min(issue.Position, entry.Position), cmp.Or(issue.Reason, e.Reason)
			issue.Publications = append(issue.Publications, e)

			// A row that was imported later is an earlier edition, but not one that this issue knew of.
			var before *events.Publication
			for j := i - 1; j >= 0 && x.Publications[j].Event.Date == e.Date; j-- {
				if earlier := x.Publications[j].Event; before == nil || earlier.Basis > before.Basis {
					before = earlier
				}
			}
			if before != nil && before.Level != "" {
				issue.Replaced = append(issue.Replaced, Replacement{before, e})
			}
		}
	}
	slices.SortFunc(issues, func(a, b Issue) int { return cmp.Compare(a.Position, b.Position) })
	return issues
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
func FirstPublished(view *projections.View, day events.Date) []Issue {
	issues := Issues(view)
	var latest events.Date
	for i, issue := range issues {
		replaces := map[*events.Publication]bool{}
		for _, r := range issue.Replaced {
			replaces[r.After] = true
		}
		issues[i].Replaced = nil
		issues[i].Publications = slices.DeleteFunc(issue.Publications, func(e *events.Publication) bool { return replaces[e] || day != 0 && e.Date > day })
		for _, e := range issues[i].Publications {
			latest = max(latest, e.Date)
		}
	}
	day = cmp.Or(day, latest)
	return slices.DeleteFunc(issues, func(issue Issue) bool {
		return !slices.ContainsFunc(issue.Publications, func(e *events.Publication) bool { return e.Date == day })
	})
}
