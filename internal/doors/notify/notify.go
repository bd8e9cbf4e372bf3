// Package notify posts a small signed JSON message to a URL when the ledger needs someone, or has published.
//
// Messages are signed as the Standard Webhooks specification says. Each has an id that follows from what it
// is about, so a receiver can drop repeats, whether they come from a retry, a restart or a second server.
package notify

import (
	"bytes"
	"cmp"
	"context"
	"crypto/hmac"
	"crypto/sha256"
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/indexledger/indexledger/commands"
)

// A Kind says what a message is about.
type Kind string

// The kinds of message.
const (
	ProposalWaiting Kind = "proposal"
	FileRefused     Kind = "refused_file"
	AlertDue        Kind = "alert"
	Published       Kind = "publication"
	Restated        Kind = "restatement"
)

// A Message is the body of one notification.
type Message struct {
	ID      string   `json:"id"`
	Kind    Kind     `json:"type"`
	Market  string   `json:"market,omitempty"`
	Text    string   `json:"text"`
	Event   int64    `json:"event,omitempty"` // the number of the proposal or the notice, or the first publication
	Indices []string `json:"indices,omitempty"`
	Date    string   `json:"date,omitempty"` // the last day published, or the alert's deadline
	File    string   `json:"file,omitempty"`
}

const (
	defaultInterval = time.Second
	attempts        = 12 // with the pause doubling from the interval, they span about half an hour
	attemptTimeout  = 10 * time.Second
	queueLength     = 1000
	longestText     = 1000
	shortestSecret  = 16
)

// A Config says where a ledger's messages go.
type Config struct {
	URL      string
	Secret   string // the key of the signatures: text, or whsec_ and base64
	Ledger   *commands.Ledger
	Logger   *slog.Logger
	Interval time.Duration // between looks at the log, and before the first retry; a second if zero
}

// A Notifier sends messages one at a time, in their order.
type Notifier struct {
	// Failing is a metric and not a matter for /healthz: a receiver that is down must not take the server out of service.
	Failing prometheus.Gauge

	config  Config
	key     []byte
	client  *http.Client
	queue   chan Message
	watcher watcher
}

// New returns a notifier of what follows the log's present end. It sends nothing until it is run.
func New(ctx context.Context, c Config) (*Notifier, error) {
	// No message repeats the URL, which often holds a secret of the receiver's.
	if u, err := url.Parse(c.URL); err != nil || u.Host == "" || u.Scheme != "http" && u.Scheme != "https" {
		return nil, errors.New("the address for notifications is not an http:// or https:// URL")
	}
	key := []byte(c.Secret)
	if encoded, ok := strings.CutPrefix(c.Secret, "whsec_"); ok {
		var err error
		if key, err = base64.StdEncoding.DecodeString(encoded); err != nil {
			return nil, errors.New("the secret for notifications starts with whsec_, but the rest is not base64")
		}
	}
	if len(key) < shortestSecret {
		return nil, fmt.Errorf("the secret for notifications needs at least %d bytes", shortestSecret)
	}
	view, err := c.Ledger.View(ctx)
	if err != nil {
		return nil, err
	}
	c.Interval = cmp.Or(c.Interval, defaultInterval)
	// A redirect would turn the POST into a GET, which would then pass for a delivery.
	client := &http.Client{Timeout: attemptTimeout, CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }}
	failing := prometheus.NewGauge(prometheus.GaugeOpts{Name: "indexledger_notification_failing", Help: "1 from a failed attempt to notify until one succeeds."})
	return &Notifier{Failing: failing, config: c, key: key, client: client, queue: make(chan Message, queueLength), watcher: watcher{position: view.Position()}}, nil
}

// Run follows the log and delivers messages until the context ends.
func (n *Notifier) Run(ctx context.Context) {
	var watching sync.WaitGroup
	defer n.abandon()
	defer watching.Wait()
	watching.Go(func() { n.watch(ctx) })
	for {
		select {
		case m := <-n.queue:
			if err := n.deliver(ctx, m); err != nil {
				n.config.Logger.Error("a notification was given up", "id", m.ID, "text", m.Text, "error", err)
			}
		case <-ctx.Done():
			return
		}
	}
}

// abandon logs the messages that still wait, since a restart tells only some of them again.
func (n *Notifier) abandon() {
	for len(n.queue) > 0 {
		m := <-n.queue
		n.config.Logger.Error("a notification was given up", "id", m.ID, "text", m.Text, "error", "the server is stopping")
	}
}

// Refused queues the message that a file was refused.
func (n *Notifier) Refused(name, reason string) {
	n.enqueue(Message{ID: idOf(FileRefused, name, time.Now().String()), Kind: FileRefused, File: name, Text: name + " was refused: " + reason})
}

func idOf(kind Kind, parts ...string) string {
	sum := sha256.Sum256([]byte(strings.Join(parts, "\n")))
	return fmt.Sprintf("%s-%x", kind, sum[:8])
}

func (n *Notifier) enqueue(m Message) {
	if len(m.Text) > longestText {
		m.Text = strings.ToValidUTF8(m.Text[:longestText], "") + "…"
	}
	select {
	case n.queue <- m:
	default:
		n.config.Logger.Error("a notification was dropped, since too many wait", "id", m.ID, "text", m.Text)
	}
}

func (n *Notifier) deliver(ctx context.Context, m Message) error {
	if view, err := n.config.Ledger.View(ctx); err == nil {
		m.Market = view.ReferenceData().Definition().Name
	}
	body, err := json.Marshal(m)
	if err != nil {
		return err
	}
	for attempt, pause := 1, n.config.Interval; ; attempt, pause = attempt+1, 2*pause {
		retry, err := n.post(ctx, m.ID, body)
		if err == nil {
			n.Failing.Set(0)
			return nil
		}
		if n.Failing.Set(1); !retry || attempt == attempts {
			return err
		}
		n.config.Logger.Warn("a notification failed, and will be tried again", "id", m.ID, "in", pause, "error", err)
		select {
		case <-time.After(pause):
		case <-ctx.Done():
			return ctx.Err()
		}
	}
}

// post makes one attempt, and reports whether another might succeed where it failed.
func (n *Notifier) post(ctx context.Context, id string, body []byte) (retry bool, err error) {
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, n.config.URL, bytes.NewReader(body))
	if err != nil {
		return false, errors.New("the request could not be made")
	}
	timestamp, mac := strconv.FormatInt(time.Now().Unix(), 10), hmac.New(sha256.New, n.key)
	fmt.Fprintf(mac, "%s.%s.%s", id, timestamp, body)
	request.Header.Set("Content-Type", "application/json")
	request.Header.Set("Webhook-Id", id)
	request.Header.Set("Webhook-Timestamp", timestamp)
	request.Header.Set("Webhook-Signature", "v1,"+base64.StdEncoding.EncodeToString(mac.Sum(nil)))
	response, err := n.client.Do(request)
	if err != nil {
		return true, cmp.Or(errors.Unwrap(err), err) // without the URL
	}
	defer response.Body.Close()
	status := response.StatusCode
	if status/100 == 2 {
		return false, nil
	}
	return status/100 == 5 || status == http.StatusTooManyRequests || status == http.StatusRequestTimeout, fmt.Errorf("the receiver answered %s", response.Status)
}
