// Package feed carries the live flow: trades in, and events and ticks out.
//
//	sender or broker ──► router ──► batcher ──► log ──► relay ──► followers (streams, the broker)
//
// The log is the only memory. A message is acknowledged once its trades are committed, and a trade that
// comes twice is skipped by the same command that skips it in a file, so delivery at least once gives a
// log with each trade exactly once. A follower needs only a position to carry on from.
package feed

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"time"

	"github.com/ThreeDotsLabs/watermill"
	"github.com/ThreeDotsLabs/watermill/message"
	"github.com/ThreeDotsLabs/watermill/message/router/middleware"
	"github.com/ThreeDotsLabs/watermill/pubsub/gochannel"
	"github.com/prometheus/client_golang/prometheus"
	"golang.org/x/sync/errgroup"

	"github.com/indexledger/indexledger/commands"
)

const (
	// Source is recorded as the source of every trade that comes through the feed.
	Source = "feed"
	// BrokerActor is recorded as the actor of the trades that come from a broker.
	BrokerActor = "broker"
	// MaxMessage is the most bytes that a message of trades may have.
	MaxMessage = 512 << 10

	localTopic = "trades"
)

// A Config says what a feed works on.
type Config struct {
	Ledger  *commands.Ledger
	Logger  *slog.Logger
	Metrics prometheus.Registerer // may be nil
	Broker  *Broker               // nil if trades come only from this process
}

// A Feed records messages of trades, and tells its followers what the log has gained.
type Feed struct {
	*Relay
	logger  *slog.Logger
	metrics metrics
	batcher *batcher
	router  *message.Router
	local   *gochannel.GoChannel
	broker  *Broker
}

// New returns a feed, which does nothing until it is run.
func New(ctx context.Context, c Config) (*Feed, error) {
	view, err := c.Ledger.View(ctx)
	if err != nil {
		return nil, err
	}
	// Watermill would log a line for each message of a failed batch; the batcher logs one for all.
	quiet := watermill.NopLogger{}
	f := &Feed{
		Relay: newRelay(c.Ledger, c.Logger, view), logger: c.Logger, broker: c.Broker,
		local: gochannel.NewGoChannel(gochannel.Config{PreserveContext: true}, quiet),
	}
	f.metrics = newMetrics(c.Metrics, f.Relay)
	f.batcher = &batcher{ledger: c.Ledger, logger: c.Logger, metrics: f.metrics, committed: f.Wake, offers: make(chan *offer)}
	if f.router, err = message.NewRouter(message.RouterConfig{}, quiet); err != nil {
		return nil, err
	}
	retry := middleware.Retry{
		MaxRetries: 3, InitialInterval: 100 * time.Millisecond, MaxInterval: time.Second, Multiplier: 3,
		ShouldRetry: func(p middleware.RetryParams) bool { return !refused(p.Err) },
	}
	f.router.AddConsumerHandler("local", localTopic, f.local, f.takeLocal).AddMiddleware(answerSender, retry.Middleware, middleware.Recoverer)
	if c.Broker != nil {
		poison, err := middleware.PoisonQueueWithFilter(poisoner{c.Broker}, c.Broker.Topics.Poison, refused)
		if err != nil {
			return nil, err
		}
		f.router.AddConsumerHandler("broker", c.Broker.Topics.Trades, subscriber{c.Broker}, f.takeBrokered).AddMiddleware(poison, retry.Middleware, middleware.Recoverer)
	}
	return f, nil
}

// refused tells a message that can never be recorded from a failure that may pass.
func refused(err error) bool {
	_, refusal := errors.AsType[*commands.Refusal](err)
	_, panicked := errors.AsType[middleware.RecoveredPanicError](err) // reading it would do so again
	return refusal || panicked
}

// Run carries messages until the context ends, or the ledger is found to have lost positions. What is
// not acknowledged by then, a broker sends again.
func (f *Feed) Run(ctx context.Context) error {
	group, ctx := errgroup.WithContext(ctx)
	if f.broker != nil {
		start := f.view().Position() // before the first trade is taken
		group.Go(func() error { f.announce(ctx, start); return nil })
	}
	group.Go(func() error { f.batcher.run(ctx); return nil })
	group.Go(func() error { return f.watch(ctx) })
	group.Go(func() error {
		if err := f.router.Run(ctx); err != nil {
			return fmt.Errorf("the feed: %w", err)
		}
		return nil
	})
	return errors.Join(group.Wait(), f.local.Close())
}

// retryWindow is how long a failure counts, of work that is done only when a message comes. A broker
// delivers again well within it, so a lasting failure is renewed, and one that nobody retries is forgotten.
const retryWindow = 10 * time.Second

// Healthy returns why the feed cannot do all of its work just now, or nil. It never waits.
func (f *Feed) Healthy() error {
	err := f.batcher.recording.Err()
	if b := f.broker; b != nil {
		err = cmp.Or(b.taking.Err(), b.announcing.Err(), b.poisoning.Err(), err)
	}
	return err
}

// A sender waits in this process for what becomes of its message.
type sender struct {
	actor    string
	position int64
	done     chan error
}

type senderKey struct{}

func senderOf(msg *message.Message) *sender { return msg.Context().Value(senderKey{}).(*sender) }

// Send records a message of trades (see [Read]), all or none, in one write with whatever else
// the actor sends at about the same time. It returns a position by which the log has them.
func (f *Feed) Send(ctx context.Context, actor string, payload []byte) (int64, error) {
	select {
	case <-f.router.Running(): // until then the topic has no subscriber, and would drop the message
	case <-ctx.Done():
		return 0, ctx.Err()
	}
	s := &sender{actor: actor, done: make(chan error, 1)}
	if err := f.local.Publish(localTopic, message.NewMessageWithContext(context.WithValue(ctx, senderKey{}, s), "", payload)); err != nil {
		return 0, fmt.Errorf("the feed has stopped: %w", err)
	}
	select {
	case err := <-s.done:
		return s.position, err
	case <-ctx.Done():
		return 0, ctx.Err()
	}
}

// answerSender stands in for the poison topic, and for delivering again: the sender is there to be told.
func answerSender(next message.HandlerFunc) message.HandlerFunc {
	return func(msg *message.Message) ([]*message.Message, error) {
		_, err := next(msg)
		senderOf(msg).done <- err
		return nil, nil
	}
}

func (f *Feed) takeLocal(msg *message.Message) (err error) {
	s := senderOf(msg)
	s.position, err = f.take(msg, s.actor)
	return err
}

func (f *Feed) takeBrokered(msg *message.Message) error {
	_, err := f.take(msg, BrokerActor)
	return err
}

// take waits for a message's batch. The router gives each message a goroutine, so many wait at once.
func (f *Feed) take(msg *message.Message, actor string) (position int64, err error) {
	trades, err := Read(msg.Payload, f.view().ReferenceData().Zone())
	if err == nil {
		position, err = f.batcher.record(msg.Context(), actor, trades)
	}
	if refused(err) {
		f.metrics.refused.Inc()
	}
	return position, err
}
