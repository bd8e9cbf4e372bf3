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
)

// daysInMemory bounds the bytes of the days that are in hand at once. A larger day is taken alone.
const daysInMemory = 64 << 20

// stageDaily checks, sorts and batches each day's trades, orders and prices, on every core.
func (c Import) stageDaily(ctx context.Context, p *plan, market *aggregate.Market) error {
	sizes := c.Rows.daily.Sizes()
	keys := slices.SortedFunc(maps.Keys(sizes), func(a, b pileKey) int { return cmp.Or(cmp.Compare(a.date, b.date), cmp.Compare(a.of, b.of)) })
	var total int64
	for _, size := range sizes {
		total += size
	}
	group, groupCtx := errgroup.WithContext(ctx)
	group.SetLimit(runtime.GOMAXPROCS(0))
	room, days := semaphore.NewWeighted(daysInMemory), make([]*day, len(keys))
	var done, faulty atomic.Int64
	for i, key := range keys {
		weight := min(sizes[key], daysInMemory)
		if faulty.Load() > 50*maxFaults || room.Acquire(groupCtx, weight) != nil {
			break
		}
		days[i] = &day{command: c, plan: p, market: market, key: key, order: orderOfDaily + int64(i)}
		group.Go(func() error {
			defer room.Release(weight)
			err := days[i].stage(groupCtx)
			if faulty.Add(int64(len(days[i].faults))); p.request.Progress != nil {
				p.request.Progress(done.Add(sizes[key]), total)
			}
			return err
		})
	}
	if err := cmp.Or(group.Wait(), ctx.Err()); err != nil {
		return err
	}
	var faults []Fault
	for _, d := range slices.DeleteFunc(days, func(d *day) bool { return d == nil }) {
		count := p.count(d.key.of)
		count.Recorded, count.Skipped = count.Recorded+d.count.Recorded, count.Skipped+d.count.Skipped
		count.Corrected, count.StayVoid = count.Corrected+d.count.Corrected, count.StayVoid+d.count.StayVoid
		faults, p.facts = append(faults, d.faults...), append(p.facts, d.corrections...)
	}
	return refusalOf(faults)
}
