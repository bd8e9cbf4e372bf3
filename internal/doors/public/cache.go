package public

import (
	"context"
	"io"
	"sync"
	"sync/atomic"
	"time"

	"github.com/indexledger/indexledger/internal/base/disclosed"
	"github.com/indexledger/indexledger/internal/base/private"
	"github.com/indexledger/indexledger/internal/doors/public/site"
)

const (
	// patience is how long a request waits for news before it takes the site as it was.
	patience = 2 * time.Second
	// quoteShare bounds the time that goes on indicative levels, to one part in so many, once they take
	// longer than cheapQuotes. However many read the site, the ledger's own work comes first.
	quoteShare  = 10
	cheapQuotes = 50 * time.Millisecond

	mostCachedBytes = 64 << 20
)

// A cache is what a server shows. One goroutine brings it up to date, so readers share that work.
type cache struct {
	follower *Follower
	content  atomic.Pointer[content]
	asked    chan chan struct{} // each is closed once the content has been checked since

	patience, cheapQuotes time.Duration

	quotedAt  int64 // the log position
	quoteWait time.Time
}

// A content is a snapshot, the quotes beside it, and what has been drawn of them.
type content struct {
	snapshot     *Snapshot
	quotes       []disclosed.Quote
	steady, live *drawnFiles
}

func newCache(f *Follower) *cache {
	c := &cache{follower: f, asked: make(chan chan struct{}, 1024), patience: patience, cheapQuotes: cheapQuotes}
	c.content.Store(&content{snapshot: f.latest.Load(), steady: &drawnFiles{}, live: &drawnFiles{}})
	return c
}

// current returns the content as of the request, unless that takes too long.
func (c *cache) current(ctx context.Context) *content {
	ctx, cancel := context.WithTimeout(ctx, c.patience)
	defer cancel()
	checked := make(chan struct{})
	select {
	case c.asked <- checked:
		select {
		case <-checked:
		case <-ctx.Done():
		}
	default: // so many are waiting that the news will be here soon enough
	}
	return c.content.Load()
}

func (c *cache) run(ctx context.Context) {
	ticker := time.NewTicker(pollInterval)
	defer ticker.Stop()
	for {
		var waiting []chan struct{}
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
		case first := <-c.asked:
			waiting = append(waiting, first)
			for range len(c.asked) {
				waiting = append(waiting, <-c.asked)
			}
		}
		c.update(ctx, len(waiting) > 0)
		for _, checked := range waiting {
			close(checked)
		}
	}
}

// update works out quotes only if they are wanted, or belong to an older snapshot.
func (c *cache) update(ctx context.Context, wanted bool) {
	c.follower.update(ctx)
	next := *c.content.Load()
	if snapshot := c.follower.latest.Load(); snapshot != next.snapshot {
		next, c.quotedAt, c.quoteWait = content{snapshot: snapshot, steady: &drawnFiles{}, live: &drawnFiles{}}, 0, time.Time{}
		wanted = true
	}
	defer c.content.Store(&next)
	if !wanted || time.Now().Before(c.quoteWait) {
		return
	}
	view, err := c.follower.source.Ledger.View(ctx)
	if err != nil || view.Position() == c.quotedAt {
		return // the follower has logged any failure
	}
	began := time.Now()
	if next.quotes, err = private.Of(view).Quotes(ctx, next.snapshot.Disclosure, c.follower.source.today(view)); err != nil && ctx.Err() == nil {
		c.follower.logger.Error("indicative levels could not be calculated", "error", err)
	}
	next.live, c.quotedAt = &drawnFiles{}, view.Position()
	if took := time.Since(began); took > c.cheapQuotes {
		c.quoteWait = began.Add(quoteShare * took)
	}
}

func (c *content) has(name string) bool {
	found, _ := c.snapshot.Has(name)
	return found || name == quotesFile
}

func (c *content) file(name string) (drawnFile, error) {
	if name == quotesFile {
		return c.live.get(name, func(w io.Writer) error { return site.WriteQuotes(w, c.quotes) })
	}
	files := c.steady
	if _, live := c.snapshot.Has(name); live {
		files = c.live
	}
	return files.get(name, func(w io.Writer) error { return c.snapshot.Write(w, name, c.quotes...) })
}

// drawnFiles keeps files until they are too many, and then starts again.
type drawnFiles struct {
	drawing sync.Mutex // one at a time, so that readers cannot take every core
	files   sync.Map   // of drawnFile, by name
	size    int
}

func (d *drawnFiles) get(name string, fill func(io.Writer) error) (drawnFile, error) {
	if file, kept := d.files.Load(name); kept {
		return file.(drawnFile), nil
	}
	d.drawing.Lock()
	defer d.drawing.Unlock()
	if file, kept := d.files.Load(name); kept {
		return file.(drawnFile), nil
	}
	file, err := draw(fill)
	if err != nil {
		return drawnFile{}, err
	}
	if d.size += len(file.body); d.size > mostCachedBytes {
		d.files.Clear()
		d.size = len(file.body)
	}
	d.files.Store(name, file)
	return file, nil
}
