package commands

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"
	"sync"
	"unsafe"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/commands/internal/daily"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/events/store"
	"github.com/indexledger/indexledger/internal/base/digest"
	"github.com/indexledger/indexledger/internal/base/private"
)

// A partitionImport imports one partition: the offered trades, orders or stated prices of one market day.
// Keys are unique only within a day, so partitions are independent and run in parallel.
type partitionImport struct {
	command   Import
	plan      *plan
	market    *aggregate.Market
	key       daily.Partition
	order     int64  // of its batches within the write
	revisions []fact // the day's that the import records

	count       Count
	readBefore  int64 // an event that stands, from a file that now gives other rows
	corrections []fact
	faults      []Fault
	voids       []fact // the corrections that revisions call for
	superseded  []supersededTrade
	unmatched   []*events.Revision // new cancellations of trades that are nowhere
}

// stage checks the partition's rows, and adds the new ones to the draft in a canonical order.
func (d *partitionImport) stage(ctx context.Context) error {
	spooled, err := d.command.Rows.spool.Read(d.key)
	if err != nil {
		return err
	}
	rows := daily.Parse(spooled, d.key.Of)
	d.checkEdition(rows)
	if d.checkSymbols(rows); len(d.faults) > 0 {
		return nil
	}
	order := func(a, b daily.Row) int {
		if a.Source != b.Source {
			return strings.Compare(d.command.Rows.sources[a.Source].name, d.command.Rows.sources[b.Source].name)
		}
		if a.Time != b.Time {
			return cmp.Compare(a.Time, b.Time)
		}
		return cmp.Or(digest.CompareIDs(a.ID(), b.ID()), strings.Compare(a.Line, b.Line), cmp.Compare(a.Place, b.Place))
	}
	if !slices.IsSortedFunc(rows, order) {
		slices.SortFunc(rows, order)
	}
	if d.key.Of != events.TypePrice {
		daily.DeriveIDs(rows)
	}

	known := d.plan.ledger.today.Take(d.key, d.plan.view.Position())
	if err := known.CatchUp(ctx, d.plan.ledger.Log(), d.plan.view); err != nil {
		return err
	}
	rows, revised := d.setRevisedApart(rows)
	rows = d.deduplicate(rows, known)
	if len(rows) > 0 && d.count.Skipped+d.count.Corrected == 0 {
		if position := known.LastFrom(d.command.Rows.sources[rows[0].Source].hash); d.market.VoidedBy(position) == 0 {
			d.readBefore = position
		}
	}
	rows = append(rows, d.applyRevisions(revised, known)...)
	d.checkNotFuture(rows)
	if d.plan.ledger.today.Put(known); len(d.faults) > 0 {
		return nil
	}
	return d.batch(d.order, rows)
}

func (d *partitionImport) placeOf(e *daily.Row) place {
	return place{d.command.Rows.sources[e.Source], int(e.Place)}
}

func (d *partitionImport) fail(f Fault) {
	if len(d.faults) <= maxFaults {
		d.faults = append(d.faults, f)
	}
}

func (d *partitionImport) decode(e *daily.Row) events.Event {
	event, _ := events.New(d.key.Of)
	_ = events.Decode(event, d.key.Date, e.Line) // the line was checked as it was encoded, or is the log's
	return event
}

// checkEdition refuses the first row that the ledger's edition cannot calculate with. Of daily data, only
// stated prices have gained a column.
func (d *partitionImport) checkEdition(rows []daily.Row) {
	if d.key.Of != events.TypePrice || d.market.Edition() == events.LatestEdition() {
		return
	}
	for i := range rows {
		if lack := private.Of(d.market).NeedsUpgrade(d.decode(&rows[i])); lack != nil {
			d.fail(d.placeOf(&rows[i]).faultOf(lack))
			return
		}
	}
}

// checkNotFuture refuses new data for a day after tomorrow. That is a mistyped date, and every series
// would extend to it.
func (d *partitionImport) checkNotFuture(rows []daily.Row) {
	today := d.plan.today()
	if d.key.Date <= today+1 {
		return
	}
	cause := fmt.Sprintf("%s is yet to come; today is %s, and a %s can be dated tomorrow at the latest", d.key.Date, today, d.key.Of)
	if len(rows) > 0 {
		d.fail(d.placeOf(&rows[0]).fault("date", cause))
	} else if len(d.revisions) > 0 {
		d.fail(d.revisions[0].fault("date", cause))
	}
}

// checkSymbols checks that the market can have data for each symbol on this day, and replaces ISINs by symbols.
func (d *partitionImport) checkSymbols(rows []daily.Row) {
	spelling := map[string]string{}
	for i := range rows {
		e := &rows[i]
		written := e.Symbol()
		symbol, seen := spelling[written]
		if !seen {
			named := &events.Price{Date: d.key.Date, Symbol: written}
			d.market.Respell(named)
			symbol, spelling[written] = named.Symbol, named.Symbol
			if fault := d.market.Admit(d.key.Of, symbol, d.key.Date); fault != nil {
				d.fail(d.placeOf(e).faultOf(fault))
			}
		}
		if symbol != written {
			e.SetSymbol(symbol)
		}
	}
}

