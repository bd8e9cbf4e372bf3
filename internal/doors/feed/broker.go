package feed

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net/url"
	"strconv"
	"strings"
	"sync/atomic"
	"time"

	watermillnats "github.com/ThreeDotsLabs/watermill-nats/v2/pkg/nats"
	"github.com/ThreeDotsLabs/watermill/message"
	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// Topics are a ledger's subjects on a broker.
type Topics struct{ Trades, Poison, Events, Ticks string }

// A Broker is a connection to NATS JetStream. It reconnects for as long as it is open.
type Broker struct {
	Topics Topics

	name      string
	logger    *slog.Logger
	conn      *nats.Conn
	publisher message.Publisher
	trades    jetstream.Consumer
	announced jetstream.Stream
	ended     atomic.Bool // whether the subscription has, as it does if its consumer is deleted
}

// Dial connects to the servers of a URL, or of several joined by commas. It makes the streams and the
// consumer whose names start with the prefix, and leaves those that exist as their operator set them.
func Dial(ctx context.Context, location, prefix string, logger *slog.Logger) (*Broker, error) {
	name, err := withoutSecrets(location)
	if err != nil {
		return nil, err
	}
	if prefix == "" || strings.Trim(prefix, "abcdefghijklmnopqrstuvwxyz0123456789-_") != "" {
		return nil, fmt.Errorf("the topics' prefix %q must be of small letters, digits, - and _", prefix)
	}
	b := &Broker{name: name, logger: logger, Topics: Topics{prefix + ".trades", prefix + ".poison", prefix + ".events", prefix + ".ticks"}}
	b.conn, err = nats.Connect(location, nats.Name("indexledger"), nats.MaxReconnects(-1), nats.ReconnectWait(500*time.Millisecond), nats.NoCallbacksAfterClientClose(),
		nats.DisconnectErrHandler(func(_ *nats.Conn, err error) { logger.Warn("the broker is disconnected", "broker", name, "error", err) }),
		nats.ReconnectHandler(func(*nats.Conn) { logger.Info("the broker is connected again", "broker", name) }),
		nats.ErrorHandler(func(_ *nats.Conn, _ *nats.Subscription, err error) {
			logger.Error("the broker reports an error", "broker", name, "error", err)
		}))
	if err != nil {
		return nil, fmt.Errorf("the broker %s: %w", name, err)
	}
	if err := b.provide(ctx, strings.ToUpper(prefix)); err != nil {
		b.Close()
		return nil, fmt.Errorf("the broker %s, which needs JetStream: %w", name, err)
	}
	return b, nil
}

// withoutSecrets returns a location's schemes and hosts. A user without a password is a token, so it
// goes too. What does not parse cleanly is never repeated, since any part of it may be the password.
func withoutSecrets(location string) (string, error) {
	var names []string
	for server := range strings.SplitSeq(location, ",") {
		u, err := url.Parse(strings.TrimSpace(server))
		if err != nil || u.Scheme != "nats" && u.Scheme != "tls" || u.Hostname() == "" || strings.Trim(u.Path, "/")+u.RawQuery+u.Fragment != "" {
			return "", errors.New("the broker's URL must be like nats://user:password@host:4222 or tls://host:4222, with any punctuation in the password percent-encoded")
		}
		names = append(names, u.Scheme+"://"+u.Host)
	}
	return strings.Join(names, ","), nil
}

func (b *Broker) provide(ctx context.Context, prefix string) error {
	js, err := jetstream.New(b.conn)
	if err != nil {
		return err
	}
	stream := func(c jetstream.StreamConfig) (jetstream.Stream, error) {
		s, err := js.Stream(ctx, c.Name)
		if errors.Is(err, jetstream.ErrStreamNotFound) {
			return js.CreateStream(ctx, c)
		}
		return s, err
	}
	// A trade waits for as long as it takes. Its size leaves room for a cause on the poison topic.
	trades, err := stream(jetstream.StreamConfig{Name: prefix + "_TRADES", Subjects: []string{b.Topics.Trades}, Retention: jetstream.WorkQueuePolicy, MaxMsgSize: MaxMessage})
	if err != nil {
		return err
	}
	if _, err := stream(jetstream.StreamConfig{Name: prefix + "_POISON", Subjects: []string{b.Topics.Poison}}); err != nil {
		return err
	}
	// These can be had from the log again, so they are bounded by size. An age would lose the position.
	if b.announced, err = stream(jetstream.StreamConfig{Name: prefix + "_LOG", Subjects: []string{b.Topics.Events, b.Topics.Ticks}, MaxBytes: 1 << 30}); err != nil {
		return err
	}
	// Delivering too soon again costs only a skipped trade; too late, and a restart leaves a gap in the ticks.
	consumer := jetstream.ConsumerConfig{Durable: "ledger", AckPolicy: jetstream.AckExplicitPolicy, AckWait: 5 * time.Second, MaxAckPending: 4 * mostInFlight}
	if b.trades, err = trades.Consumer(ctx, consumer.Durable); errors.Is(err, jetstream.ErrConsumerNotFound) {
		b.trades, err = trades.CreateConsumer(ctx, consumer)
	}
	if err != nil {
		return err
	}
	b.publisher, err = watermillnats.NewPublisherWithNatsConn(b.conn, watermillnats.PublisherPublishConfig{
		Marshaler: &watermillnats.NATSMarshaler{}, SubjectCalculator: watermillnats.DefaultSubjectCalculator, JetStream: watermillnats.JetStreamConfig{TrackMsgId: true},
	}, nil)
	return err
}

// String returns the broker's location, without any password or token.
func (b *Broker) String() string { return b.name }

// Close sends the acknowledgements that are waiting, and disconnects.
func (b *Broker) Close() { b.conn.Close() }

func (b *Broker) lastAnnounced(ctx context.Context) (position int64, known bool, err error) {
	last, err := b.announced.GetLastMsgForSubject(ctx, b.Topics.Events)
	if errors.Is(err, jetstream.ErrMsgNotFound) {
		return 0, false, nil
	}
	if err != nil {
		return 0, false, err
	}
	position, err = strconv.ParseInt(last.Header.Get(positionHeader), 10, 64)
	return position, err == nil, nil
}
