package cli_test

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/indexledger/indexledger/internal/answering/query"
)

func TestBadInputIsRefusedWithPlaceAndCause(t *testing.T) {
	t.Parallel()
	const trades = "trade_id,time,symbol,price,quantity\n50,2024-06-06 12:00:01,BETA,52,1\n"
	d := restatedDesk(t)
	d.must("import", d.write("rule.toml", "[[index]]\nid = 'SHARES'\neffective = 2024-06-05\nmin_members = 3\nreason = 'A floor'\nminutes = 'No. 2'\n"))
	before, good := d.tip(), d.write("prices.csv", "date,symbol,close\n2024-06-06,GAMA,53\n")
	for _, c := range []struct{ name, file, text, place, cause string }{
		{"unknown symbol", "trades.csv", trades + "51,2024-06-06 12:00:02,ALFFA,104,1\n", "trades.csv row 3, symbol", "did you mean ALFA?"},
		{"look-alike letters", "trades.csv", trades + "51,2024-06-06 12:00:02,\u0410LF\u0410,104,1\n", "trades.csv row 3, symbol", "Cyrillic"},
		{"negative price", "trades.csv", trades + "51,2024-06-06 12:00:02,ALFA,-104,1\n", "trades.csv row 3, price", "above zero"},
		{"reused id", "trades.csv", trades + "9,2024-06-05 12:00:00,ALFA,105,10\n", "trades.csv row 3, price", "105 here, but 104 before, in event 26"},
		{"free float above the shares", "shares.csv", "date,symbol,free_float_shares\n2024-06-06,ALFA,1001\n", "shares.csv row 2, free_float_shares", "more than the 1000 shares"},
		{"basket too small", "baskets.csv", "date,index,symbol\n2024-06-06,SHARES,ALFA\n2024-06-06,SHARES,BETA\n", "baskets.csv row 2", "needs at least 3"},
		{"missing rate", "actions.csv", "date,symbol,type,amount,currency\n2024-06-04,ALFA,dividend,1,USD\n", "actions.csv row 2", "no USD rate"},
	} {
		message := d.fails("import", good, d.write(c.file, c.text))
		assert.Contains(t, message, "nothing was written", c.name)
		assert.Contains(t, message, c.place, c.name)
		assert.Contains(t, message, c.cause, c.name)
		assert.Equal(t, before, d.tip(), c.name)
	}

	fresh := d.on(d.path("new.db"))
	fresh.fails("import", good)
	fresh.must("import", smallMarket, "--dry-run")
	assert.Contains(t, fresh.fails("status"), "there is no ledger here")
	assert.NoFileExists(t, fresh.ledger, "only a write that is made creates a ledger")
}

func TestMistakesInTheWords(t *testing.T) {
	t.Parallel()
	d := restatedDesk(t)
	before := d.tip()
	for _, c := range []struct {
		words string
		code  int
		says  string
	}{
		{"serie SHARES", 2, "series"},
		{"series", 2, "write indexledger series INDEX"},
		{"series SHARES BONDS", 2, `"BONDS" was not expected`},
		{"series SHARES --date 2024-06-04", 2, "it takes --from and --to"},
		{"export -o " + d.path("log.xlsx"), 2, "an export is plain JSON Lines"},
		{"verify " + d.path("lost.pack"), 1, "lost.pack: file does not exist"},
		{"series SHARES --form 2024-06-04", 2, "did you mean --from?"},
		{"series SHARES --as-publised first", 2, "did you mean --as-published?"},
		{"series SHARES --from 06/04/2024", 2, `--from: "06/04/2024" is not a date`},
		{"series SHARES --format xls", 2, "did you mean xlsx?"},
		{"series SHARES -o " + d.path("series.pdf"), 2, "a .pdf file cannot be written"},
		{"series SHARES --known-at yesterday", 2, "--known-at"},
		{"series SHARES --known-at 99", 1, "the log runs from 1 to 44"},
		{"series shares", 1, "did you mean SHARES?"},
		{"explain SHARES --date 2024-06-06", 1, "the latest day with data is 2024-06-05"},
		{"explain SHARES --table member", 2, "members, steps"},
		{"trades --symbol BETTA", 1, "did you mean BETA?"},
		{"exclude --trade 5", 2, "exclude needs --reason and --minutes"},
		{"exclude --reason Wrong --minutes 1", 2, "--trade ID or --order ID"},
		{"exclude --trade 5 --minutes 1 --reason Wrong price", 2, `"price" was not expected`},
		{"exclude --trade 5,99 --reason Wrong --minutes 1", 1, "no trade 99"},
		{"exclude --trade 5 --reason Wrong --minutes 1 -o " + d.path("nowhere/report.csv"), 1, "cannot be written"},
		{"adjust SHARES --date 2024-06-05 --factor 1,500 --reason Wrong --minutes 1", 2, "decimal point"},
		{"adjust SHARES --date 2024-06-05 --reason Wrong --minutes 1", 2, "either --divisor or --factor"},
		{"pack SHARES --from 2024-06-04 --key k -o p", 2, "for one --date, or for a period"},
		{"reconcile SHARES theirs.csv --measure close", 2, "--measure is one of"},
		{"template -o " + d.path("market.csv"), 2, "must end in .xlsx"},
		{"import x.csv --correct", 2, "--correct and --reason go together"},
		{"verify --checkpoint kept", 2, "--checkpoint needs --key"},
	} {
		code, stdout, stderr := d.run(strings.Fields(c.words)...)
		assert.Equal(t, c.code, code, c.words)
		assert.Contains(t, stderr, c.says, c.words)
		assert.Empty(t, stdout, c.words)
	}
	assert.Equal(t, before, d.tip())
}

