// Package proof makes what leaves an exchange signed, checkpoints and packs, and checks them for whoever
// receives them. The command line, a server and the page verify.html all do so through it.
package proof

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"

	"golang.org/x/mod/sumdb/tlog"

	"github.com/indexledger/indexledger/events/store"
	"github.com/indexledger/indexledger/internal/base/private"
	"github.com/indexledger/indexledger/internal/base/witness"
)

// A Signer vouches for a log.
type Signer struct {
	Key       string // private
	Standard  bool   // whether checkpoints are in the standard form, as they always are for witnesses
	Witnesses []witness.Witness
}

// Checkpoint signs the checkpoint of a log that was just verified, and has each witness cosign it. If
// some do not, it returns their errors together with the checkpoint as the others cosigned it.
func (s Signer) Checkpoint(ctx context.Context, log *store.Log, c store.Checkpoint) ([]byte, error) {
	if !s.Standard && len(s.Witnesses) == 0 {
		return c.Sign(s.Key)
	}
	signed, err := c.SignStandard(s.Key)
	if err != nil {
		return nil, err
	}
	submission := witness.Submission{Signed: signed, Size: c.Batches, Prove: func(ctx context.Context, fewer int64) (tlog.TreeProof, error) {
		return private.Of(log).ProveTree(ctx, c.Batches, fewer)
	}}
	lines, errs := make([][]byte, len(s.Witnesses)), make([]error, len(s.Witnesses))
	var asking sync.WaitGroup
	for i, w := range s.Witnesses {
		asking.Go(func() { lines[i], errs[i] = w.Cosign(ctx, submission) })
	}
	asking.Wait()
	refused := errors.Join(errs...)
	if errors.Is(refused, witness.ErrSplit) {
		if end, err := log.End(ctx); err == nil && end.Batches > c.Batches {
			refused = fmt.Errorf("%w; but the ledger grew meanwhile, so a server's later checkpoint may merely have come first: try again", refused)
		}
	}
	return slices.Concat(signed, slices.Concat(lines...)), refused
}