// deduplicate returns the rows that neither repeat an earlier row of the import nor are in the log already.
func (d *partitionImport) deduplicate(rows []daily.Row, known *daily.Recorded) []daily.Row {
	if len(known.Rows) == 0 && daily.IDsRise(rows) { // as in an exchange's own file, and then no key can repeat
		d.count.Recorded = int64(len(rows))
		return rows
	}
	offered, keep := daily.Index{Rows: rows}, make([]bool, len(rows))
	for i := range rows {
		offered.InsertUpTo(i)
		keep[i] = d.isFirst(&rows[i], &offered) && d.isNew(&rows[i], known)
	}
	kept := rows[:0]
	for i := range rows {
		if keep[i] {
			kept = append(kept, rows[i])
		}
	}
	d.count.Recorded, d.count.Skipped = int64(len(kept)), int64(len(rows)-len(kept))
	return kept
}

// isFirst reports whether no earlier row of the import has e's key. One with other values is a fault.
func (d *partitionImport) isFirst(e *daily.Row, offered *daily.Index) bool {
	for other := range offered.Matches(e) {
		if other.Line != e.Line && len(d.faults) <= maxFaults {
			if other.Place > e.Place {
				e, other = other, e
			}
			difference := differenceOf(d.decode(e), d.decode(other))
			d.fail(d.placeOf(e).fault(difference.Field, fmt.Sprintf("%s: %s; %s has the same key", d.name(e), difference.Cause, d.placeOf(other).cite())))
		}
		return false
	}
	return true
}

func (d *partitionImport) name(e *daily.Row) string {
	return strings.Join(strings.Fields(fmt.Sprintf("%s %s of %s on %s", d.key.Of, e.ID(), e.Symbol(), d.key.Date)), " ")
}

// isNew reports whether e is to be recorded, given the log's events with its key. If e replaces one, it
// adds the correction.
func (d *partitionImport) isNew(e *daily.Row, known *daily.Recorded) bool {
	var standing *daily.Row
	voided := false
	for other := range known.Matches(e) {
		if d.market.VoidedBy(other.Place) == 0 {
			standing = other
		} else if other.Line == e.Line {
			voided = true
		}
	}
	switch {
	case standing == nil && !voided:
		return true
	case standing != nil && standing.Line == e.Line:
		return false
	case standing == nil && d.command.Correction == "":
		d.count.StayVoid++
		return false
	case d.command.Correction == "":
		if len(d.faults) <= maxFaults {
			difference := differenceOf(d.decode(e), d.decode(standing))
			d.fail(d.placeOf(e).fault(difference.Field, d.name(e)+": "+d.command.conflict(d.plan, difference, standing.Place)))
		}
		return false
	case standing != nil:
		correction := &events.Correction{Voids: standing.Place, Date: d.key.Date, Of: d.key.Of, Reason: d.command.Correction}
		d.corrections = append(d.corrections, fact{event: correction, place: d.placeOf(e)})
	}
	d.count.Corrected++
	return true
}

// wantsDigest reports whether a batch of trades is given a digest. A live feed, whose batches come from no
// file, makes millions that are read as quickly as a digest is.
func wantsDigest(count int64, sourceHash string) bool { return count >= 16 || sourceHash != "" }

var bodies = sync.Pool{New: func() any { return new([]byte) }}

// batch adds the rows to the draft, starting a new batch with each source.
func (d *partitionImport) batch(order int64, rows []daily.Row) error {
	pooled := bodies.Get().(*[]byte)
	defer bodies.Put(pooled)
	for len(rows) > 0 {
		source, body, n := rows[0].Source, (*pooled)[:0], 0
		for ; n < len(rows) && rows[n].Source == source && len(body) < maxBatchBytes; n++ {
			body = append(append(body, rows[n].Line...), '\n')
		}
		b := store.Batch{Type: d.key.Of, Date: d.key.Date, Source: d.command.Rows.sources[source].name, SourceHash: d.command.Rows.sources[source].hash, Body: body}
		if d.key.Of == events.TypeTrade && wantsDigest(int64(n), b.SourceHash) {
			var err error                                                                                          // the digest is made from the body, so that it equals the one that verify recomputes
			if b.Digest, err = digest.OfBatch(b.Type, b.Date, 1, unsafe.String(&body[0], len(body))); err != nil { //nolint:gosec // it keeps nothing of the body
				return refusalOf([]Fault{d.placeOf(&rows[0]).faultOf(err)})
			}
		}
		if err := d.plan.draft.Add(order, b); err != nil {
			return err
		}
		*pooled, rows = body, rows[n:]
	}
	return nil
}
