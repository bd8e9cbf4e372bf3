package feed

import (
	"context"
	"encoding/json"
	"strconv"
	"time"

	"github.com/ThreeDotsLabs/watermill"
	"github.com/ThreeDotsLabs/watermill/message"

	"github.com/indexledger/indexledger/internal/answering/query"
	"github.com/indexledger/indexledger/projections"
)

// positionHeader is on each message of events and ticks. All up to that position has been published.
const positionHeader = "Ledger-Position"

// An event is one of the log's, as it is published.
type event struct {
	Position int64  `json:"position"`
	ID       string `json:"id"`
	Recorded string `json:"recorded"`
	Actor    string `json:"actor"`
	Type     string `json:"type"`
	Date     string `json:"date,omitempty"`
	Details  string `json:"details"`
}

// announce publishes the log's events and ticks to the broker until the context ends. It carries on
// from the last position that the broker has, so nothing is missed while either of them is down; a
// broker that has none is given what follows start.
func (f *Feed) announce(ctx context.Context, start int64) {
	for {
		after, known, err := f.broker.lastAnnounced(ctx)
		if !known {
			after = start
		}
		if err == nil {
			err = f.Follow(ctx, after, func(u Update) error {
				err := f.announceUpdate(ctx, u)
				if err == nil {
					start = u.View.Position()
				}
				return err
			})
		}
		if ctx.Err() == nil {
			f.logger.Error("events and ticks are not being published, and will be tried again", "after", after, "error", err)
		}
		select {
		case <-time.After(2 * time.Second):
		case <-ctx.Done():
			return
		}
	}
}

// announceUpdate sends the events last, since their topic holds the position to carry on from. Even
// the first update is sent, though it may have no events, so that the broker always has a position.
func (f *Feed) announceUpdate(ctx context.Context, u Update) error {
	for notice := range u.Notices("") {
		if err := publishJSON(f.broker, f.broker.Topics.Ticks, notice.Position, notice); err != nil {
			return err
		}
	}
	entries, err := u.View.Entries(ctx, projections.Filter{After: u.After})
	if err != nil {
		return err
	}
	// A broker takes a megabyte by default, and JSON may spend six bytes on one of text.
	const mostBytes, longestDetails, overhead = 128 << 10, 16 << 10, 32
	part, size := []event{}, 0
	for e, err := range entries {
		if err != nil {
			return err
		}
		if size > mostBytes {
			if err := publishJSON(f.broker, f.broker.Topics.Events, u.After, part); err != nil {
				return err
			}
			part, size = part[:0], 0
		}
		details := shortened(query.Details(e.Event), longestDetails)
		part = append(part, event{e.Position, e.ID, e.Recorded.Format(time.RFC3339Nano), e.Actor, string(e.Type), e.Event.Day().String(), details})
		size += len(details) + len(e.Actor) + overhead
	}
	return publishJSON(f.broker, f.broker.Topics.Events, u.View.Position(), part)
}

func publishJSON[T Notice | []event](b *Broker, topic string, position int64, body T) error {
	payload, err := json.Marshal(body)
	if err != nil {
		return err
	}
	msg := message.NewMessage(watermill.NewUUID(), payload)
	msg.Metadata.Set(positionHeader, strconv.FormatInt(position, 10))
	return b.publisher.Publish(topic, msg)
}
