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
	"github.com/indexledger/indexledger/internal/base/private"
	"github.com/indexledger/indexledger/internal/base/witness"
)

// A Cosignature is a witness's word that a log had some events by a time.
type Cosignature struct {
	Witness  string
	Time     time.Time
	Position int64 // of the last event that it covers
}

// Witnessed demands each witness's cosignature of a log that was just verified with a key: on the kept
// checkpoint, or on a pack's own. It returns those on both, since the earlier holds later events to their times.
func Witnessed(ctx context.Context, log *store.Log, v commands.Verification, kept []byte, keys []witness.Key) ([]Cosignature, error) {
	var checkpoints []signedCheckpoint
	if kept != nil {
		checkpoints = append(checkpoints, signedCheckpoint{"the checkpoint", kept, v.Extends.Position})
	}
	if v.Authentic {
		checkpoints = append(checkpoints, signedCheckpoint{"the pack's checkpoint", private.Of(log).SignedCheckpoint(), v.Position})
	}
	var list []Cosignature
	for _, key := range keys {
		own, err := cosignaturesOf(key, checkpoints)
		if err != nil {
			return nil, err
		}
		list = append(list, own...)
	}
	for _, c := range list {
		if err := checkNotBackdated(ctx, log, c, v.Position); err != nil {
			return nil, err
		}
	}
	return list, nil
}

type signedCheckpoint struct {
	name     string
	note     []byte
	position int64
}

// cosignaturesOf wants at least one, and none that is false.
func cosignaturesOf(key witness.Key, checkpoints []signedCheckpoint) ([]Cosignature, error) {
	var list []Cosignature
	lack := errors.New("a witness cosigns a checkpoint or a pack, and neither was given with its key")
	for _, c := range checkpoints {
		at, err := key.Cosigned(c.note)
		switch {
		case err == nil:
			list = append(list, Cosignature{key.Name(), at, c.position})
		case errors.Is(err, witness.ErrNotCosigned):
			lack = fmt.Errorf("%s: %w", c.name, err)
		default:
			return nil, fmt.Errorf("%s: %w", c.name, err)
		}
	}
	if list == nil {
		return nil, lack
	}
	return list, nil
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
	var latest int64
	for _, c := range cosignatures {
		latest = max(latest, c.Position)
		r.Notes = append(r.Notes, fmt.Sprintf("Witnessed: %s saw the first %d events by %s, and cosigns no history that departs from them.",
			c.Witness, c.Position, c.Time.Format(time.RFC3339)))
	}
	if latest < v.Position {
		r.Notes = append(r.Notes, fmt.Sprintf("Not witnessed: the events after position %d.", latest))
	}
	return r
}
