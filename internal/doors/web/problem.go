package web

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"strings"

	"github.com/danielgtaylor/huma/v2"

	"github.com/indexledger/indexledger/commands"
	"github.com/indexledger/indexledger/projections"
)

const (
	problemType = "application/problem+json"
	failedText  = "the server failed; its log has the cause"
)

// problem returns an error that a client is told word for word (RFC 9457).
func problem(status int, format string, args ...any) *huma.ErrorModel {
	return &huma.ErrorModel{Status: status, Title: http.StatusText(status), Detail: fmt.Sprintf(format, args...)}
}

// problemOf returns what a client is told of an error, or nil for an internal error.
func problemOf(err error) *huma.ErrorModel {
	if p, ok := errors.AsType[*huma.ErrorModel](err); ok {
		return p
	}
	if limit, ok := errors.AsType[*http.MaxBytesError](err); ok {
		return problem(http.StatusRequestEntityTooLarge, "the body is over %d bytes; send it in parts", limit.Limit)
	}
	if refusal, ok := errors.AsType[*commands.Refusal](err); ok {
		return problemOfRefusal(refusal)
	}
	if _, ok := errors.AsType[*projections.IncalculableError](err); ok {
		return problem(http.StatusConflict, "%v", err)
	}
	switch {
	case errors.Is(err, commands.ErrKeyReused):
		return problem(http.StatusConflict, "%v", err)
	case errors.Is(err, projections.ErrNotFound):
		return problem(http.StatusNotFound, "%v", err)
	case errors.Is(err, projections.ErrInvalid):
		return problem(http.StatusBadRequest, "%v", err)
	case errors.Is(err, context.DeadlineExceeded), errors.Is(err, context.Canceled):
		return problem(http.StatusServiceUnavailable, "the request was cut off before it was done")
	}
	return nil
}

func problemOfRefusal(refusal *commands.Refusal) *huma.ErrorModel {
	p := problem(http.StatusUnprocessableEntity, "refused, and nothing was written: %s", strings.ReplaceAll(refusal.Error(), "\n", "; "))
	for _, fault := range refusal.Faults {
		cause := fault.Cause
		fault.Cause = ""
		p.Errors = append(p.Errors, &huma.ErrorDetail{Message: cause, Location: strings.TrimSuffix(fault.String(), ": ")})
	}
	return p
}

// fail answers with a problem. If an answer has begun, it breaks the connection instead, so that half
// a table cannot pass for a whole one.
func fail(w http.ResponseWriter, r *http.Request, err error) {
	e, p := responseOf(r), problemOf(err)
	if p == nil {
		if p = problem(http.StatusInternalServerError, failedText); r.Context().Err() == nil {
			e.cause = err
		}
	}
	if e.status != 0 {
		panic(http.ErrAbortHandler)
	}
	if p.Status == http.StatusUnauthorized {
		w.Header().Set("WWW-Authenticate", "Bearer")
	}
	w.Header().Del("Content-Disposition")
	w.Header().Set("Content-Type", problemType)
	w.WriteHeader(p.Status)
	_ = json.NewEncoder(w).Encode(p) // it fails only if the client has gone
}
