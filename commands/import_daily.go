package commands

import (
	"cmp"
	"context"
	"maps"
	"runtime"
	"slices"
	"sync/atomic"

	"golang.org/x/sync/errgroup"
	"golang.org/x/sync/semaphore"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/commands/internal/daily"
	"github.com/indexledger/indexledger/events"
)

// maxLoadedBytes bounds the bytes of the partitions that are loaded at once. A larger one is loaded alone.
const maxLoadedBytes = 64 << 20

// stageDaily checks, sorts and batches each day's trades, orders and prices, on every core.
func (c Import) stageDaily(ctx context.Context, p *plan, market *aggregate.Market) error {
	sizes := c.Rows.spool.Sizes()
	revisions := p.newRevisions()
	for day := range revisions {
		sizes[daily.Partition{Date: day, Of: events.TypeTrade}] += 0 // the day's trades are looked at, even if the import has none
	}
	keys := slices.SortedFunc(maps.Keys(sizes), func(a, b daily.Partition) int { return cmp.Or(cmp.Compare(a.Date, b.Date), cmp.Compare(a.Of, b.Of)) })
	var total int64
	for _, size := range sizes {
		total += size
	}
	group, groupCtx := errgroup.WithContext(ctx)
	group.SetLimit(runtime.GOMAXPROCS(0))
	memory, partitions := semaphore.NewWeighted(maxLoadedBytes), make([]*partitionImport, len(keys))
	var done, faulty atomic.Int64
	for i, key := range keys {
		weight := min(sizes[key], maxLoadedBytes)
		if faulty.Load() > 50*maxFaults || memory.Acquire(groupCtx, weight) != nil {
			break
		}
		partitions[i] = &partitionImport{command: c, plan: p, market: market, key: key, order: orderOfDaily + int64(i), revisions: revisions[key.Date]}
		group.Go(func() error {
			defer memory.Release(weight)
			err := partitions[i].stage(groupCtx)
			if faulty.Add(int64(len(partitions[i].faults))); p.request.Progress != nil {
				p.request.Progress(done.Add(sizes[key]), total)
			}
			return err
		})
	}
	if err := cmp.Or(group.Wait(), ctx.Err()); err != nil {
		return err
	}
	var faults []Fault
	partitions = slices.DeleteFunc(partitions, func(d *partitionImport) bool { return d == nil })
	for _, d := range partitions {
		count := p.count(d.key.Of)
		count.Recorded, count.Skipped = count.Recorded+d.count.Recorded, count.Skipped+d.count.Skipped
		count.Corrected, count.StayVoid = count.Corrected+d.count.Corrected, count.StayVoid+d.count.StayVoid
		faults, p.facts = append(faults, d.faults...), append(p.facts, d.corrections...)
	}
	if len(faults) > 0 {
		return refusalOf(faults)
	}
	if at := slices.IndexFunc(partitions, func(d *partitionImport) bool { return d.readBefore != 0 }); at >= 0 {
		position := partitions[at].readBefore
		p.note("The same file was imported before, as %s, and gave other rows, which still count beside these. If it was misread then, undo that with `correct --write %d`.",
			p.view.Provenance(position).Source, position)
	}
	return p.stageRevised(partitions)
}
