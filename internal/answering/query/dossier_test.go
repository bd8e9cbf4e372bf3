package query_test

import (
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/indexledger/indexledger/commands"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/events/store"
	"github.com/indexledger/indexledger/internal/answering/query"
	"github.com/indexledger/indexledger/internal/answering/report"
	"github.com/indexledger/indexledger/internal/testsupport/ledgertest"
)

// A quarter is a ledger, and a copy of it whose writes are stamped by the test's own clock.
type quarter struct {
	*ledgertest.Ledger
	t       *testing.T
	stamped *store.Log
	copied  int64 // the position that the copy has reached
	clock   time.Time
}

// catchUp copies the new writes.
func (q *quarter) catchUp() {
	ctx := q.t.Context()
	if q.Now().Position() == 0 {
		return
	}
	headers, err := q.Log().Headers(ctx)
	require.NoError(q.t, err)
	draft := store.NewDraft()
	for i, h := range headers {
		if h.First <= q.copied {
			continue
		}
		body, err := q.Log().Body(ctx, h)
		require.NoError(q.t, err)
		require.NoError(q.t, draft.Add(h.First, store.Batch{Type: h.Type, Date: h.Date, Body: []byte(body), Format: 2}))
		if i+1 < len(headers) && headers[i+1].Write == h.Write {
			continue
		}
		writer, err := q.stamped.Lock(ctx)
		require.NoError(q.t, err)
		_, err = writer.Append(ctx, q.copied, store.Stamp{Actor: h.Actor, Time: q.clock}, draft)
		require.NoError(q.t, err)
		writer.Close()
		draft.Close()
		q.copied, draft = h.Last(), store.NewDraft()
	}
	draft.Close()
}

// at moves the clock on to a time of 2024, such as "03-04 18:00".
func (q *quarter) at(moment string) {
	then, err := time.Parse("2006-01-02 15:04", "2024-"+moment)
	require.NoError(q.t, err)
	q.catchUp()
	q.clock = then
}

func (q *quarter) as(actor string, c commands.Command) commands.Receipt {
	receipt, err := q.Do(q.t.Context(), commands.Request{Actor: actor}, c)
	require.NoError(q.t, err)
	return receipt
}

func (q *quarter) trades(rows string) {
	q.Import(ledgertest.Files{"trades.csv": "trade_id,time,symbol,price,quantity\n" + rows})
}

// newQuarter has A and B, of 1,000 shares each, over a divisor of 40.
//
//	Mon 4 March   10 + 30          1000.00   published that day
//	Tue 5 March   20 (slip) + 30   1250.00   published that day; with A at 10, 1000.00, restated on the 6th
//	Wed 6 March   A carried, B 40  1250.00   published on the 7th; with B at 30, 1000.00, restated on the 11th
//	Thu 7 March   10 + 30          1000.00   published on the 11th
func newQuarter(t *testing.T) *quarter {
	t.Helper()
	stamped, err := store.Open(t.Context(), filepath.Join(t.TempDir(), "stamped.db"), store.Create)
	require.NoError(t, err)
	t.Cleanup(func() { stamped.Close() })
	q := &quarter{Ledger: ledgertest.New(t), t: t, stamped: stamped}
	q.at("03-04 09:00")
	q.Import(ledgertest.Files{
		"market.toml": "[market]\nname = \"Invented\"\ncurrency = \"KZT\"\ntimezone = \"UTC\"\n" +
			"[[index]]\nid = \"X\"\nrulebook = \"kase\"\nbase_date = 2024-03-04\n",
		"securities.csv": "symbol\nA\nB\n",
		"shares.csv":     "date,symbol,shares,free_float\n2024-03-01,A,1000,1\n2024-03-01,B,1000,1\n",
		"baskets.csv":    "date,index,symbol\n2024-03-04,X,A\n2024-03-04,X,B\n",
	})
	q.as("admin", commands.Grant{Holder: "leaver", Role: events.Operator})
	q.as("admin", commands.Revoke{Holder: "leaver"})
	q.as("admin", commands.Grant{Holder: "clerk", Role: events.Operator})
	q.at("03-04 18:00")
	q.trades("1,2024-03-04 12:00,A,10,5\n2,2024-03-04 12:00,B,30,5\n")
	q.as("clerk", commands.Publish{})
	q.at("03-05 18:00")
	q.trades("3,2024-03-05 12:00,A,10,5\n4,2024-03-05 13:00,A,20,5\n5,2024-03-05 12:00,B,30,5\n")
	q.as("clerk", commands.Publish{})

	q.at("03-06 10:00")
	slip := commands.Exclude{Trades: []string{"4"}, Resolution: events.Resolution{Reason: "A slip", Minutes: "No. 1", Decided: ledgertest.Date("2024-03-05")}}
	q.as("deputy", commands.Approve{Proposal: q.as("chair", commands.Propose{Decision: slip}).First})
	q.as("clerk", commands.Publish{Reason: "Trade 4"})
	q.as("admin", commands.Revoke{Holder: "clerk"})

	q.at("03-07 09:00")
	q.trades("6,2024-03-06 12:00,B,30,5\n7,2024-03-06 13:00,B,40,5\n")
	q.as("chair", commands.Publish{})
	q.at("03-11 09:00")
	q.as("chair", commands.Exclude{Trades: []string{"7"}, Resolution: events.Resolution{Reason: "Off market", Minutes: "No. 2", Decided: ledgertest.Date("2024-03-11")}})
	q.trades("8,2024-03-07 12:00,A,10,5\n9,2024-03-07 12:00,B,30,5\n")
	q.as("chair", commands.Publish{Reason: "Trade 7"})
	return q
}

