package web

import (
	"context"
	"fmt"
	"net/http"
	"time"

	"github.com/indexledger/indexledger/internal/base/private"
)

// healthLimit leaves a second of the five within which a load balancer is promised an answer.
const healthLimit = 4 * time.Second

func (a *api) health(w http.ResponseWriter, r *http.Request) {
	if err := a.checkLedger(r.Context()); err != nil {
		responseOf(r).cause = err // it names files and hosts, and this route needs no token
		fail(w, r, problem(http.StatusServiceUnavailable, "the ledger cannot be read or written; the server's log has the cause"))
		return
	}
	for _, check := range a.config.Checks {
		if err := check.Err(); err != nil {
			responseOf(r).cause = err
			fail(w, r, problem(http.StatusServiceUnavailable, "%s is not working; the server's log has the cause", check.Part))
			return
		}
	}
	w.Header().Set("Content-Type", "application/json")
	fmt.Fprintln(w, `{"status": "ok"}`)
}

// checkLedger answers in time even if the check cannot be interrupted, as a stalled disk cannot. Requests
// share a check that is under way, so stalled ones do not pile up.
func (s *Server) checkLedger(ctx context.Context) error {
	outcome := s.checks.DoChan("", func() (any, error) {
		ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), healthLimit)
		defer cancel()
		if err := private.Of(s.config.Ledger.Log()).Check(ctx); err != nil {
			return nil, err
		}
		return s.config.Ledger.View(ctx)
	})
	select {
	case result := <-outcome:
		return result.Err
	case <-time.After(healthLimit):
		return fmt.Errorf("the ledger did not answer within %s", healthLimit)
	}
}
