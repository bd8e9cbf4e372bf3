package feed

import (
	"context"
	"fmt"
	"log/slog"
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
)

// A subscriber hands the router thousands of a broker's messages at once. That of watermill-nats waits
// for each acknowledgement before the next message, and so would make a batch of every one.
type subscriber struct{ broker *Broker }

func (s subscriber) Subscribe(ctx context.Context, _ string) (<-chan *message.Message, error) {
	incoming, err := s.broker.trades.Messages(jetstream.PullMaxMessages(mostInFlight/4), jetstream.WithMessagesErrOnMissingHeartbeat(false))
	if err != nil {
		return nil, err
	}
	context.AfterFunc(ctx, incoming.Stop)
	out := make(chan *message.Message)
	go func() {
		var waiting sync.WaitGroup
		defer close(out)
		defer waiting.Wait()
		room := semaphore.NewWeighted(mostInFlight)
		for {
			delivery, err := incoming.Next()
			if err != nil {
				if s.broker.ended.Store(true); ctx.Err() == nil {
					s.broker.logger.Error("the broker delivers no more trades", "error", err)
				}
				return
			}
			weight := min(1+int64(len(delivery.Data()))/share, mostInFlight)
			if room.Acquire(ctx, weight) != nil {
				return
			}
			msg := message.NewMessageWithContext(ctx, idOf(delivery), delivery.Data())
			out <- msg // the router takes and answers every message until the channel is closed
			waiting.Go(func() {
				defer room.Release(weight)
				// An answer that is lost only has the message delivered again.
				select {
				case <-msg.Acked():
					_ = delivery.Ack()
				case <-msg.Nacked():
					_ = delivery.NakWithDelay(time.Second)
				}
			})
		}
	}()
	return out, nil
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
type poisoner struct {
	message.Publisher
	logger *slog.Logger
}

func (p poisoner) Publish(topic string, messages ...*message.Message) error {
	for _, msg := range messages {
		cause := strings.ReplaceAll(msg.Metadata.Get(middleware.ReasonForPoisonedKey), "\n", "; ")
		cause = shortened(strings.Join(strings.Fields(cause), " "), 2000)
		msg.Metadata = message.Metadata{middleware.ReasonForPoisonedKey: cause}
		if err := p.Publisher.Publish(topic, msg); err != nil {
			p.logger.Error("a refused message could not be put on the poison topic, and will come again", "message", msg.UUID, "cause", cause, "error", err)
			return err
		}
		p.logger.Warn("a message went to the poison topic", "message", msg.UUID, "cause", cause)
	}
	return nil
}

func shortened(text string, most int) string {
	if len(text) <= most {
		return text
	}
	return strings.ToValidUTF8(text[:most], "") + "…"
}
