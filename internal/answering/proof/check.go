package proof

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/indexledger/indexledger/commands"
	"github.com/indexledger/indexledger/events/store"
	"github.com/indexledger/indexledger/internal/answering/query"
	"github.com/indexledger/indexledger/internal/answering/report"
	"github.com/indexledger/indexledger/internal/base/witness"
)

// CheckPack verifies the pack in a file under a key, and returns the verdict followed by the pack's answer.
// That answer is calculated anew from the events: the pack's own report is not read.
func CheckPack(ctx context.Context, path string, trust commands.Trust, witnesses []witness.Key, progress func(done, total int64)) (report.Report, error) {
	ledger, err := commands.Open(ctx, path, store.ReadOnly)
	if err != nil {
		return report.Report{}, err
	}
	defer ledger.Close()
	v, err := ledger.Verify(ctx, trust, progress)
	if err != nil {
		return report.Report{}, err
	}
	if !v.Authentic {
		return report.Report{}, errors.New("a pack and the exchange's public key are both needed")
	}
	cosignatures, err := Witnessed(ctx, ledger.Log(), v, trust.Checkpoint, witnesses)
	if err != nil {
		return report.Report{}, err
	}
	answer, err := query.AnswerPack(ctx, query.Source{View: v.View, Log: ledger.Log()}, v.Pack)
	if err != nil {
		return report.Report{}, err
	}
	verdict := Verdict(v, cosignatures)
	key := strings.SplitN(strings.TrimSpace(trust.PublicKey), "+", 3) // it has verified, so it has its three parts
	proved := append([]string{
		fmt.Sprintf("Proved: the holder of the key %s+%s made this pack, and nothing that bears on its days was altered or left out.", key[0], key[1]),
		fmt.Sprintf("Proved: each published value in it follows from the events that were known at the time. Values recomputed: %d.", v.Publications),
	}, verdict.Notes...)
	if at := slices.Index(proved, query.NotProvedWhole); at >= 0 {
		proved[at] = "Not proved: that the exchange never rewrote this history, or shows others the same one. That takes a checkpoint that you kept, or a witness."
	}
	r := answer.Page
	r.Opening = slices.Insert(r.Opening, 0, report.Passage{Heading: verdict.Title, Sentences: proved})
	return r, nil
}
