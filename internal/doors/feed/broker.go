package feed

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net/url"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	watermillnats "github.com/ThreeDotsLabs/watermill-nats/v2/pkg/nats"
	"github.com/ThreeDotsLabs/watermill/message"
	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/indexledger/indexledger/internal/doors/health"
)

// Topics are a ledger's subjects on a broker.
type Topics struct{ Trades, Poison, Events, Ticks string }

// How long the broker may take.
const (
	requestLimit = 5 * time.Second // to answer a request, or to take what is written to it
	pingInterval = 5 * time.Second // two without an answer end the connection
	retryPause   = time.Second
)

// A Broker is a connection to NATS JetStream. It reconnects for as long as it is open.
type Broker struct {
	Topics Topics

	location, name, prefix string
	logger                 *slog.Logger

	taking, announcing, poisoning health.Condition
	latest                        atomic.Pointer[session]

	mu        sync.Mutex
	conn      *nats.Conn
	connected context.Context // ends when the connection next breaks
	broken    context.CancelCauseFunc
	closed    bool
}

// A session is the use of a broker until something fails. The next one finds the streams afresh, since
// a broker may come back without them.
type session struct {
	publisher message.Publisher
	trades    jetstream.Consumer
	announced jetstream.Stream

	// The most bytes of a message with its headers: on any topic, and on those of events and ticks.
	brokerLimit, announceLimit int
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
	b := &Broker{
		Topics:   Topics{prefix + ".trades", prefix + ".poison", prefix + ".events", prefix + ".ticks"},
		location: location, name: name, prefix: strings.ToUpper(prefix), logger: logger,
	}
	b.connected, b.broken = context.WithCancelCause(context.Background())
	conn, _, err := b.connection()
	if err != nil {
		return nil, fmt.Errorf("the broker %s: %w", name, err)
	}
	if _, err := b.provide(ctx, conn); err != nil {
		b.Close()
		return nil, fmt.Errorf("the broker %s, which needs JetStream: %w", name, err)
	}
	return b, nil
}

var errDisconnected = errors.New("the broker is not connected")

// connection also returns a context that ends when the connection breaks. The client reconnects by
// itself, except after an error of the protocol.
func (b *Broker) connection() (*nats.Conn, context.Context, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if !b.closed && (b.conn == nil || b.conn.IsClosed()) {
		conn, err := nats.Connect(b.location, nats.Name("indexledger"), nats.NoCallbacksAfterClientClose(),
			nats.MaxReconnects(-1), nats.ReconnectWait(retryPause/2), nats.IgnoreAuthErrorAbort(),
			nats.PingInterval(pingInterval), nats.FlusherTimeout(requestLimit),
			nats.DisconnectErrHandler(b.disconnected),
			nats.ReconnectHandler(func(*nats.Conn) { b.logger.Info("the broker is connected again", "broker", b.name) }),
			nats.ErrorHandler(func(_ *nats.Conn, _ *nats.Subscription, err error) {
				b.logger.Error("the broker reports an error", "broker", b.name, "error", err)
			}))
		if err != nil {
			return nil, nil, err
		}
		b.conn = conn
	}
	if !b.conn.IsConnected() {
		return nil, nil, errDisconnected
	}
	return b.conn, b.connected, nil
}

func (b *Broker) disconnected(_ *nats.Conn, err error) {
	b.logger.Warn("the broker is disconnected", "broker", b.name, "error", err)
	b.mu.Lock()
	defer b.mu.Unlock()
	b.broken(errDisconnected)
	b.connected, b.broken = context.WithCancelCause(context.Background())
}

// keepUp does some work in one session after another, until the context ends. The work's condition is
// failed from the end of a session until the work itself finds that it is well.
func (b *Broker) keepUp(ctx context.Context, what string, c *health.Condition, work func(context.Context, *session) error) {
	for {
		err := b.inSession(ctx, work)
		if ctx.Err() != nil {
			return
		}
		if c.Fail(fmt.Errorf("%s: %w", what, err)) {
			b.logger.Error(what+", and the server keeps trying", "broker", b.name, "error", err)
		}
		select {
		case <-time.After(retryPause):
		case <-ctx.Done():
			return
		}
	}
}