func (q *quarter) ask(name, from, to string) report.Report {
	q.catchUp()
	ledger := ledgertest.At(q.t, q.stamped.String())
	question, _ := query.Named(name)
	r, err := question.Run(q.t.Context(), query.Source{View: ledger.Now(), Log: ledger.Log(), Ledger: ledger.Ledger},
		query.Args{From: ledgertest.Date("2024-" + from), To: ledgertest.Date("2024-" + to)})
	require.NoError(q.t, err)
	return r
}

// rows returns some columns of a table, a row to a line.
func (q *quarter) rows(r report.Report, table, columns string) (lines []string) {
	for _, t := range r.Tables {
		if t.Name != table {
			continue
		}
		for row, err := range t.Rows {
			require.NoError(q.t, err)
			cells := map[string]string{}
			for i, c := range t.Columns {
				cells[c.Name] = row[i]
			}
			var line []string
			for name := range strings.FieldsSeq(columns) {
				require.Contains(q.t, cells, name)
				line = append(line, cells[name])
			}
			lines = append(lines, strings.Join(line, "|"))
		}
	}
	return lines
}

func TestRegister(t *testing.T) {
	t.Parallel()
	q := newQuarter(t)
	assert.Equal(t, []string{
		"2024-03-05|2024-03-06T10:00:00Z|exclusion|X|chair|deputy|A slip|No. 1|-2000.00|no",
		"2024-03-06|2024-03-06T10:00:00Z|restatement|X|clerk||Trade 4||-2000.00|yes",
		"2024-03-11|2024-03-11T09:00:00Z|exclusion|X|chair||Off market|No. 2|-2000.00|yes",
		"2024-03-11|2024-03-11T09:00:00Z|restatement|X|chair||Trade 7||-2000.00|yes",
	}, q.rows(q.ask("register", "01-01", "12-31"), "register", "decided recorded kind index proposer approver reason minutes largest_bp taken_alone"))
	assert.Equal(t, []string{"A slip"}, q.rows(q.ask("register", "03-05", "03-05"), "register", "reason"), "by the day of the decision")

	// Neither needs a resolution, so neither may slip past the register. A at 8 makes the divisor 38, and each later 1000.00 1052.63.
	q.at("03-12 09:00")
	q.Import(ledgertest.Files{"baskets.csv": "date,index,symbol\n2024-04-01,X,A\n"})
	_, err := q.TryImport(ledgertest.Files{"trades.csv": "trade_id,time,symbol,price,quantity\n1,2024-03-04 12:00,A,8,5\n2,2024-03-04 12:00,B,30,6\n"}, "Mistyped")
	require.NoError(t, err)
	assert.Equal(t, []string{"basket|X|tester||basket of X from 2024-04-01", "correction|X|tester|526.30|correction of 2 events"},
		q.rows(q.ask("register", "03-12", "03-12"), "register", "kind index proposer largest_bp what"))
}

