package cli

import (
	"context"
	"io"
)

// interruptible returns a reader that gives up when the context ends, which a read of a terminal or a
// pipe does not. Nothing is read before it is asked for.
func interruptible(ctx context.Context, r io.Reader) io.Reader {
	return &patientReader{ctx: ctx, r: r}
}

type patientReader struct {
	ctx    context.Context
	r      io.Reader
	buffer []byte // an abandoned read may still fill it, so it is never the caller's
}

func (p *patientReader) Read(into []byte) (int, error) {
	if err := p.ctx.Err(); err != nil {
		return 0, err
	}
	if len(p.buffer) < len(into) {
		p.buffer = make([]byte, len(into))
	}
	var n int
	done := make(chan error, 1)
	go func(buffer []byte) {
		var err error
		n, err = p.r.Read(buffer)
		done <- err
	}(p.buffer[:len(into)])
	select {
	case err := <-done:
		return copy(into, p.buffer[:n]), err
	case <-p.ctx.Done():
		return 0, p.ctx.Err()
	}
}
