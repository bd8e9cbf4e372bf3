package web_test

import (
	"encoding/json"
	"flag"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/indexledger/indexledger/commands"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/answering/query"
	"github.com/indexledger/indexledger/internal/answering/report"
	"github.com/indexledger/indexledger/internal/reading/intake"
	"github.com/indexledger/indexledger/internal/testsupport/ledgertest"
	"github.com/indexledger/indexledger/internal/testsupport/testenv"
	"github.com/indexledger/indexledger/projections"
)

var update = flag.Bool("update", false, "rewrite answers.json from what the queries give")

type shape struct {
	Facts  []string            `json:"facts,omitempty"`
	Tables map[string][]string `json:"tables,omitempty"`
}

type shapes map[string]*shape

// add merges a report into an operation's shape. A new column goes after the one that it follows here.
func (all shapes) add(name string, r report.Report) {
	if all[name] == nil {
		all[name] = &shape{Tables: map[string][]string{}}
	}
	merge := func(known []string, columns []report.Column) []string {
		at := -1
		for _, c := range columns {
			cell := c.Name + " " + map[report.Kind]string{report.Text: "text", report.Number: "decimal", report.Signed: "decimal", report.Integer: "integer", report.Date: "date"}[c.Kind]
			if !slices.Contains(known, cell) {
				known = slices.Insert(known, at+1, cell)
			}
			at = slices.Index(known, cell)
		}
		return known
	}
	var facts []report.Column
	for _, f := range r.Facts {
		if f.Name != "secret" { // no route gives one
			facts = append(facts, report.Column{Name: f.Name, Kind: f.Kind})
		}
	}
	s := all[name]
	s.Facts = merge(s.Facts, facts)
	for _, table := range r.Tables {
		s.Tables[table.Name] = merge(s.Tables[table.Name], table.Columns)
	}
}

// sampleArgs has what a query needs besides an index.
var sampleArgs = map[string]map[string]string{
	"diff":     {"between": "1,now"},
	"dossier":  {"from": "2024-01-01", "to": "2024-12-31"},
	"rulebook": {"rulebook": "kase"},
	"simulate": {"set": "cap=0.6"},
}

func (all shapes) ask(t *testing.T, l *ledgertest.Ledger, names ...string) {
	t.Helper()
	source := query.Source{View: l.Now(), Log: l.Log(), Ledger: l.Ledger}
	for _, q := range query.All() {
		for _, x := range source.View.ReferenceData().Indices() {
			args := query.Args{}
			if q.Index != query.Never {
				args.Index = x.ID
			}
			for _, p := range q.Params {
				if value, ok := sampleArgs[q.Name][p.Name]; ok {
					require.NoError(t, p.Set(&args, value))
				}
			}
			if len(names) > 0 && !slices.Contains(names, q.Name) {
				break
			}
			if r, err := q.Run(t.Context(), source, args); err == nil { // not every index has every answer
				all.add(q.Name, r)
			}
		}
	}
}

func (all shapes) write(t *testing.T, l *ledgertest.Ledger) {
	t.Helper()
	do := func(actor string, dryRun bool, c commands.Command) int64 {
		receipt, err := l.Do(t.Context(), commands.Request{Actor: actor, DryRun: dryRun}, c)
		require.NoError(t, err)
		all.add("receipt", query.Receipt(receipt))
		return receipt.First
	}
	day, resolution := ledgertest.Date("2024-03-06"), ledgertest.Resolution
	all.add("receipt", query.Receipt(commands.Receipt{}, intake.Reading{}))
	do("operator", false, commands.Publish{})
	do("chair", true, commands.Rebalance{Index: "PAIR", Date: day, Resolution: resolution})
	do("chair", true, commands.ApplyReview{ReviewQuery: projections.ReviewQuery{Index: "PAIR", Effective: day}, Resolution: resolution})
	amendment := commands.Amend{ID: "PAIR", Effective: day, Parameters: []events.Parameter{{Name: "cap", Value: "0.6"}}, Resolution: resolution}
	do("deputy", true, commands.Approve{Proposal: do("chair", false, commands.Propose{Decision: amendment})})
	do("chair", false, commands.Exclude{Trades: []string{"3"}, Resolution: resolution})
	notice := do("operator", false, commands.Publish{Reason: "An exclusion"})

	notices, _ := query.Named("notices")
	r, err := notices.Run(t.Context(), query.Source{View: l.Now()}, query.Args{Notice: notice})
	require.NoError(t, err)
	all.add("notices", r)
}

