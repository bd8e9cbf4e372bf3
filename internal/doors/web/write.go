package web

import (
	"crypto/sha256"
	"fmt"
	"maps"
	"net/http"
	"slices"
	"strconv"
	"strings"

	"github.com/danielgtaylor/huma/v2"

	"github.com/indexledger/indexledger/commands"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/answering/query"
	"github.com/indexledger/indexledger/internal/answering/report"
	"github.com/indexledger/indexledger/internal/reading/intake"
)

const (
	keyHeader      = "Idempotency-Key"
	replayedHeader = "Idempotent-Replayed"
)

// writing returns an operation with the parameters of every write.
func writing(path, id, tag, summary string, more ...*huma.Param) *huma.Operation {
	return &huma.Operation{Method: http.MethodPost, Path: path, OperationID: id, Tags: []string{tag}, Summary: summary, Parameters: append(more,
		parameter("dry_run", "show what would move, and write nothing", query.Switch),
		header(keyHeader, "makes a retry harmless: the same request with the same key records nothing more"),
	)}
}

// request returns how a call's command is to be carried out. Content stands for its body.
func (c *call) request(content []byte) (commands.Request, error) {
	const longestKey = 200
	r := commands.Request{Actor: c.actor, Token: bearer(c.r), Key: c.r.Header.Get(keyHeader)}
	if len(r.Key) > longestKey || strings.ContainsFunc(r.Key, func(r rune) bool { return r < ' ' || r > '~' }) {
		return r, problem(http.StatusBadRequest, "%s must be at most %d printable ASCII characters", keyHeader, longestKey)
	}
	if text := c.params.Get("dry_run"); text != "" {
		var err error
		if r.DryRun, err = strconv.ParseBool(text); err != nil {
			return r, problem(http.StatusBadRequest, "dry_run: %.40q is neither true nor false", text)
		}
	}
	asked := maps.Clone(c.params)
	asked.Del("format")
	asked.Del("dry_run")
	r.Fingerprint = fmt.Sprintf("%x", sha256.Sum256(fmt.Appendf(nil, "%s?%s %x", c.r.URL.Path, asked.Encode(), sha256.Sum256(content))))
	_, err := c.format() // now, since afterwards a write that was made would seem to have failed
	return r, err
}

// do carries out a command, and answers with its receipt.
func (a *api) do(c *call, command commands.Command, content []byte, readings ...intake.Reading) error {
	request, err := c.request(content)
	if err != nil {
		return err
	}
	receipt, err := a.config.Ledger.Do(c.r.Context(), request, command)
	if err != nil {
		return err
	}
	a.feed.Wake()
	if !receipt.DryRun {
		c.w.Header().Set(positionHeader, strconv.FormatInt(receipt.Last, 10))
	}
	if receipt.Repeated {
		if c.view, err = a.config.Ledger.View(c.r.Context()); err != nil { // the first may have raced this one
			return err
		}
		c.w.Header().Set(replayedHeader, "true")
	}
	r := query.Receipt(receipt, readings...)
	r.Facts = slices.DeleteFunc(r.Facts, func(f report.Fact) bool { return f.Name == "secret" }) // no route makes a token
	// A repeated request has only its positions, of which a proposal takes the first.
	if receipt.Repeated && c.view.Provenance(receipt.First).Type == events.TypeProposal {
		r.Facts = append(r.Facts, report.Fact{Name: "proposal", Value: strconv.FormatInt(receipt.First, 10), Kind: report.Integer})
	}
	if p := receipt.Proposal; p != nil && p.Waiting && !receipt.DryRun {
		r.Notes = append(r.Notes, fmt.Sprintf("To approve it: POST %s/proposals/%d/approve", root, p.Number))
	}
	return c.send("receipt", r)
}
