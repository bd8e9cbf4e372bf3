package feed

import (
	"context"
	"errors"
	"log/slog"
	"slices"
	"time"

	"github.com/indexledger/indexledger/commands"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/doors/health"
)

const (
	// linger is how long a batch waits for company. Each batch costs a sync of the disk, and a header
	// in the log, so it takes a quarter of the 100 ms from a trade to its tick.
	linger = 25 * time.Millisecond
	// fullBatch is the number of trades at which a batch waits no longer.
	fullBatch = 20_000
	// replayLimit is how long a batch waits for the indices, which a change to the distant past can delay.
	replayLimit = time.Second
	// writeLimit is how long a batch may take, with its wait for other writes of this process.
	writeLimit = 2 * time.Minute
)

// An offer is the trades of one message, which are recorded all or none.
type offer struct {
	actor  string
	trades []events.Event
	done   chan outcome
}

type outcome struct {
	position int64
	err      error
}

// A batcher makes few writes of many offers.
type batcher struct {
	ledger    *commands.Ledger
	logger    *slog.Logger
	metrics   metrics
	committed func()
	offers    chan *offer
	recording health.Condition
}

// record returns once the trades are durable, with a position by which the log has them.
func (b *batcher) record(ctx context.Context, actor string, trades []events.Event) (int64, error) {
	o := &offer{actor, trades, make(chan outcome, 1)}
	select {
	case b.offers <- o:
	case <-ctx.Done():
		return 0, ctx.Err()
	}
	result := <-o.done // every offer that is taken is answered
	return result.position, result.err
}

func (b *batcher) run(ctx context.Context) {
	for {
		select {
		case first := <-b.offers:
			byActor := map[string][]*offer{}
			for _, o := range b.gather(first) {
				byActor[o.actor] = append(byActor[o.actor], o)
			}
			for _, offers := range byActor {
				b.settle(ctx, offers, false)
			}
		case <-ctx.Done():
			return
		}
	}
}

func (b *batcher) gather(first *offer) []*offer {
	offers, due := []*offer{first}, time.After(linger)
	for size := len(first.trades); size < fullBatch; {
		select {
		case o := <-b.offers:
			offers, size = append(offers, o), size+len(o.trades)
		case <-due:
			return offers
		}
	}
	return offers
}

// settle answers each of one actor's offers. An offer is refused only when it is refused alone, so
// that none suffers for its neighbours, and its cause speaks of nothing but itself and the log.
//
// The offers that a refusal names are set aside, and tried after the rest. A refusal names only some
// rows, or none, so a second one halves the batch: a flood of bad messages then costs n log n, not n².
func (b *batcher) settle(ctx context.Context, offers []*offer, refusedBefore bool) {
	if len(offers) == 0 {
		return
	}
	position, err := b.write(ctx, offers)
	refusal, isRefusal := errors.AsType[*commands.Refusal](err)
	if !isRefusal || len(offers) == 1 {
		if err != nil && !isRefusal && ctx.Err() == nil {
			b.recording.FailFor(retryWindow, errors.New("trades are not being recorded"))
			b.metrics.failures.Inc()
			b.logger.Error("a batch of the feed was not recorded", "messages", len(offers), "error", err)
		}
		for _, o := range offers {
			o.done <- outcome{position, err}
		}
		return
	}
	rest, suspects := setAside(offers, refusal.Faults)
	if half := len(rest) / 2; refusedBefore || len(suspects) == 0 {
		b.settle(ctx, rest[:half], true)
		rest = rest[half:]
	}
	b.settle(ctx, rest, true)
	for _, o := range suspects {
		b.settle(ctx, []*offer{o}, true)
	}
}

// setAside parts the offers that have a row at fault from the rest.
func setAside(offers []*offer, faults []commands.Fault) (rest, suspects []*offer) {
	before := 0
	for _, o := range offers {
		if slices.ContainsFunc(faults, func(f commands.Fault) bool { return f.Row > before && f.Row <= before+len(o.trades) }) {
			suspects = append(suspects, o)
		} else {
			rest = append(rest, o)
		}
		before += len(o.trades)
	}
	return rest, suspects
}

func (b *batcher) write(ctx context.Context, offers []*offer) (int64, error) {
	var rows []commands.Row
	for _, o := range offers {
		for i := range o.trades {
			rows = append(rows, commands.Row{Number: len(rows) + 1, Event: o.trades[i]})
		}
	}
	var intake commands.Intake
	defer intake.Close()
	if err := intake.Add(Source, rows); err != nil {
		return 0, err
	}
	ctx, cancel := context.WithTimeout(ctx, writeLimit)
	defer cancel()
	began := time.Now()
	receipt, err := b.ledger.Do(ctx, commands.Request{Actor: offers[0].actor, ReplayLimit: replayLimit}, commands.Import{Rows: &intake, FactsOnly: true})
	if err != nil {
		return 0, err
	}
	b.committed()
	b.recording.Pass()
	b.metrics.commits.Observe(time.Since(began).Seconds())
	if slices.ContainsFunc(receipt.Counts, func(c commands.Count) bool { return c.Type == events.TypeRevision && c.Recorded > 0 }) && len(receipt.Notes) > 0 {
		b.logger.Info("the feed cancelled or corrected trades", "position", receipt.Last, "notes", receipt.Notes)
	}
	for _, count := range receipt.Counts {
		if count.StayVoid > 0 { // a broker delivers again what it is unsure of, so that must not undo a correction
			b.metrics.voided.Add(float64(count.StayVoid))
			b.logger.Warn("the feed repeated rows that a correction has voided; if they are right after all, import them with --correct",
				"type", count.Type, "rows", count.StayVoid, "position", receipt.Last)
		}
		if count.Type != events.TypeTrade {
			continue
		}
		b.metrics.recorded.Add(float64(count.Recorded))
		b.metrics.skipped.Add(float64(count.Skipped))
	}
	return receipt.Last, nil
}