func TestForeignFilesAreLeftUntouched(t *testing.T) {
	t.Parallel()
	d := restatedDesk(t)
	sound, export := d.read(d.ledger), d.write("export.jsonl", d.must("export"))
	prices := d.write("prices.csv", "date,symbol,close\n2024-06-06,GAMA,53\n")
	d.on(d.path("other.db")).execute("CREATE TABLE accounts (name TEXT)")
	d.on(d.write("newer.db", sound)).execute("PRAGMA user_version = 2")
	d.write("notes.db", "These are somebody's notes.\n")
	d.write("cut.db", sound[:len(sound)/2])
	d.write("garbled.db", sound[:8192]+strings.Repeat("\xa5", len(sound)-8192))

	for name, cause := range map[string]string{
		"notes.db": "neither a ledger nor a pack", "other.db": "another program's", "newer.db": "format 2", "cut.db": "damaged", "garbled.db": "damaged",
	} {
		foreign := d.on(d.path(name))
		before := d.read(foreign.ledger)
		for _, words := range [][]string{{"status"}, {"verify"}, {"export"}, {"publish"}, {"import", prices}, {"restore", export}} {
			message := foreign.fails(words...)
			assert.Contains(t, message, name, words)
			assert.Contains(t, message, cause, words)
			assert.Equal(t, before, d.read(foreign.ledger), "%s changed %s", words[0], name)
		}
		companions, err := filepath.Glob(foreign.ledger + "-*")
		require.NoError(t, err)
		assert.Empty(t, companions)
	}
}

// Every query answers in every format from a read-only copy, as do dry runs, and the copy stays as it was.
func TestReadOnlyCopy(t *testing.T) {
	t.Parallel()
	d := restatedDesk(t)
	before := d.read(d.ledger)
	require.NoError(t, os.Chmod(d.ledger, 0o400))
	for _, q := range query.All() {
		words := []string{q.Name, "--known-at", "44"}
		if q.Index == query.Required {
			words = append(words, "SHARES")
		}
		switch q.Name {
		case "diff":
			words = append(words, "--between", "38", "44")
		case "dossier":
			words = append(words, "--from", "2024-06-03", "--to", "2024-06-05")
		}
		as := func(format string) string { return d.must(append(words, "--format", format)...) }
		assert.NotEmpty(t, as("table"), q.Name)
		assert.True(t, json.Valid([]byte(as("json"))), q.Name)
		if q.Index == query.Optional { // with an index, the answer may have another shape
			assert.True(t, json.Valid([]byte(d.must(q.Name, "BONDS", "--format", "json"))), q.Name)
		}
		assert.Contains(t, as("html"), "</html>", q.Name)
		header, _ := d.records(as("csv"))
		assert.True(t, len(header) > 1 || q.Name == "policy", "%s has the columns %q", q.Name, header)
		d.write("answer.xlsx", as("xlsx"))
		assert.NotEmpty(t, d.workbook("answer.xlsx").GetSheetList(), q.Name)
	}
	assert.Contains(t, d.must("reinstate", "--trade", "666", "--reason", "A trial", "--minutes", "None", "--dry-run"), "5610.00")
	assert.Contains(t, d.must("import", d.write("prices.csv", "date,symbol,close\n2024-06-05,ALFA,114\n"), "--dry-run"), "1080.00")
	assert.Equal(t, before, d.read(d.ledger))
}

func TestAnswerNeverReplacesItsInput(t *testing.T) {
	t.Parallel()
	const figures = "date,index,level\n2024-06-03,SHARES,1000\n"
	d := restatedDesk(t)
	file := d.write("published.csv", figures)
	assert.Contains(t, d.fails("reconcile", "SHARES", file, "-o", file), "being read")
	assert.Contains(t, d.fails("import", file, "-o", file), "being read")
	assert.Equal(t, figures, d.read(file))
}

func TestSecretIsShownInEveryFormat(t *testing.T) {
	t.Parallel()
	d := restatedDesk(t)
	for _, format := range []string{"table", "csv", "json", "html"} {
		assert.Contains(t, d.must("token", "add", "holder-"+format, "--role", "reader", "--format", format), "ixl_")
	}
	assert.NotContains(t, d.must("export"), "ixl_")
}