func TestDossier(t *testing.T) {
	t.Parallel()
	q := newQuarter(t)
	amend := func(effective, places string) {
		q.Import(ledgertest.Files{"market.toml": "[[index]]\nid = \"X\"\neffective = 2024-" + effective + "\nreason = \"Rounding\"\nminutes = \"No. 3\"\nlevel_places = " + places + "\n"})
	}
	amend("03-13", "3")
	amend("03-15", "4")
	q.as("chair", commands.Decide{Index: "X", Kind: events.Announce, Date: ledgertest.Date("2024-03-12"), Resolution: events.Resolution{Reason: "Press release", Minutes: "No. 3", Decided: ledgertest.Date("2024-03-11")}})
	q.at("03-13 09:00")
	amend("03-20", "5")

	r := q.ask("dossier", "03-05", "03-31")
	require.NoError(t, query.Failure(r))
	assert.Equal(t, []string{"2024-03-13|1|3 days (KASE Art. 14.3)|short", "2024-03-15|3|3 days (KASE Art. 14.3)|in time", "2024-03-20||3 days (KASE Art. 14.3)|not announced in the ledger"},
		q.rows(r, "rule_changes", "effective days_of_notice required notice"))
	assert.Equal(t, []string{"2024-03-05|1250.00|1000.00|2024-03-06|2024-03-06|restated in time", "2024-03-06|1250.00|1000.00|2024-03-07|2024-03-11|restated late"},
		slices.Compact(q.rows(r, "restatements", "date published now deadline restated status")), "the total return is the level")
	assert.Equal(t, []string{"2024-03-05|0|on the day", "2024-03-06|1|by the next trading day", "2024-03-07|4|after the next trading day"},
		q.rows(r, "timeliness", "date days_after status"))
	assert.Equal(t, []string{"2024-03-05|100.00|0.00|0", "2024-03-06|75.00|25.00|1", "2024-03-07|100.00|0.00|0"},
		q.rows(r, "pricing", "date traded_pct carried_pct members_carried"))
	assert.Equal(t, []string{"granted|clerk|operator|admin|before the period", "revoked|clerk|operator|admin|in the period"},
		q.rows(r, "access", "change holder role by when"))
	assert.Contains(t, q.rows(r, "findings", "part finding"),
		"Interventions|Decided, recorded or taking effect in the period: 1 approved by a second person; 7 taken alone.")

	assert.Equal(t, []string{"Off market", "Trade 7"}, q.rows(q.ask("dossier", "03-06", "03-06"), "register", "reason")[2:],
		"a later decision about the period's days is evidence for it")
}

func TestTheRegisterUnderTheTwoPersonPolicy(t *testing.T) {
	t.Parallel()
	q := newQuarter(t)
	q.at("03-12 09:00")
	tokens := map[string]string{}
	for _, member := range []string{"chair", "deputy"} {
		tokens[member] = q.as("admin", commands.Grant{Holder: member, Role: events.Committee}).Secret
	}
	q.as("admin", commands.SetPolicy{TwoPerson: true, Reason: "The board asked"})
	seconded := func(proposer, approver string, c commands.Command) {
		proposal, err := q.Do(t.Context(), commands.Request{Token: tokens[proposer]}, c)
		require.NoError(t, err)
		_, err = q.Do(t.Context(), commands.Request{Token: tokens[approver]}, commands.Approve{Proposal: proposal.First})
		require.NoError(t, err)
	}
	seconded("deputy", "chair", commands.Reinstate{Trades: []string{"7"}, Resolution: events.Resolution{Reason: "It stood", Minutes: "No. 4", Decided: ledgertest.Date("2024-03-12")}})
	seconded("chair", "deputy", commands.Publish{Reason: "Trade 7 again"})
	seconded("chair", "deputy", commands.Grant{Holder: "auditor", Role: events.Reader})

	r := q.ask("dossier", "03-12", "03-12")
	assert.Equal(t, []string{"policy|admin|||yes", "reinstatement|deputy|chair|2500.00|no", "restatement|chair|deputy|2500.00|no"},
		q.rows(r, "register", "kind proposer approver largest_bp taken_alone"))
	assert.Contains(t, q.rows(r, "access", "holder by approver"), "auditor|chair|deputy")
}
