package web

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"sync"
	"time"

	"github.com/danielgtaylor/huma/v2"

	"github.com/indexledger/indexledger/internal/answering/query"
	"github.com/indexledger/indexledger/internal/base/private"
	"github.com/indexledger/indexledger/internal/doors/feed"
)

const (
	streamPath  = root + "/stream"
	mostStreams = 1000
	heartbeat   = 15 * time.Second // keeps proxies from closing a quiet stream
	stallLimit  = 10 * time.Second // for which a client may take nothing; under shutdownGrace
)

func (a *api) addStream() {
	a.add(&huma.Operation{
		Method: http.MethodGet, Path: "/stream", OperationID: "stream", Tags: []string{"Ask"}, Summary: "Follow ticks and levels as server-sent events",
		Description: "Each event is named update, and its id is the log position to resume from. The first comes at once. " +
			"If Last-Event-ID is beyond the log's end, as after a restore, an event named reset comes first, and then all of the latest day.",
		Parameters: []*huma.Param{
			parameter("index", "only this index", query.Text),
			parameter("after", "start with the latest day's ticks after this log position (default: from now)", query.Integer),
			parameter(accessToken, "a reader's token, for an EventSource on another site; on this one the console's sign-in serves", query.Text),
			header("Last-Event-ID", "as after, which it overrules"),
		},
		Responses: answer("Events, the data of each of which is a notice", "text/event-stream", schemaOf[feed.Notice](a)),
	}, readers, a.stream)
}

func (a *api) stream(c *call) error {
	index := c.params.Get("index")
	if _, err := private.Of(c.view).ReferenceIndex(index); index != "" && err != nil {
		return err
	}
	after, err := c.whole("after", c.view.Position())
	reset := false
	if id := c.r.Header.Get("Last-Event-ID"); id != "" {
		after, err = parseWhole("Last-Event-ID", id)
		reset = after > c.view.Position()
	}
	if err != nil {
		return err
	}
	select {
	case a.streams <- struct{}{}:
		defer func() { <-a.streams }()
	default:
		return problem(http.StatusServiceUnavailable, "this server already has %d streams open", mostStreams)
	}

	out := &eventWriter{w: c.w}
	defer out.close()
	if c.params.Has(accessToken) {
		c.w.Header().Set("Access-Control-Allow-Origin", "*") // the token is the page's own, not an ambient cookie
	}
	// An EventSource gives up for good on any status but 200, so a position that was lost in a restore is no error.
	if reset {
		if after = 0; out.send(fmt.Appendf(nil, "event: reset\ndata: {\"position\":%d}\n\n", c.view.Position())) != nil {
			return nil // the client has gone
		}
	}
	ctx, cancel := context.WithCancel(c.r.Context())
	defer cancel()
	defer context.AfterFunc(a.closing, cancel)()
	err = a.feed.Follow(ctx, after, func(u feed.Update) error {
		// A revocation moves the log, so it ends a stream before anything more is sent.
		if _, err := a.authorize(c.r, u.View, readers); err != nil {
			return err
		}
		for notice := range u.Notices(index) {
			data, err := json.Marshal(notice)
			if err == nil {
				err = out.send(fmt.Appendf(nil, "id: %d\nevent: update\ndata: %s\n\n", notice.Position, data))
			}
			if err != nil {
				return err
			}
		}
		return nil
	})
	if begun := out.close(); begun && (errors.Is(err, errGone) || problemOf(err) != nil) {
		return nil // the client learns why when it connects again
	}
	return err
}

var errGone = errors.New("the client takes no more")

// An eventWriter sends events, and a comment whenever it has been quiet for a while.
type eventWriter struct {
	mu     sync.Mutex
	w      http.ResponseWriter
	quiet  *time.Timer // nil until the first event
	closed bool
}

func (e *eventWriter) send(event []byte) error {
	e.mu.Lock()
	defer e.mu.Unlock()
	if e.closed {
		return errGone
	}
	if e.quiet == nil {
		e.w.Header().Set("Content-Type", "text/event-stream")
		e.w.Header().Set("X-Accel-Buffering", "no")
		e.quiet = time.AfterFunc(heartbeat, func() { _ = e.send([]byte(":\n\n")) }) // a failure ends the request's context
	}
	e.quiet.Reset(heartbeat)
	control := http.NewResponseController(e.w)
	err := control.SetWriteDeadline(time.Now().Add(stallLimit))
	if err == nil {
		_, err = e.w.Write(event)
	}
	if err != nil || control.Flush() != nil || control.SetWriteDeadline(time.Time{}) != nil {
		return errGone
	}
	return nil
}

// close reports whether anything was sent.
func (e *eventWriter) close() bool {
	e.mu.Lock()
	defer e.mu.Unlock()
	if e.closed = true; e.quiet != nil {
		e.quiet.Stop()
	}
	return e.quiet != nil
}
