package proof

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"time"

	"github.com/indexledger/indexledger/commands"
	"github.com/indexledger/indexledger/events/store"
	"github.com/indexledger/indexledger/internal/answering/query"
	"github.com/indexledger/indexledger/internal/answering/report"
	"github.com/indexledger/indexledger/internal/base/witness"
)

// A Cosignature is a witness's word that a log had some events by a time.
type Cosignature struct {
	Witness  string
	Time     time.Time
	Position int64 // of the last event that it covers
}

// Witnessed demands each witness's cosignature of a log that was just verified with a key: on a pack's
// own checkpoint, or else on the kept one.
func Witnessed(ctx context.Context, log *store.Log, v commands.Verification, kept []byte, keys []witness.Key) ([]Cosignature, error) {
	var list []Cosignature
	for _, key := range keys {
		c, err := cosignatureOf(key, log, v, kept)
		if err == nil {
			err = checkNotBackdated(ctx, log, c, v.Position)
		}
		if err != nil {
			return nil, err
		}
		list = append(list, c)
	}
	return list, nil
}

func cosignatureOf(key witness.Key, log *store.Log, v commands.Verification, kept []byte) (Cosignature, error) {
	if v.Authentic {
		at, err := key.Cosigned(log.SignedCheckpoint())
		if err == nil {
			return Cosignature{key.Name(), at, v.Position}, nil
		}
		if kept == nil || !errors.Is(err, witness.ErrNotCosigned) {
			return Cosignature{}, fmt.Errorf("the pack's checkpoint: %w", err)
		}
	}
	if kept == nil {
		return Cosignature{}, errors.New("a witness cosigns a checkpoint or a pack, and neither was given with its key")
	}
	at, err := key.Cosigned(kept)
	if err != nil {
		return Cosignature{}, fmt.Errorf("the checkpoint: %w", err)
	}
	return Cosignature{key.Name(), at, v.Extends.Position}, nil
}

// leeway is how much older than its cosignature a checkpoint may be. It is made from a log that has first
// to be verified, and two clocks may differ.
const leeway = time.Hour

// checkNotBackdated holds the event after a cosigned checkpoint to the witness's time. Recorded times
// never go back, so that holds every later event to it too.
func checkNotBackdated(ctx context.Context, log *store.Log, c Cosignature, end int64) error {
	if c.Position == end {
		return nil
	}
	for next, err := range log.Scan(ctx, c.Position+1, c.Position+1) {
		if err != nil {
			return err
		}
		if next.Recorded.Before(c.Time.Add(-leeway)) {
			return fmt.Errorf("event %d says that it was recorded at %s, yet the log that the witness %s was shown at %s did not have it: "+
				"it is back-dated, or the witness was shown an old copy", next.First, next.Recorded.Format(time.RFC3339), c.Witness, c.Time.Format(time.RFC3339))
		}
	}
	return nil
}

// Verdict returns the report of a verification, with what the witnesses add to it.
func Verdict(v commands.Verification, cosignatures []Cosignature) report.Report {
	r := query.Verification(v)
	if len(cosignatures) == 0 {
		return r
	}
	r.Tables = append(r.Tables, report.List("witnesses", "Witnesses", cosignatures,
		report.Field[Cosignature]{Name: "witness", Value: func(c Cosignature) string { return c.Witness }},
		report.Field[Cosignature]{Name: "cosigned_at", Time: true, Value: func(c Cosignature) string { return c.Time.Format(time.RFC3339) }},
		report.Field[Cosignature]{Name: "through_event", Kind: report.Integer, Value: func(c Cosignature) string { return strconv.FormatInt(c.Position, 10) }},
	))
	r.Notes = slices.DeleteFunc(r.Notes, func(note string) bool { return note == query.NotProvedWhole })
	for _, c := range cosignatures {
		r.Notes = append(r.Notes, fmt.Sprintf("Witnessed: %s saw the first %d events by %s, and cosigns no history that departs from them.",
			c.Witness, c.Position, c.Time.Format(time.RFC3339)))
	}
	return r
}
