package feed

import (
	"context"
	"encoding/json"
	"fmt"
	"strconv"
	"time"

	"github.com/ThreeDotsLabs/watermill"
	"github.com/ThreeDotsLabs/watermill/message"

	"github.com/indexledger/indexledger/internal/answering/query"
	"github.com/indexledger/indexledger/projections"
)

const (
	// positionHeader is on each message of events and ticks. All up to that position has been published.
	positionHeader = "Ledger-Position"
	// eventHeader is on each message of events. It has the id of the event at that position.
	eventHeader = "Ledger-Event"
)

// A mark is how far the log has been published.
type mark struct {
	position int64
	event    string // empty on ticks, and on what the first release published
}

func markOf(view *projections.View, position int64) mark {
	return mark{position, view.Provenance(position).ID}
}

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
	b := f.broker
	b.keepUp(ctx, "events and ticks are not being published", &b.announcing, func(ctx context.Context, s *session) error {
		after, known, err := s.lastAnnounced(ctx, b.Topics.Events)
		if err != nil {
			return err
		}
		if !known {
			after.position = start
		}
		if err := f.checkSameHistory(ctx, after); err != nil {
			return err
		}
		return f.Follow(ctx, after.position, func(u Update) error {
			err := s.announce(ctx, b.Topics, u)
			if err == nil {
				start = u.View.Position()
				b.announcing.Pass()
			}
			return err
		})
	})
}

// checkSameHistory fails if the ledger has lost what the broker has, even once it has grown past that position again.
func (f *Feed) checkSameHistory(ctx context.Context, announced mark) error {
	const remedy = "if it was restored or failed over, purge the stream"
	now, err := f.ledger.View(ctx)
	if err != nil || announced.position == 0 {
		return err
	}
	if now.Position() < announced.position {
		return fmt.Errorf("the broker has events up to position %d, and the ledger ends at %d; %s %s_LOG", announced.position, now.Position(), remedy, f.broker.prefix)
	}
	entry, err := now.Entry(ctx, announced.position)
	if err == nil && announced.event != "" && entry.ID != announced.event {
		return fmt.Errorf("the broker has another event than the ledger at position %d; %s %s_LOG", announced.position, remedy, f.broker.prefix)
	}
	return err
}

const (
	headerRoom     = 512 // of a message's size, for its headers
	mostEventBytes = 128 << 10
	longestDetails = 16 << 10
)

// announce sends the events last, since their topic holds the position to carry on from. Even the first
// update is sent, though it may have no events, so that the broker always has a position.
func (s *session) announce(ctx context.Context, topics Topics, u Update) error {
	for notice := range u.Notices("") {
		if err := s.publishNotice(topics.Ticks, u.After, notice); err != nil {
			return err
		}
	}
	entries, err := u.View.Entries(ctx, projections.Filter{After: u.After})
	if err != nil {
		return err
	}
	room, part := min(mostEventBytes, s.announceLimit-headerRoom), []byte{'['}
	for e, err := range entries {
		if err != nil {
			return err
		}
		details := shortened(query.Details(e.Event), min(longestDetails, room/8)) // JSON may spend six bytes on one
		item, err := json.Marshal(event{e.Position, e.ID, e.Recorded.Format(time.RFC3339Nano), e.Actor, string(e.Type), e.Event.Day().String(), details})
		if err != nil {
			return err
		}
		if len(part) > 1 && len(part)+len(item)+len(",]") > room {
			if err := s.publish(topics.Events, markOf(u.View, u.After), append(part, ']')); err != nil {
				return err
			}
			part = []byte{'['}
		}
		if len(part) > 1 {
			part = append(part, ',')
		}
		part = append(part, item...)
	}
	return s.publish(topics.Events, markOf(u.View, u.View.Position()), append(part, ']'))
}

// publishNotice halves a notice until it fits in a message. Only the last part moves the position on.
func (s *session) publishNotice(topic string, after int64, n Notice) error {
	payload, err := json.Marshal(n)
	if err != nil {
		return err
	}
	if len(payload) <= s.announceLimit-headerRoom || len(n.Ticks) == 0 {
		return s.publish(topic, mark{position: n.Position}, payload)
	}
	half := (len(n.Ticks) + 1) / 2
	if first := (Notice{after, n.Ticks[:half], []Level{}}); half == 1 {
		payload, _ = json.Marshal(first) // a part of what was marshalled above
		err = s.publish(topic, mark{position: after}, payload)
	} else {
		err = s.publishNotice(topic, after, first)
	}
	if err != nil {
		return err
	}
	return s.publishNotice(topic, after, Notice{n.Position, n.Ticks[half:], n.Levels})
}

func (s *session) publish(topic string, through mark, payload []byte) error {
	msg := message.NewMessage(watermill.NewUUID(), payload)
	msg.Metadata.Set(positionHeader, strconv.FormatInt(through.position, 10))
	if through.event != "" {
		msg.Metadata.Set(eventHeader, through.event)
	}
	return s.publisher.Publish(topic, msg)
}
