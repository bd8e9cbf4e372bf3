package cli_test

import (
	"database/sql"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
	"github.com/stretchr/testify/require"

	"github.com/indexledger/indexledger/internal/doors/cli"
	"github.com/indexledger/indexledger/internal/testsupport/testenv"
)

// TestMain puts a real indexledger on the PATH, for scripts and child processes.
func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"indexledger": func() { os.Exit(cli.Main()) }})
}

// smallMarket is worked out by hand in its market.toml.
var smallMarket = testenv.Root("internal", "doors", "cli", "testdata", "market")

// A desk is a folder to work in, and a ledger that the command line is run on, in this process.
type desk struct {
	t           *testing.T
	dir, ledger string
}

func newDesk(t *testing.T) desk {
	t.Helper()
	dir := t.TempDir()
	return desk{t, dir, filepath.Join(dir, "ledger.db")}
}

// restatedDesk has the small market published, mended and restated, and a key pair named exchange.
func restatedDesk(t *testing.T) desk {
	t.Helper()
	d := newDesk(t)
	d.must("import", smallMarket)
	d.must("publish")
	d.must("exclude", "--trade", "666,667", "--reason", "Slipped digits", "--minutes", "No. 1")
	d.must("publish", "--reason", "Two trades were excluded")
	d.must("keygen", d.path("exchange"))
	return d
}

func (d desk) on(ledger string) desk {
	d.ledger = ledger
	return d
}

func (d desk) path(name string) string { return filepath.Join(d.dir, name) }

func (d desk) write(name, text string) string {
	d.t.Helper()
	require.NoError(d.t, os.WriteFile(d.path(name), []byte(text), 0o600))
	return d.path(name)
}

func (d desk) read(path string) string {
	d.t.Helper()
	data, err := os.ReadFile(path)
	require.NoError(d.t, err)
	return string(data)
}

func (d desk) run(words ...string) (code int, stdout, stderr string) {
	var out, messages strings.Builder
	code = cli.Run(d.t.Context(), slices.Concat(words, []string{"--ledger", d.ledger}), strings.NewReader(""), &out, &messages)
	return code, out.String(), messages.String()
}

// must returns the output of a command that has to succeed.
func (d desk) must(words ...string) string {
	d.t.Helper()
	code, stdout, stderr := d.run(words...)
	require.Zero(d.t, code, "%v: %s", words, stderr)
	return stdout
}

// fails returns the message of a command that has to be refused, or to fail its check.
func (d desk) fails(words ...string) string {
	d.t.Helper()
	code, stdout, stderr := d.run(words...)
	require.Equal(d.t, 1, code, "%v: %s%s", words, stdout, stderr)
	return stderr
}

// A tip is the end of a log.
type tip struct {
	Position int64
	Root     string
}

func (d desk) tip() (end tip) {
	d.t.Helper()
	require.NoError(d.t, json.Unmarshal([]byte(d.must("status", "--format", "json")), &end))
	require.NotEmpty(d.t, end.Root)
	return end
}

// A record is a row of CSV, by heading.
type record map[string]string

func (d desk) records(text string) (header []string, records []record) {
	d.t.Helper()
	rows, err := csv.NewReader(strings.NewReader(text)).ReadAll()
	require.NoError(d.t, err)
	require.NotEmpty(d.t, rows)
	for _, row := range rows[1:] {
		r := record{}
		for i, heading := range rows[0] {
			r[heading] = row[i]
		}
		records = append(records, r)
	}
	return rows[0], records
}

// execute runs SQL on a SQLite ledger behind the program's back.
func (d desk) execute(statements string, args ...any) {
	d.t.Helper()
	db, err := sql.Open("sqlite3", d.ledger)
	require.NoError(d.t, err)
	defer db.Close()
	_, err = db.ExecContext(d.t.Context(), statements, args...)
	require.NoError(d.t, err)
}

// postgresLedgers starts a server, and returns a function that gives the URL of an empty schema in it.
func postgresLedgers(t *testing.T) func() string {
	t.Helper()
	server := testenv.Postgres(t)
	db, err := sql.Open("pgx", server)
	require.NoError(t, err)
	t.Cleanup(func() { db.Close() })
	var n atomic.Int64
	return func() string {
		schema := fmt.Sprintf("ledger%d", n.Add(1))
		_, err := db.ExecContext(t.Context(), "CREATE SCHEMA "+schema)
		require.NoError(t, err)
		return server + "&search_path=" + schema
	}
}
