package public_test

import (
	"bytes"
	"context"
	"encoding/csv"
	"html"
	"io"
	"io/fs"
	"log/slog"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/indexledger/indexledger/commands"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/doors/public"
	"github.com/indexledger/indexledger/internal/testsupport/ledgertest"
)

type files = ledgertest.Files

var date = ledgertest.Date

// threeShares is an index of 100 AAA, 200 BBB and 50 CCC. It is worth 10,000 + 10,000 + 10,000 on its
// base date, so its divisor is 30, and it closes at 1000.00, 1010.00 and 1000.00 from Monday to Wednesday.
func threeShares() files {
	return files{
		"market.toml": `[market]
			name = "Test Exchange"
			currency = "KZT"
			timezone = "Asia/Almaty"
			[[index]]
			id = "X"
			name = "Three shares"
			base_date = 2024-06-03
			weighting = "full"`,
		"securities.csv": "symbol,name,isin\nAAA,Alfa,KZ0000000001\nBBB,Beta,\nCCC,Gama,\nZQNEW,Zqnewcomer,",
		"shares.csv":     "date,symbol,shares\n2024-06-03,AAA,100\n2024-06-03,BBB,200\n2024-06-03,CCC,50\n2024-06-03,ZQNEW,400",
		"baskets.csv":    "date,index,symbol\n2024-06-03,X,AAA\n2024-06-03,X,BBB\n2024-06-03,X,CCC",
		"prices.csv": "date,symbol,close\n2024-06-03,AAA,100\n2024-06-03,BBB,50\n2024-06-03,CCC,200\n2024-06-03,ZQNEW,25\n" +
			"2024-06-04,AAA,103\n2024-06-05,AAA,100",
	}
}

// An exchange is a ledger with a site, on a day that the test sets.
type exchange struct {
	*ledgertest.Ledger
	t      *testing.T
	source public.Source
}

func newExchange(t *testing.T, imports ...files) *exchange {
	t.Helper()
	x := &exchange{Ledger: ledgertest.New(t, imports...), t: t}
	x.source.Ledger = x.Ledger.Ledger
	return x.on("2024-06-05")
}

// on sets the clock to the evening of a day.
func (x *exchange) on(day string) *exchange {
	x.source.Now = func() time.Time { return date(day).Time().Add(13 * time.Hour) }
	return x
}

func (x *exchange) publish(through string) {
	x.t.Helper()
	x.Must(commands.Publish{Through: date(through)})
}

func (x *exchange) decide(kind events.DecisionKind, day string) {
	x.t.Helper()
	x.Must(commands.Decide{Date: date(day), Index: "X", Kind: kind, Resolution: ledgertest.Resolution})
}

func (x *exchange) snapshot() *public.Snapshot {
	x.t.Helper()
	snapshot, err := x.source.Snapshot(x.t.Context())
	require.NoError(x.t, err)
	return snapshot
}

// file draws one file of the site as it now is.
func (x *exchange) file(path string) string {
	x.t.Helper()
	return fileOf(x.t, x.snapshot(), path)
}

func fileOf(t *testing.T, s *public.Snapshot, path string) string {
	t.Helper()
	var out bytes.Buffer
	require.NoError(t, s.Write(&out, path))
	return out.String()
}

// folder writes the site, and returns every file that is then in its folder.
func (x *exchange) folder() files {
	x.t.Helper()
	folder := filepath.Join(x.t.TempDir(), "site")
	_, err := x.source.Refresh(x.t.Context(), folder)
	require.NoError(x.t, err)
	return readFolder(x.t, folder)
}

func readFolder(t *testing.T, folder string) files {
	t.Helper()
	all := files{}
	require.NoError(t, fs.WalkDir(os.DirFS(folder), ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		text, err := os.ReadFile(filepath.Join(folder, name))
		all[name] = string(text)
		return err
	}))
	return all
}

// A row is a line of a CSV file, by its columns' names.
type row map[string]string

func rowsOf(t *testing.T, text string) []row {
	t.Helper()
	lines, err := csv.NewReader(strings.NewReader(text)).ReadAll()
	require.NoError(t, err)
	var rows []row
	for _, line := range lines[1:] {
		r := row{}
		for i, name := range lines[0] {
			r[name] = line[i]
		}
		rows = append(rows, r)
	}
	return rows
}

// cells returns some columns of a CSV file, a row to a string.
func cells(t *testing.T, text string, columns ...string) []string {
	t.Helper()
	var lines []string
	for _, r := range rowsOf(t, text) {
		var line []string
		for _, name := range columns {
			require.Contains(t, r, name)
			line = append(line, r[name])
		}
		lines = append(lines, strings.TrimSpace(strings.Join(line, " ")))
	}
	return lines
}

// A reader reads a public server, on loopback.
type reader struct {
	t *testing.T
	*public.Server
}

func (x *exchange) serve() reader {
	x.t.Helper()
	follower, err := public.Follow(x.t.Context(), x.source, slog.New(slog.DiscardHandler))
	require.NoError(x.t, err)
	server, err := public.Listen(x.t.Context(), follower, "127.0.0.1:0", nil)
	require.NoError(x.t, err)
	server.WaitForNews()
	ctx, stop := context.WithCancel(x.t.Context())
	done := make(chan error, 1)
	go func() { done <- server.Serve(ctx) }()
	x.t.Cleanup(func() {
		stop()
		assert.NoError(x.t, <-done)
	})
	return reader{x.t, server}
}

type answer struct {
	status int
	header http.Header
	body   string
}

func (r reader) ask(method, path string, header http.Header) answer {
	r.t.Helper()
	request, err := http.NewRequestWithContext(r.t.Context(), method, r.URL()+path, nil)
	require.NoError(r.t, err)
	request.Header, request.Close = header, true
	response, err := http.DefaultClient.Do(request)
	require.NoError(r.t, err)
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	require.NoError(r.t, err)
	return answer{response.StatusCode, response.Header, string(body)}
}

func (r reader) get(path string) answer {
	r.t.Helper()
	return r.ask(http.MethodGet, path, nil)
}

var markup = regexp.MustCompile(`(?s)<head>.*</head>|<[^>]*>`)

// textOf returns what a page says, with single spaces.
func textOf(page string) string {
	return strings.Join(strings.Fields(html.UnescapeString(markup.ReplaceAllString(page, " "))), " ")
}
