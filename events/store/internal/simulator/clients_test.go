//go:build cgo

package simulator

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"slices"
	"strconv"

	"github.com/indexledger/indexledger/commands"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/doors/feed"
	"github.com/indexledger/indexledger/internal/reading/intake"
	"github.com/indexledger/indexledger/internal/testsupport/ledgertest"
	"github.com/indexledger/indexledger/projections"
)

// A request is what one client wants. It is sent until it is answered, under an actor of its own.
type request struct {
	actor, what string
	send        func(ctx context.Context, ledger *commands.Ledger) error

	trades     []*trade // that its write must add
	exclusions []*trade
	kind       events.Type // of its write's other events; such a request may find nothing to do, or be refused

	written     [2]int64 // the first and last positions of its write, as the log has it
	receipt     [2]int64 // the same, as the client was told
	promisedEnd int64    // by which the feed said that the log has its trades
}

func (w *world) newRequest() *request {
	r := &request{actor: fmt.Sprint("client ", len(w.requests)+1)}
	w.requests[r.actor] = r
	switch n := w.random.IntN(20); {
	case n < 5, n < 8 && w.overtaking.Load(): // the feed needs the clock, which stands still while a goroutine waits for a mutex
		w.importing(r)
	case n < 8:
		w.feeding(r)
	case n < 11:
		w.deciding(r)
	case n < 13:
		r.what, r.kind = "publishes", events.TypePublication
		r.send = r.sending(commands.Publish{Reason: "For the test"})
	case n < 14:
		r.what, r.kind = "upgrades", events.TypeUpgrade
		r.send = r.sending(commands.Upgrade{Reason: "For the test"})
	case n < 19:
		w.querying(r)
	default:
		r.what, r.send = "verifies", verify
	}
	return r
}

func verify(ctx context.Context, ledger *commands.Ledger) error {
	_, err := ledger.Verify(ctx, commands.Trust{}, nil)
	return err
}

func (r *request) sending(c commands.Command) func(context.Context, *commands.Ledger) error {
	return func(ctx context.Context, ledger *commands.Ledger) error {
		receipt, err := ledger.Do(ctx, commands.Request{Actor: r.actor, Key: "key", Fingerprint: "same"}, c)
		if err == nil && receipt.First != 0 {
			r.receipt = [2]int64{receipt.First, receipt.Last}
		}
		return err
	}
}

// inventTrades returns new trades, mostly of the latest days, and now and then one that the ledger has.
func (w *world) inventTrades(r *request, count int) []*trade {
	w.today = min(w.today+w.random.IntN(2), len(days)-1)
	for range count {
		day := days[w.today]
		if w.random.IntN(5) == 0 {
			day = days[w.random.IntN(w.today+1)]
		}
		t := &trade{id: len(w.trades) + 1, price: 95 + w.random.IntN(11), symbol: symbols[w.random.IntN(len(symbols))], day: day}
		w.trades, r.trades = append(w.trades, t), append(r.trades, t)
	}
	if old := w.trades[w.random.IntN(len(w.trades))]; old.recorded != 0 {
		return append(slices.Clone(r.trades), old)
	}
	return r.trades
}

func (w *world) importing(r *request) {
	count := []int{1, 3, 5, 24}[w.random.IntN(4)] // the last is enough for a digest
	file := csvOf(w.inventTrades(r, count))
	r.what = fmt.Sprintf("imports %d trades", count)
	r.send = func(ctx context.Context, ledger *commands.Ledger) error {
		var rows commands.Intake
		defer rows.Close()
		view, err := ledger.View(ctx)
		if err != nil {
			return err
		}
		if _, err := intake.Read(ctx, []intake.Input{intake.FromBytes("trades.csv", []byte(file))}, intake.Options{Ledger: view.ReferenceData()}, &rows); err != nil {
			return err
		}
		return r.sending(commands.Import{Rows: &rows})(ctx, ledger)
	}
}

func (w *world) feeding(r *request) {
	payload := jsonOf(w.inventTrades(r, 1+w.random.IntN(3)))
	r.what = fmt.Sprintf("feeds %d trades", len(r.trades))
	r.send = func(ctx context.Context, ledger *commands.Ledger) error {
		f, err := feed.New(ctx, feed.Config{Ledger: ledger, Logger: slog.New(slog.DiscardHandler)})
		if err != nil {
			return err
		}
		running, stop := context.WithCancel(context.WithoutCancel(ctx))
		ended := make(chan error)
		go func() { ended <- f.Run(running) }()
		r.promisedEnd, err = f.Send(ctx, r.actor, payload)
		stop()
		return errors.Join(err, <-ended)
	}
}

func (w *world) deciding(r *request) {
	open := slices.DeleteFunc(slices.Clone(w.trades), func(t *trade) bool { return t.recorded == 0 || t.chosen })
	if len(open) == 0 {
		w.importing(r)
		return
	}
	t := open[len(open)-1-w.random.IntN(min(len(open), 8))] // a late one is likelier to be a close
	t.chosen, r.exclusions, r.what = true, []*trade{t}, fmt.Sprint("excludes trade ", t.id)
	r.send = r.sending(commands.Exclude{Trades: []string{strconv.Itoa(t.id)}, Date: t.day, Resolution: ledgertest.Resolution})
}

func (w *world) querying(r *request) {
	var past int64
	if r.what = "asks for the series"; w.random.IntN(2) == 0 {
		past = w.ends[w.random.IntN(len(w.ends))]
		r.what += fmt.Sprint(" as known at ", past)
	}
	r.send = func(ctx context.Context, ledger *commands.Ledger) error { return w.ask(ctx, ledger, past) }
}

// ask checks the answer as known at a position, or now if that is zero.
func (w *world) ask(ctx context.Context, ledger *commands.Ledger, past int64) error {
	acknowledged := w.ends[len(w.ends)-1]
	view, err := ledger.View(ctx)
	if err == nil && view.Position() < acknowledged {
		w.fail("a view ends at %d, after position %d was written", view.Position(), acknowledged)
	}
	if err == nil && past != 0 {
		view, err = view.At(ctx, past)
	}
	if err != nil {
		return err
	}
	series, err := view.Series(ctx, projections.SeriesQuery{Index: "SUM"})
	if err != nil {
		return err
	}
	at := view.Position()
	if n := len(series.Days); n == 0 || series.Days[n-1].Date < w.lastDay(at) {
		w.fail("the series at position %d stops before %s", at, w.lastDay(at))
	}
	for _, day := range series.Days {
		if want := w.level(day.Date, at); day.Level.String() != strconv.Itoa(want) {
			w.fail("at position %d the level of %s is %s, and should be %d", at, day.Date, day.Level, want)
		}
	}
	answer := fmt.Sprint(series.Days)
	if first, asked := w.answers[at]; asked && first != answer {
		w.fail("the answer at position %d changed from\n%s\nto\n%s", at, first, answer)
	}
	w.answers[at] = answer
	return nil
}