func (b *Broker) inSession(ctx context.Context, work func(context.Context, *session) error) error {
	conn, connected, err := b.connection()
	if err != nil {
		return err
	}
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	defer context.AfterFunc(connected, cancel)()
	s, err := b.provide(ctx, conn)
	if err == nil {
		err = work(ctx, s)
	}
	return cmp.Or(context.Cause(connected), err)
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

func (b *Broker) provide(ctx context.Context, conn *nats.Conn) (*session, error) {
	ctx, cancel := context.WithTimeout(ctx, requestLimit)
	defer cancel()
	s := &session{brokerLimit: int(conn.MaxPayload()), announceLimit: int(conn.MaxPayload())}
	js, err := jetstream.New(conn)
	if err != nil {
		return nil, err
	}
	stream := func(c jetstream.StreamConfig) (jetstream.Stream, error) {
		found, err := js.Stream(ctx, c.Name)
		if errors.Is(err, jetstream.ErrStreamNotFound) {
			return js.CreateStream(ctx, c)
		}
		return found, err
	}
	// A trade waits for as long as it takes. Its size leaves room for a cause on the poison topic.
	trades, err := stream(jetstream.StreamConfig{Name: b.prefix + "_TRADES", Subjects: []string{b.Topics.Trades}, Retention: jetstream.WorkQueuePolicy, MaxMsgSize: MaxMessage})
	if err != nil {
		return nil, err
	}
	if _, err := stream(jetstream.StreamConfig{Name: b.prefix + "_POISON", Subjects: []string{b.Topics.Poison}}); err != nil {
		return nil, err
	}
	// These can be had from the log again, so they are bounded by size. An age would lose the position.
	if s.announced, err = stream(jetstream.StreamConfig{Name: b.prefix + "_LOG", Subjects: []string{b.Topics.Events, b.Topics.Ticks}, MaxBytes: 1 << 30}); err != nil {
		return nil, err
	}
	if limit := int(s.announced.CachedInfo().Config.MaxMsgSize); limit > 0 {
		s.announceLimit = min(s.announceLimit, limit)
	}
	// Delivering too soon again costs only a skipped trade; too late, and a restart leaves a gap in the ticks.
	consumer := jetstream.ConsumerConfig{Durable: "ledger", AckPolicy: jetstream.AckExplicitPolicy, AckWait: 5 * time.Second, MaxAckPending: 4 * mostInFlight}
	if s.trades, err = trades.Consumer(ctx, consumer.Durable); errors.Is(err, jetstream.ErrConsumerNotFound) {
		s.trades, err = trades.CreateConsumer(ctx, consumer)
	}
	if err != nil {
		return nil, err
	}
	s.publisher, err = watermillnats.NewPublisherWithNatsConn(conn, watermillnats.PublisherPublishConfig{
		Marshaler: &watermillnats.NATSMarshaler{}, SubjectCalculator: watermillnats.DefaultSubjectCalculator, JetStream: watermillnats.JetStreamConfig{TrackMsgId: true}, // waits five seconds for a receipt
	}, nil)
	if err == nil {
		b.latest.Store(s)
	}
	return s, err
}

// String returns the broker's location, without any password or token.
func (b *Broker) String() string { return b.name }

// Close sends the acknowledgements that are waiting, and disconnects.
func (b *Broker) Close() {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.closed = true
	b.conn.Close()
}

func (s *session) lastAnnounced(ctx context.Context, topic string) (_ mark, known bool, _ error) {
	ctx, cancel := context.WithTimeout(ctx, requestLimit)
	defer cancel()
	last, err := s.announced.GetLastMsgForSubject(ctx, topic)
	if errors.Is(err, jetstream.ErrMsgNotFound) {
		return mark{}, false, nil
	}
	if err != nil {
		return mark{}, false, err
	}
	position, err := strconv.ParseInt(last.Header.Get(positionHeader), 10, 64)
	return mark{position, last.Header.Get(eventHeader)}, err == nil, nil
}
