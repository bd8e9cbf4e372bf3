package store

import (
	"bufio"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/indexledger/indexledger/events"
)

// The three kinds of line in an export.
type (
	exportedLog struct {
		Format   int64  `json:"format"`
		Batches  int64  `json:"batches"`
		Position int64  `json:"position"`
		Root     string `json:"root"`
	}
	exportedBatch struct {
		Header string `json:"header"`
		Root   string `json:"root"` // so far, which pins a changed header to its line
	}
	exportedEvent struct {
		Position int64       `json:"position"`
		ID       string      `json:"id"`
		Type     events.Type `json:"type"`
		Date     string      `json:"date"` // the batch's
		Line     string      `json:"line"`
	}
)

// errPagesDisagree is for whoever reads every header. Each page was checked alone, and now they are together.
var errPagesDisagree = errors.New("its headers do not give its root; run verify to find the batch at fault")

func summarise(c Checkpoint) exportedLog {
	return exportedLog{Format, c.Batches, c.Position, c.Root.String()}
}

// Export writes the whole log as JSON Lines: a line that sums it up, and then for each batch a line
// with its header and a line for each event. [Log.Restore] reads them back.
func (l *Log) Export(ctx context.Context, w io.Writer) error {
	if _, ok := l.Scope(); ok {
		return fmt.Errorf("%s is a pack, which holds only part of a log; unzip it to read its events", l.name)
	}
	end, err := l.End(ctx)
	if err != nil {
		return err
	}
	out := bufio.NewWriterSize(w, 64<<10)
	lines := json.NewEncoder(out)
	lines.SetEscapeHTML(false)
	if err := lines.Encode(summarise(end)); err != nil {
		return err
	}
	var t tree
	for h, err := range l.Scan(ctx, 1, end.Position) {
		if err != nil {
			return err
		}
		body, err := l.Body(ctx, h)
		if err != nil {
			return err
		}
		t.add(h.text())
		if err := lines.Encode(exportedBatch{h.text(), t.root().String()}); err != nil {
			return err
		}
		e := exportedEvent{Position: h.First, Type: h.Type, Date: h.Date.String()}
		for line := range strings.Lines(body) {
			e.ID, e.Line = h.EventID(e.Position).String(), line[:len(line)-1]
			if err := lines.Encode(&e); err != nil {
				return err
			}
			e.Position++
		}
	}
	if t.root() != end.Root {
		return l.named(errPagesDisagree)
	}
	return out.Flush()
}
