package feed

import (
	"context"
	"fmt"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/ThreeDotsLabs/watermill/message"
	"github.com/ThreeDotsLabs/watermill/message/router/middleware"
	"github.com/nats-io/nats.go/jetstream"
	"golang.org/x/sync/semaphore"
)

const (
	mostInFlight = 4096    // messages, of up to a share each
	share        = 8 << 10 // bytes; a larger message counts as several
	prefetch     = 4 << 20 // bytes, besides those in flight

	// After two without a message or a heartbeat, the consumer or its server is taken for gone.
	heartbeat = 2 * time.Second
)

// A subscriber hands the router thousands of a broker's messages at once. That of watermill-nats waits
// for each acknowledgement before the next message, and so would make a batch of every one. Nor does it
// bound its prefetch by bytes, or subscribe again when its consumer is gone.
type subscriber struct{ broker *Broker }

func (s subscriber) Subscribe(ctx context.Context, _ string) (<-chan *message.Message, error) {
	h := &handover{ctx: ctx, out: make(chan *message.Message), room: semaphore.NewWeighted(mostInFlight)}
	go func() {
		defer close(h.out)
		defer h.waiting.Wait()
		s.broker.keepUp(ctx, "trades are not being taken", &s.broker.taking, func(ctx context.Context, session *session) error {
			// A message that is larger than the prefetch would never be sent.
			incoming, err := session.trades.Messages(jetstream.PullMaxBytes(max(prefetch, 2*session.brokerLimit)), jetstream.PullHeartbeat(heartbeat))
			if err != nil {
				return err
			}
			defer incoming.Stop()
			s.broker.taking.Pass()
			for {
				delivery, err := incoming.Next(jetstream.NextContext(ctx))
				if err == nil {
					err = h.pass(ctx, delivery)
				}
				if err != nil {
					return err
				}
			}
		})
	}()
	return h.out, nil
}

// A handover passes deliveries to the router, and the router's answers back.
type handover struct {
	ctx     context.Context // of the messages, which outlast the session that delivered them
	out     chan *message.Message
	room    *semaphore.Weighted
	waiting sync.WaitGroup
}

func (h *handover) pass(ctx context.Context, delivery jetstream.Msg) error {
	weight := min(1+int64(len(delivery.Data()))/share, mostInFlight)
	if err := h.room.Acquire(ctx, weight); err != nil {
		return err
	}
	msg := message.NewMessageWithContext(h.ctx, idOf(delivery), delivery.Data())
	h.out <- msg // the router takes and answers every message until the channel is closed
	h.waiting.Go(func() {
		defer h.room.Release(weight)
		// An answer that is lost only has the message delivered again.
		select {
		case <-msg.Acked():
			_ = delivery.Ack()
		case <-msg.Nacked():
			_ = delivery.NakWithDelay(time.Second)
		}
	})
	return nil
}

// Close does nothing: a subscription ends with its context.
func (subscriber) Close() error { return nil }

// idOf is the same for each delivery of a message, so the broker keeps a poisoned one only once.
func idOf(delivery jetstream.Msg) string {
	place, err := delivery.Metadata()
	if err != nil {
		return ""
	}
	return fmt.Sprintf("%d-%d", place.Sequence.Stream, place.Timestamp.UnixNano())
}

// A poisoner publishes to the poison topic, with each cause made fit for a header, and logs it.
type poisoner struct{ broker *Broker }

const (
	longestCause = 2000
	// cutHeader has the size that a poisoned message had, if its cause left no room for all of it.
	cutHeader = "cut_from_bytes"
)

func (p poisoner) Publish(topic string, messages ...*message.Message) error {
	b := p.broker
	for _, msg := range messages {
		cause := strings.ReplaceAll(msg.Metadata.Get(middleware.ReasonForPoisonedKey), "\n", "; ")
		cause = shortened(strings.Join(strings.Fields(cause), " "), longestCause)
		publish := func(_ context.Context, s *session) error {
			poisoned := message.NewMessage(msg.UUID, msg.Payload)
			poisoned.Metadata.Set(middleware.ReasonForPoisonedKey, cause)
			if room := max(0, s.brokerLimit-headerRoom-len(cause)); len(msg.Payload) > room {
				poisoned.Payload = msg.Payload[:room]
				poisoned.Metadata.Set(cutHeader, strconv.Itoa(len(msg.Payload)))
			}
			return s.publisher.Publish(topic, poisoned)
		}
		err := publish(msg.Context(), b.latest.Load())
		if err != nil { // its stream may be gone
			err = b.inSession(msg.Context(), publish)
		}
		if err != nil {
			b.poisoning.FailFor(retryWindow, fmt.Errorf("refused messages cannot be put on the poison topic: %w", err))
			b.logger.Error("a refused message could not be put on the poison topic, and will come again", "message", msg.UUID, "cause", cause, "error", err)
			return err
		}
		b.poisoning.Pass()
		b.logger.Warn("a message went to the poison topic", "message", msg.UUID, "cause", cause)
	}
	return nil
}

// Close does nothing: the connection is the broker's.
func (poisoner) Close() error { return nil }

func shortened(text string, most int) string {
	if len(text) <= most {
		return text
	}
	return strings.ToValidUTF8(text[:most], "") + "…"
}
