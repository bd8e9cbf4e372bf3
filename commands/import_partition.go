package commands

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"sync"
	"unsafe"

	"github.com/indexledger/indexledger/aggregate"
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
	key       partitionKey
	order     int64  // of its batches within the write
	revisions []fact // the day's that the import records

	count       Count
	corrections []fact
	faults      []Fault
	voids       []fact // the corrections that revisions call for
	superseded  []supersededTrade
	unmatched   []*events.Revision // new cancellations of trades that are nowhere
}

// stage checks the partition's rows, and adds the new ones to the draft in a canonical order.
func (d *partitionImport) stage(ctx context.Context) error {
	spooled, err := d.command.Rows.daily.Read(d.key)
	if err != nil {
		return err
	}
	entries := parsePartition(spooled, d.key.of)
	d.checkEdition(entries)
	if d.checkSymbols(entries); len(d.faults) > 0 {
		return nil
	}
	order := func(a, b entry) int {
		if a.source != b.source {
			return strings.Compare(d.command.Rows.sources[a.source].name, d.command.Rows.sources[b.source].name)
		}
		if a.time != b.time {
			return cmp.Compare(a.time, b.time)
		}
		return cmp.Or(digest.CompareIDs(a.id(), b.id()), strings.Compare(a.line, b.line), cmp.Compare(a.place, b.place))
	}
	if !slices.IsSortedFunc(entries, order) {
		slices.SortFunc(entries, order)
	}
	d.deriveIDs(entries)

	known := d.plan.ledger.today.take(d.key, d.plan.view.Position())
	if err := known.catchUp(ctx, d.plan.ledger.Log(), d.plan.view); err != nil {
		return err
	}
	entries, revised := d.setRevisedApart(entries)
	entries = d.deduplicate(entries, known)
	entries = append(entries, d.applyRevisions(revised, known)...)
	d.checkNotFuture(entries)
	if d.plan.ledger.today.put(known); len(d.faults) > 0 {
		return nil
	}
	return d.batch(d.order, entries)
}

func (d *partitionImport) placeOf(e *entry) place {
	return place{d.command.Rows.sources[e.source], int(e.place)}
}

func (d *partitionImport) fail(f Fault) {
	if len(d.faults) <= maxFaults {
		d.faults = append(d.faults, f)
	}
}

func (d *partitionImport) decode(e *entry) events.Event {
	event, _ := events.New(d.key.of)
	_ = events.Decode(event, d.key.date, e.line) // the line was checked as it was encoded, or is the log's
	return event
}

// checkEdition refuses the first row that the ledger's edition cannot calculate with. Of daily data, only
// stated prices have gained a column.
func (d *partitionImport) checkEdition(entries []entry) {
	if d.key.of != events.TypePrice || d.market.Edition() == events.LatestEdition() {
		return
	}
	for i := range entries {
		if lack := private.Of(d.market).NeedsUpgrade(d.decode(&entries[i])); lack != nil {
			d.fail(d.placeOf(&entries[i]).faultOf(lack))
			return
		}
	}
}

// checkNotFuture refuses new data for a day after tomorrow. That is a mistyped date, and every series
// would extend to it.
func (d *partitionImport) checkNotFuture(entries []entry) {
	today := d.plan.today()
	if d.key.date <= today+1 {
		return
	}
	cause := fmt.Sprintf("%s is yet to come; today is %s, and a %s can be dated tomorrow at the latest", d.key.date, today, d.key.of)
	if len(entries) > 0 {
		d.fail(d.placeOf(&entries[0]).fault("date", cause))
	} else if len(d.revisions) > 0 {
		d.fail(d.revisions[0].fault("date", cause))
	}
}

// checkSymbols checks that the market can have data for each symbol on this day, and replaces ISINs by symbols.
func (d *partitionImport) checkSymbols(entries []entry) {
	spelling := map[string]string{}
	for i := range entries {
		e := &entries[i]
		written := e.symbol()
		symbol, seen := spelling[written]
		if !seen {
			named := &events.Price{Date: d.key.date, Symbol: written}
			d.market.Respell(named)
			symbol, spelling[written] = named.Symbol, named.Symbol
			if fault := d.market.Admit(d.key.of, symbol, d.key.date); fault != nil {
				d.fail(d.placeOf(e).faultOf(fault))
			}
		}
		if symbol != written {
			e.line = e.line[:e.symbolStart] + symbol + e.line[e.symbolEnd:]
			e.symbolEnd = e.symbolStart + uint16(len(symbol))
		}
	}
}

// deriveIDs gives each trade or order without an id one that follows from its values. Equal rows of one
// file are then numbered, so they stay two trades, and the file gives the same ids in any order of its
// rows. The entries must be sorted, which puts equal rows side by side.
func (d *partitionImport) deriveIDs(entries []entry) {
	var previous entry
	equal := 0
	for i := range entries {
		e := &entries[i]
		if e.idEnd > 0 || d.key.of == events.TypePrice {
			continue
		}
		if equal++; e.line != previous.line || e.source != previous.source {
			equal = 1
		}
		previous = *e
		sum := sha256.Sum256([]byte(e.line))
		id := "~" + hex.EncodeToString(sum[:8])
		if equal > 1 {
			id += "-" + strconv.Itoa(equal)
		}
		shift := uint16(len(id))
		e.line, e.idEnd, e.symbolStart, e.symbolEnd = id+e.line, shift, e.symbolStart+shift, e.symbolEnd+shift
	}
}

