package commands

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/indexledger/indexledger/commands/internal/daily"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/events/store"
	"github.com/indexledger/indexledger/internal/base/private"
)

// An exchange may cancel or correct a trade, and its word of that may come before the trade or after it.
// The log keeps every version, and voids all but the one that counts, so the calculation needs to know
// nothing of revisions.

// A tradeKey names a trade within its day.
type tradeKey struct{ symbol, id string }

func keyOfRevision(e *events.Revision) tradeKey { return tradeKey{e.Symbol, e.TradeID} }

// A revisedTrade is a trade that has a revision, with what an import brings for it.
type revisedTrade struct {
	ruling  *events.Revision // the one that counts
	news    *place           // the row of that revision, if this import records it
	offered []daily.Row      // the import's plain rows with its key
}

// overrules reports whether a revision counts rather than another: a cancellation is final, and of two
// corrections the higher version counts.
func overrules(a, b *events.Revision) bool {
	return b.Status != events.Cancelled && (a.Status == events.Cancelled || a.Version > b.Version)
}

// newRevisions returns the revisions that the plan records, by day.
func (p *plan) newRevisions() map[events.Date][]fact {
	byDay := map[events.Date][]fact{}
	for _, f := range p.facts {
		if e, ok := f.event.(*events.Revision); ok {
			byDay[e.Date] = append(byDay[e.Date], f)
		}
	}
	return byDay
}

// setRevisedApart takes the rows of revised trades out of the rows. It returns the rest, and each
// revised trade for which the import brings something.
func (d *partitionImport) setRevisedApart(rows []daily.Row) ([]daily.Row, map[tradeKey]*revisedTrade) {
	revisions := private.Of(d.market).Revisions(d.key.Date)
	if d.key.Of != events.TypeTrade || len(revisions) == 0 {
		return rows, nil
	}
	revised := map[tradeKey]*revisedTrade{}
	for _, e := range revisions {
		if t := revised[keyOfRevision(e)]; t == nil || overrules(e, t.ruling) {
			revised[keyOfRevision(e)] = &revisedTrade{ruling: e}
		}
	}
	for _, f := range d.revisions {
		e := f.event.(*events.Revision)
		if t := revised[keyOfRevision(e)]; t != nil && t.ruling.Status == e.Status && t.ruling.Version == e.Version {
			t.news = &f.place
		}
	}
	rows = slices.DeleteFunc(rows, func(e daily.Row) bool {
		t := revised[tradeKey{e.Symbol(), e.ID()}]
		if t != nil {
			t.offered = append(t.offered, e)
		}
		return t != nil
	})
	maps.DeleteFunc(revised, func(_ tradeKey, t *revisedTrade) bool { return t.news == nil && t.offered == nil })
	return rows, revised
}

// applyRevisions leaves standing, of each revised trade, only the version that counts. It returns the
// corrected trades that are to be recorded.
func (d *partitionImport) applyRevisions(revised map[tradeKey]*revisedTrade, known *daily.Recorded) (corrected []daily.Row) {
	keys := slices.SortedFunc(maps.Keys(revised), func(a, b tradeKey) int { return cmp.Or(cmp.Compare(a.symbol, b.symbol), cmp.Compare(a.id, b.id)) })
	for _, key := range keys {
		t, counting := revised[key], ""
		if trade := t.ruling.Trade(); trade != nil {
			line, _ := events.Encode(nil, trade) // the revision was found valid, by the same rules
			counting = string(line)
		}
		probe := daily.NewRow(events.TypeTrade, key.id+"\t\t"+key.symbol+"\t", 0)
		recorded, stands := map[string]bool{}, false
		for other := range known.Matches(&probe) {
			recorded[other.Line] = true
			switch {
			case d.market.VoidedBy(other.Place) != 0:
			case other.Line == counting:
				stands = true
			case t.news != nil:
				d.voids = append(d.voids, voiding(other.Place, t.ruling, *t.news))
			}
		}
		offered := slices.IndexFunc(t.offered, func(e daily.Row) bool { return e.Line == counting })
		switch {
		case t.news != nil && counting != "" && !stands:
			corrected = append(corrected, d.correctedRow(counting, t))
			d.count.Recorded++
		case t.news != nil && len(recorded)+len(t.offered) == 0:
			d.unmatched = append(d.unmatched, t.ruling)
		case offered >= 0 && !stands && d.command.Correction != "": // a later revision had voided it, and is undone
			corrected, t.offered = append(corrected, t.offered[offered]), slices.Delete(t.offered, offered, offered+1)
			d.count.Recorded, d.count.Corrected = d.count.Recorded+1, d.count.Corrected+1
		}
		d.keepSuperseded(t, counting, recorded)
	}
	return corrected
}

