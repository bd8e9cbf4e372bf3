package store

import (
	"bufio"
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
)

// Restore fills an empty ledger from an export, all or nothing, and returns its checkpoint, which is
// that of the exported log. Unless digest is nil, it is asked for each batch's digest.
func (l *Log) Restore(ctx context.Context, r io.Reader, digest func(h Header, body string) ([]byte, error)) (Checkpoint, error) {
	w, err := l.Lock(ctx)
	if err != nil {
		return Checkpoint{}, err
	}
	defer w.Close()
	a, err := w.start(ctx)
	if err != nil {
		return Checkpoint{}, err
	}
	if end := &a.tail.end; end.size > 0 {
		return Checkpoint{}, fmt.Errorf("%s already has events, up to position %d; restore into a new ledger", l.name, end.position())
	}
	in := exportReader{lines: bufio.NewScanner(r)}
	in.lines.Buffer(make([]byte, 64<<10), 2*maxBodyBytes+maxHeaderBytes) // JSON doubles a tab or a backslash
	err = in.read(func(h Header, body []byte) error {
		var cache []byte
		if digest != nil {
			var err error
			if cache, err = digest(h, string(body)); err != nil {
				return batchError(in.size, h, err)
			}
		}
		return l.named(a.insert(ctx, h, compressBody(nil, body), compress(cache)))
	})
	if err != nil {
		return Checkpoint{}, fmt.Errorf("nothing was restored: %w", err)
	}
	if err := w.commit(ctx, a); err != nil {
		return Checkpoint{}, err
	}
	return in.checkpoint(), nil
}

// An exportReader checks an export as it reads it.
type exportReader struct {
	chain
	lines  *bufio.Scanner
	number int // of the line last read
}

// read calls each for every batch. The body is good until each returns.
func (in *exportReader) read(each func(h Header, body []byte) error) error {
	var summary exportedLog
	if err := in.next(&summary); err != nil {
		return err
	}
	if summary.Format > Format {
		return in.fault(newerMark(summary.Format))
	}
	if summary.Format != Format {
		return in.fault(errors.New("this is not the start of an export"))
	}
	var body []byte
	for in.size < summary.Batches {
		h, err := in.header()
		if err != nil {
			return err
		}
		if body, err = in.body(body[:0], h); err != nil {
			return err
		}
		if err := each(h, body); err != nil {
			return err
		}
	}
	if got := summarise(in.checkpoint()); got != summary {
		return fmt.Errorf("line 1 of the export: it does not sum up what follows, which is %d batches, to position %d, with the root %s",
			got.Batches, got.Position, got.Root)
	}
	for in.lines.Scan() {
		if in.number++; len(bytes.TrimSpace(in.lines.Bytes())) > 0 {
			return in.fault(errors.New("it comes after the last batch that line 1 counts"))
		}
	}
	return in.lines.Err()
}

func (in *exportReader) header() (Header, error) {
	var batch exportedBatch
	if err := in.next(&batch); err != nil {
		return Header{}, err
	}
	if batch.Header == "" {
		return Header{}, in.fault(fmt.Errorf("the header of batch %d should be here", in.size+1))
	}
	h, err := in.extend(batch.Header)
	if err == nil && in.root().String() != batch.Root {
		err = batchError(in.size, h, errRoot)
	}
	return h, in.fault(err)
}

func (in *exportReader) body(body []byte, h Header) ([]byte, error) {
	firstLine, date := in.number+1, h.Date.String()
	for position := h.First; position <= h.Last(); position++ {
		var e exportedEvent
		if err := in.next(&e); err != nil {
			return nil, err
		}
		if want := (exportedEvent{position, h.EventID(position).String(), h.Type, date, e.Line}); e != want {
			return nil, in.fault(fmt.Errorf("by its batch's header, this should be position %d, with the id %s, the type %s and the date %q",
				position, want.ID, h.Type, date))
		}
		if body = append(append(body, e.Line...), '\n'); len(body) > maxBodyBytes {
			return nil, in.fault(fmt.Errorf("its batch is larger than %d MiB", maxBodyBytes>>20))
		}
	}
	if err := h.checkBody(body); err != nil {
		return nil, fmt.Errorf("lines %d to %d of the export: %w", firstLine, in.number, batchError(in.size, h, err))
	}
	return body, nil
}

func (in *exportReader) next(into any) error {
	in.number++
	if !in.lines.Scan() {
		if err := in.lines.Err(); err != nil {
			return in.fault(err)
		}
		return in.fault(errors.New("it is missing, so the export was truncated"))
	}
	if err := json.Unmarshal(in.lines.Bytes(), into); err != nil {
		return in.fault(fmt.Errorf("it is truncated, or is not a line of an export: %w", err))
	}
	return nil
}

func (in *exportReader) fault(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("line %d of the export: %w", in.number, err)
}
