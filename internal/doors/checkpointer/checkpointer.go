// Package checkpointer signs a server's log after each publication, has witnesses cosign it, and keeps
// the checkpoints in a folder. So the figures that the public was given are soon beyond rewriting.
package checkpointer

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"os"
	"path/filepath"
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/indexledger/indexledger/commands"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/answering/proof"
	"github.com/indexledger/indexledger/internal/answering/query"
	"github.com/indexledger/indexledger/internal/base/private"
)

const (
	pollEvery  = time.Second // the log is polled, so that another process's publications count too
	firstRetry = 10 * time.Second
	lastRetry  = time.Hour
	latestName = "latest.checkpoint"
)

// A Config says what is signed, by whom, and where it is kept.
type Config struct {
	Ledger *commands.Ledger
	Signer proof.Signer
	Folder string
	Logger *slog.Logger
}

// A Checkpointer follows one ledger.
type Checkpointer struct {
	Config
	Failing prometheus.Gauge

	seen int64 // the position through which publications were looked for
}

// New makes the folder, so that a wrong one is found before the server starts.
func New(c Config) (*Checkpointer, error) {
	if err := os.MkdirAll(c.Folder, 0o755); err != nil { //nolint:gosec // checkpoints are for handing out
		return nil, fmt.Errorf("the folder for checkpoints: %w", err)
	}
	return &Checkpointer{Config: c, Failing: prometheus.NewGauge(prometheus.GaugeOpts{
		Name: "indexledger_checkpoint_failing", Help: "1 while the latest publication lacks its checkpoint, or a witness's cosignature.",
	})}, nil
}

// Run makes a checkpoint at once, for what was published while no server ran, and then one after each
// publication, until the context ends. A failure is logged and shown in the metrics, and tried again
// with the log as it is by then: a late cosignature on an old checkpoint would make later events look back-dated.
func (c *Checkpointer) Run(ctx context.Context) error {
	due, wait := time.Now(), firstRetry // due is zero while nothing is owed
	for poll := time.Tick(pollEvery); ; {
		if published, err := c.published(ctx); published || err != nil && due.IsZero() {
			due = time.Now()
		}
		if !due.IsZero() && !time.Now().Before(due) {
			if err := c.checkpoint(ctx); err == nil {
				due, wait = time.Time{}, firstRetry
				c.Failing.Set(0)
			} else if ctx.Err() == nil {
				c.Logger.Error("the checkpoint failed", "error", err, "retry_in", wait)
				due, wait = time.Now().Add(wait), min(2*wait, lastRetry)
				c.Failing.Set(1)
			}
		}
		select {
		case <-ctx.Done():
			return nil
		case <-poll:
		}
	}
}

// published reports whether the log has gained a publication since it was last asked.
func (c *Checkpointer) published(ctx context.Context) (bool, error) {
	log := c.Ledger.Log()
	end, err := log.End(ctx)
	if err != nil || end.Position <= c.seen {
		return false, err
	}
	for h, err := range log.Scan(ctx, c.seen+1, end.Position) {
		if err != nil {
			return false, err
		}
		if h.Type == events.TypePublication {
			c.seen = end.Position
			return true, nil
		}
	}
	c.seen = end.Position
	return false, nil
}

// checkpoint keeps what it gets, even if a witness is missing from it.
func (c *Checkpointer) checkpoint(ctx context.Context) error {
	v, err := query.Verify(ctx, c.Ledger)
	if err != nil {
		return fmt.Errorf("nothing was signed, since verifying the ledger failed: %w", err)
	}
	if err := c.checkExtendsLatest(ctx); err != nil {
		return err
	}
	c.seen = max(c.seen, v.Position)
	signed, refused := c.Signer.Checkpoint(ctx, c.Ledger.Log(), v.Checkpoint)
	if signed == nil || ctx.Err() != nil {
		return refused
	}
	name := fmt.Sprintf("%s-%d.checkpoint", time.Now().UTC().Format("20060102T150405Z"), v.Position)
	if err := errors.Join(refused, c.keep(name, signed)); err != nil {
		return err
	}
	if err := c.keep(latestName, signed); err != nil {
		return err
	}
	c.Logger.Info("signed a checkpoint", "file", name, "position", v.Position, "witnesses", len(c.Signer.Witnesses))
	return nil
}

// checkExtendsLatest keeps a ledger that has lost events from replacing the checkpoint that shows it.
func (c *Checkpointer) checkExtendsLatest(ctx context.Context) error {
	path := filepath.Join(c.Folder, latestName)
	latest, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	if err == nil {
		err = private.Of(c.Ledger.Log()).ExtendsOwn(ctx, latest, c.Signer.Key)
	}
	if err != nil {
		return fmt.Errorf("nothing was signed, since the ledger does not follow from %s: %w; if events are lost for good, move that file away", path, err)
	}
	return nil
}

// keep gives a file its name only once it is whole.
func (c *Checkpointer) keep(name string, signed []byte) error {
	draft, err := os.CreateTemp(c.Folder, ".draft-")
	if err != nil {
		return err
	}
	defer os.Remove(draft.Name())
	_, err = draft.Write(signed)
	if err = errors.Join(err, draft.Chmod(0o644), draft.Sync(), draft.Close()); err != nil {
		return err
	}
	return os.Rename(draft.Name(), filepath.Join(c.Folder, name))
}
