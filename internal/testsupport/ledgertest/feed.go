package ledgertest

import (
	"iter"

	"github.com/stretchr/testify/require"

	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/events/store"
)

// FeedSingly records each trade as a batch of its own, as a quiet market's live feed does. It commits
// them together and checks nothing, so that years of them take seconds.
func (l *Ledger) FeedSingly(trades iter.Seq[*events.Trade]) {
	l.tb.Helper()
	draft := store.NewDraft()
	defer draft.Close()
	for trade := range trades {
		line, err := events.Encode(nil, trade)
		require.NoError(l.tb, err)
		require.NoError(l.tb, draft.Add(0, store.Batch{Type: events.TypeTrade, Date: trade.Date, Source: "feed", Body: append(line, '\n')}))
	}
	end := l.Now().Position()
	writer, err := l.Log().Lock(l.tb.Context())
	require.NoError(l.tb, err)
	defer writer.Close()
	_, err = writer.Append(l.tb.Context(), end, store.Stamp{Actor: "broker"}, draft)
	require.NoError(l.tb, err)
}