func TestOpenAPIHasTheColumnsOfEveryAnswer(t *testing.T) {
	t.Parallel()
	all, l := shapes{}, tradedLedger(t)
	all.write(t, l)
	all.ask(t, l)
	for _, name := range []string{"aix", "kase-bonds", "kase-market", "mse"} {
		other := ledgertest.New(t)
		other.ImportPaths(testenv.Root("testdata", "cases", name, "input"))
		all.ask(t, other, "series", "constituents", "explain")
	}
	list, _ := query.Named("rulebook")
	rulebooks, err := list.Run(t.Context(), query.Source{View: l.Now()}, query.Args{})
	require.NoError(t, err)
	all.add("rulebook", rulebooks)
	all["indices"] = &shape{Tables: all["status"].Tables}
	presets, err := query.Presets("")
	require.NoError(t, err)
	all.add("presets", presets)
	all.add("verify", query.Verification(commands.Verification{}))
	reconciliation := query.Reconciliation("PAIR", projections.Reconciliation{})
	reconciliation.Facts = append(reconciliation.Facts, report.Fact{Name: "agrees"})
	all.add("reconcile", reconciliation)
	for _, q := range query.All() {
		assert.NotNil(t, all[q.Name], "give %s its arguments in sampleArgs", q.Name)
	}

	given, err := json.MarshalIndent(all, "", "\t")
	require.NoError(t, err)
	// Each list goes on one line, so that a change reads as a change of one table.
	text := strings.NewReplacer("[\n\t\t\t\t\"", "[\"", ",\n\t\t\t\t\"", ", \"", "\"\n\t\t\t]", "\"]").Replace(string(given)) + "\n"
	if *update {
		require.NoError(t, os.WriteFile("answers.json", []byte(text), 0o600))
	}
	listed, err := os.ReadFile("answers.json")
	require.NoError(t, err)
	assert.Equal(t, text, string(listed), "run: go test ./internal/doors/web -run OpenAPI -update")
}

func TestOpenAPINamesColumnsAndHeaders(t *testing.T) {
	t.Parallel()
	type schema struct {
		AllOf      []schema
		Properties map[string]schema
		Items      *schema
		Format     string
	}
	var document struct {
		Paths map[string]map[string]struct {
			Responses map[string]struct {
				Headers map[string]json.RawMessage
				Content map[string]struct{ Schema schema }
			}
		}
	}
	require.NoError(t, json.Unmarshal([]byte(newRig(t).do("", "GET /openapi.json", "").text), &document))
	series := document.Paths["/api/v1/indices/{id}/series"]["get"].Responses["200"]
	assert.Contains(t, series.Headers, "Ledger-Position")
	require.Len(t, series.Content["application/json"].Schema.AllOf, 2)
	columns := series.Content["application/json"].Schema.AllOf[1].Properties["series"].Items.Properties
	assert.Equal(t, "decimal", columns["level"].Format)
	assert.Equal(t, "date", columns["date"].Format)
	assert.Contains(t, columns, "yield")
	assert.Contains(t, document.Paths["/api/v1/import"]["post"].Responses["200"].Headers, "Idempotent-Replayed")
}

func TestEveryRouteIsInTheManual(t *testing.T) {
	var document struct{ Paths map[string]json.RawMessage }
	require.NoError(t, json.Unmarshal([]byte(newRig(t).do("", "GET /openapi.json", "").text), &document))
	page, err := os.ReadFile(testenv.Root("docs", "api.md"))
	require.NoError(t, err)
	var missing []string
	for path := range document.Paths {
		if !strings.Contains(string(page), strings.TrimPrefix(path, "/api/v1")+"`") {
			missing = append(missing, path)
		}
	}
	assert.NotEmpty(t, document.Paths)
	assert.Empty(t, missing)
}