func (d *partitionImport) correctedRow(line string, t *revisedTrade) daily.Row {
	e := daily.NewRow(events.TypeTrade, line, int64(t.news.row))
	e.Time, e.Source = t.ruling.Time.UnixNano(), int32(slices.Index(d.command.Rows.sources, t.news.source))
	return e
}

// A supersededTrade is one that is recorded and voided in the same write.
type supersededTrade struct {
	daily.Row
	by *events.Revision
}

func (d *partitionImport) keepSuperseded(t *revisedTrade, counting string, recorded map[string]bool) {
	for _, e := range t.offered {
		if recorded[e.Line] || e.Line == counting {
			d.count.Skipped++
			continue
		}
		e.Line = strings.Clone(e.Line) // or it would keep the whole partition in memory
		recorded[e.Line], d.superseded = true, append(d.superseded, supersededTrade{e, t.ruling})
		d.count.Recorded++
	}
}

func voiding(position int64, by *events.Revision, at place) fact {
	reason := fmt.Sprintf("%s%s trade %s of %s", bySource, by.Status, by.TradeID, by.Symbol)
	return fact{event: &events.Correction{Voids: position, Date: by.Date, Of: events.TypeTrade, Reason: reason}, place: at}
}

// bySource starts the reason of a correction that a revision calls for. The log tells those from a person's by
// it, so it must not change.
const bySource = "its source "

func followsRevision(e *events.Correction) bool { return strings.HasPrefix(e.Reason, bySource) }

// batchVoids adds the corrections that follow from revisions to the draft. They are not among the plan's
// facts, since they are no one's decision: like the trades themselves, they never wait for a second person.
func (d *partitionImport) batchVoids() (err error) {
	var body []byte
	for i, f := range d.voids {
		if body, err = events.Encode(body, f.event); err != nil {
			return err
		}
		if body = append(body, '\n'); i+1 < len(d.voids) && d.voids[i+1].source == f.source && len(body) < maxBatchBytes {
			continue
		}
		b := store.Batch{Type: events.TypeCorrection, Date: d.key.Date, Source: f.source.name, SourceHash: f.source.hash, Body: body}
		if err := d.plan.draft.Add(d.order, b); err != nil {
			return err
		}
		body = body[:0]
	}
	return nil
}

// orderOfSuperseded puts such trades first in their write, so that their positions are known to the
// corrections that void them.
const orderOfSuperseded = orderOfFacts - 1

// stageRevised records the trades that came with their revisions or after them, and voids all that no longer count.
func (p *plan) stageRevised(partitions []*partitionImport) error {
	position, voided, unmatched := p.view.Position(), 0, []*events.Revision(nil)
	for _, d := range partitions {
		var rows []daily.Row
		for _, t := range d.superseded {
			position, p.voidsOwn = position+1, true
			rows = append(rows, t.Row)
			d.voids = append(d.voids, voiding(position, t.by, d.placeOf(&t.Row)))
		}
		if err := cmp.Or(d.batch(orderOfSuperseded, rows), d.batchVoids()); err != nil {
			return err
		}
		voided, unmatched = voided+len(d.voids), append(unmatched, d.unmatched...)
	}
	if voided > 0 {
		p.note("Trades that stay in the log but do not count, as their source cancelled or corrected them: %d.", voided)
	}
	if len(unmatched) > 0 {
		first := unmatched[0]
		p.note("Cancellations of trades that the ledger does not have: %d, the first being of trade %s of %s on %s. Such a trade will not count "+
			"if it comes. A cancellation must have the date of its trade.", len(unmatched), first.TradeID, first.Symbol, first.Date)
	}
	return nil
}

// laterVersion is the remedy for two corrections of one trade that differ. Their order of arrival is no guide.
const laterVersion = "give the later correction of a trade a higher version, such as 2"