// deduplicate returns the entries that neither repeat an earlier row of the import nor are in the log already.
func (d *partitionImport) deduplicate(entries []entry, known *recordedDay) []entry {
	if len(known.entries) == 0 && idsRise(entries) { // as in an exchange's own file, and then no key can repeat
		d.count.Recorded = int64(len(entries))
		return entries
	}
	offered, keep := keyIndex{entries: entries}, make([]bool, len(entries))
	for i := range entries {
		offered.insertUpTo(i)
		keep[i] = d.isFirst(&entries[i], &offered) && d.isNew(&entries[i], known)
	}
	kept := entries[:0]
	for i := range entries {
		if keep[i] {
			kept = append(kept, entries[i])
		}
	}
	d.count.Recorded, d.count.Skipped = int64(len(kept)), int64(len(entries)-len(kept))
	return kept
}

// idsRise reports whether each entry's id comes after the one before.
func idsRise(entries []entry) bool {
	for i := 1; i < len(entries); i++ {
		if digest.CompareIDs(entries[i-1].id(), entries[i].id()) >= 0 {
			return false
		}
	}
	return true
}

// isFirst reports whether no earlier row of the import has e's key. One with other values is a fault.
func (d *partitionImport) isFirst(e *entry, offered *keyIndex) bool {
	for other := range offered.matches(e) {
		if other.line != e.line && len(d.faults) <= maxFaults {
			if other.place > e.place {
				e, other = other, e
			}
			difference := differenceOf(d.decode(e), d.decode(other))
			d.fail(d.placeOf(e).fault(difference.Field, fmt.Sprintf("%s: %s; %s has the same key", d.name(e), difference.Cause, d.placeOf(other).cite())))
		}
		return false
	}
	return true
}

func (d *partitionImport) name(e *entry) string {
	return strings.Join(strings.Fields(fmt.Sprintf("%s %s of %s on %s", d.key.of, e.id(), e.symbol(), d.key.date)), " ")
}

// isNew reports whether e is to be recorded, given the log's events with its key. If e replaces one, it
// adds the correction.
func (d *partitionImport) isNew(e *entry, known *recordedDay) bool {
	var standing *entry
	voided := false
	for other := range known.matches(e) {
		if d.market.VoidedBy(other.place) == 0 {
			standing = other
		} else if other.line == e.line {
			voided = true
		}
	}
	switch {
	case standing == nil && !voided:
		return true
	case standing != nil && standing.line == e.line:
		return false
	case standing == nil && d.command.Correction == "":
		d.count.StayVoid++
		return false
	case d.command.Correction == "":
		if len(d.faults) <= maxFaults {
			difference := differenceOf(d.decode(e), d.decode(standing))
			d.fail(d.placeOf(e).fault(difference.Field, d.name(e)+": "+d.command.conflict(d.plan, difference, standing.place)))
		}
		return false
	case standing != nil:
		correction := &events.Correction{Voids: standing.place, Date: d.key.date, Of: d.key.of, Reason: d.command.Correction}
		d.corrections = append(d.corrections, fact{event: correction, place: d.placeOf(e)})
	}
	d.count.Corrected++
	return true
}

// wantsDigest reports whether a batch of trades is given a digest. A live feed, whose batches come from no
// file, makes millions that are read as quickly as a digest is.
func wantsDigest(count int64, sourceHash string) bool { return count >= 16 || sourceHash != "" }

var bodies = sync.Pool{New: func() any { return new([]byte) }}

// batch adds the entries to the draft, starting a new batch with each source.
func (d *partitionImport) batch(order int64, entries []entry) error {
	pooled := bodies.Get().(*[]byte)
	defer bodies.Put(pooled)
	for len(entries) > 0 {
		source, body, n := entries[0].source, (*pooled)[:0], 0
		for ; n < len(entries) && entries[n].source == source && len(body) < maxBatchBytes; n++ {
			body = append(append(body, entries[n].line...), '\n')
		}
		b := store.Batch{Type: d.key.of, Date: d.key.date, Source: d.command.Rows.sources[source].name, SourceHash: d.command.Rows.sources[source].hash, Body: body}
		if d.key.of == events.TypeTrade && wantsDigest(int64(n), b.SourceHash) {
			var err error                                                                                          // the digest is made from the body, so that it equals the one that verify recomputes
			if b.Digest, err = digest.OfBatch(b.Type, b.Date, 1, unsafe.String(&body[0], len(body))); err != nil { //nolint:gosec // it keeps nothing of the body
				return refusalOf([]Fault{d.placeOf(&entries[0]).faultOf(err)})
			}
		}
		if err := d.plan.draft.Add(order, b); err != nil {
			return err
		}
		*pooled, entries = body, entries[n:]
	}
	return nil
}
