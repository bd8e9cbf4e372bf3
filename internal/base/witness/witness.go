package witness

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"

	"golang.org/x/mod/sumdb/tlog"
)

const (
	timeout       = 30 * time.Second // for one request
	maxReplyBytes = 32 << 10
	maxRequests   = 4 // one to learn the witness's size, one to be cosigned, and two in case another server gets in between
)

// A Witness is a server that cosigns.
type Witness struct {
	Key
	endpoint *url.URL
}

// New returns the witness that takes submissions at a URL.
func New(address string, key Key) (Witness, error) {
	u, err := url.Parse(address)
	if err != nil || u.Host == "" || u.Scheme != "https" && u.Scheme != "http" {
		return Witness{}, errors.New("a witness's address is a URL, such as https://witness.example")
	}
	const route = "add-checkpoint"
	if !strings.HasSuffix(u.Path, "/"+route) {
		u = u.JoinPath(route)
	}
	return Witness{key, u}, nil
}

// A Submission is a checkpoint to be cosigned.
type Submission struct {
	Signed []byte // in the standard form, with the log's own signature
	Size   int64  // the number of leaves that it states
	// Prove returns the proof that the checkpoint's tree starts with the log's first leaves.
	Prove func(ctx context.Context, leaves int64) (tlog.TreeProof, error)
}

// ErrSplit is the error of a witness that has seen a history which the log does not continue. Asking
// again will not help.
var ErrSplit = errors.New("it has cosigned another history under this key's name")

// Cosign returns the witness's cosignature, checked, as a line to add to the signed checkpoint.
func (w Witness) Cosign(ctx context.Context, s Submission) ([]byte, error) {
	line, err := w.cosign(ctx, s)
	if err != nil {
		return nil, fmt.Errorf("the witness %s did not cosign: %w", w.Name(), err)
	}
	return line, nil
}

// cosign keeps no state. A witness answers a wrong guess at the size that it last saw with the right one.
func (w Witness) cosign(ctx context.Context, s Submission) ([]byte, error) {
	var seen int64
	for range maxRequests {
		status, reply, err := w.submit(ctx, s, seen)
		if err != nil {
			return nil, err
		}
		if status == http.StatusOK {
			signature, err := w.signatureOn(slices.Concat(s.Signed, reply))
			if err != nil {
				return nil, fmt.Errorf("its answer is not signed with the key %s; check --witness-key", w.Key)
			}
			return fmt.Appendf(nil, "— %s %s\n", signature.Name, signature.Base64), nil
		}
		if status != http.StatusConflict {
			return nil, refusal(status, seen)
		}
		size, err := strconv.ParseInt(string(bytes.TrimSpace(reply)), 10, 64)
		switch {
		case err != nil || size < 0 || size == seen: // some witnesses refuse a second root of one size so
			return nil, refusal(http.StatusUnprocessableEntity, seen)
		case size > s.Size:
			return nil, fmt.Errorf("%w, of %d batches, and this one has only %d: the ledger is an old copy, was cut short, or is another one", ErrSplit, size, s.Size)
		}
		seen = size
	}
	return nil, errors.New("other checkpoints of this log keep reaching it first; try again")
}

func refusal(status int, seen int64) error {
	switch status {
	case http.StatusUnprocessableEntity:
		return fmt.Errorf("%w, which differs from this one within its first %d batches: the ledger was rewritten, was restored from an old copy and written to, or is another one", ErrSplit, seen)
	case http.StatusNotFound:
		return errors.New("it does not know this log, or the address is not a witness's; send its operator the public key, whose name is the log's origin")
	case http.StatusForbidden:
		return errors.New("it does not know this log by this key; send its operator the public key")
	case http.StatusTooManyRequests:
		return errors.New("it is busy; try again later")
	}
	return fmt.Errorf("it answered %d %s", status, http.StatusText(status))
}

// client goes only where it was told to.
var client = &http.Client{Timeout: timeout, CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }}

// submit sends the checkpoint as one that follows a size.
func (w Witness) submit(ctx context.Context, s Submission, seen int64) (status int, reply []byte, err error) {
	body := fmt.Appendf(nil, "old %d\n", seen)
	if seen > 0 && seen < s.Size {
		proof, err := s.Prove(ctx, seen)
		if err != nil {
			return 0, nil, err
		}
		for _, hash := range proof {
			body = fmt.Appendln(body, hash)
		}
	}
	body = slices.Concat(body, []byte("\n"), s.Signed)
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, w.endpoint.String(), bytes.NewReader(body))
	if err != nil {
		return 0, nil, err
	}
	response, err := client.Do(request)
	if err != nil {
		return 0, nil, fmt.Errorf("it cannot be reached: %w", err)
	}
	defer response.Body.Close()
	reply, err = io.ReadAll(io.LimitReader(response.Body, maxReplyBytes))
	return response.StatusCode, reply, err
}
