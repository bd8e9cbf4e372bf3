package feed

import (
	"fmt"
	"time"

	"github.com/indexledger/indexledger/commands"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/reading/intake"
)

// clockSlack is how far a sender's clock may be ahead of the server's.
const clockSlack = 10 * time.Minute

// Read reads a message of trades, as [intake.Trades] does, and refuses one that is yet to happen. Nobody
// looks a live message over, and one slipped digit in a year would make that day the ledger's latest.
func Read(payload []byte, zone *time.Location) ([]events.Event, error) {
	trades, err := intake.Trades(payload, zone)
	if err != nil {
		return nil, err
	}
	now := time.Now()
	for i, event := range trades {
		t, _ := event.(*events.Trade)
		if revision, ok := event.(*events.Revision); ok {
			t = revision.Trade()
		}
		if t != nil && t.Time.Sub(now) > clockSlack {
			cause := fmt.Sprintf("%s is yet to come; it is %s here", t.Time.In(zone).Format(time.RFC3339), now.In(zone).Format(time.RFC3339))
			return nil, &commands.Refusal{Faults: []commands.Fault{{Source: fmt.Sprintf("item %d", i+1), Column: "time", Cause: cause}}}
		}
	}
	return trades, nil
}
