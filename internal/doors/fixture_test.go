package doors_test

import (
	"bytes"
	"context"
	"fmt"
	"html"
	"io"
	"log/slog"
	"mime/multipart"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/indexledger/indexledger/commands"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/doors/cli"
	"github.com/indexledger/indexledger/internal/doors/inbox"
	"github.com/indexledger/indexledger/internal/doors/web"
	"github.com/indexledger/indexledger/internal/reading/intake"
	"github.com/indexledger/indexledger/internal/testsupport/ledgertest"
	"github.com/indexledger/indexledger/projections"
)

const trades = "trade_id,time,symbol,price,quantity\n"

// market has three shares of 1,000 each, worth 60,000 on 4 March, so the divisor is 60. On the 5th A rises
// from 10 to 13, which makes the level 1050.00.
func market() ledgertest.Files {
	return ledgertest.Files{
		"market.toml":    "[market]\nname = \"Invented\"\ncurrency = \"KZT\"\ntimezone = \"Asia/Almaty\"\n[[index]]\nid = \"X\"\nbase_date = 2024-03-04\nweighting = \"full\"\n",
		"securities.csv": "symbol\nA\nB\nC\nD\n",
		"shares.csv":     "date,symbol,shares\n2024-03-01,A,1000\n2024-03-01,B,1000\n2024-03-01,C,1000\n2024-03-01,D,1000\n",
		"baskets.csv":    "date,index,symbol\n2024-03-04,X,A\n2024-03-04,X,B\n2024-03-04,X,C\n",
		"trades.csv": trades + "1,2024-03-04 12:00:00,A,10,5\n2,2024-03-04 12:00:00,B,20,5\n3,2024-03-04 12:00:00,C,30,5\n4,2024-03-04 12:00:00,D,40,5\n" +
			"5,2024-03-05 12:00:00,A,13,5\n6,2024-03-05 12:00:00,B,23,5\n",
	}
}

// An exchange is a ledger with its users, published through 5 March, and a server on loopback.
type exchange struct {
	*ledgertest.Ledger
	t      *testing.T
	tokens map[string]string
	url    func() string // starts the server when it is first needed
}

// newExchange is at the first edition, so that it has an upgrade to make. Trade 6 is excluded.
func newExchange(t *testing.T) *exchange {
	t.Helper()
	x := &exchange{Ledger: ledgertest.FirstEdition(t, market()), t: t, tokens: map[string]string{}}
	x.Must(commands.Exclude{Trades: []string{"6"}, Resolution: ledgertest.Resolution})
	x.Must(commands.Publish{})
	users := []commands.Grant{
		{Holder: "operator", Role: events.Operator}, {Holder: "auditor", Role: events.Reader},
		{Holder: "chair", Role: events.Committee}, {Holder: "deputy", Role: events.Committee}, {Holder: "third", Role: events.Committee},
	}
	for i, secret := range x.Must(commands.SetUp{Users: users}).Secrets {
		x.tokens[users[i].Holder] = secret
	}
	x.url = sync.OnceValue(func() string {
		ctx, stop := context.WithCancel(t.Context())
		server, err := web.Listen(ctx, web.Config{Ledger: x.Ledger.Ledger, Address: "127.0.0.1:0", Logger: slog.New(slog.DiscardHandler)})
		require.NoError(t, err)
		var serving sync.WaitGroup
		serving.Go(func() { assert.NoError(t, server.Serve(ctx)) })
		t.Cleanup(func() { stop(); serving.Wait() })
		return server.URL()
	})
	return x
}

// governed lists the events that make the rules and the public record: all but market data and what is said.
func (x *exchange) governed() (lines []string) {
	free := []events.Type{events.TypeSecurity, events.TypeShares, events.TypeAction, events.TypeProposal, events.TypePreview, events.TypeAcknowledgement}
	for _, e := range x.entries(projections.Filter{}) {
		if !e.Type.Daily() && !slices.Contains(free, e.Type) {
			lines = append(lines, projections.Summary(e.Event))
		}
	}
	return lines
}

func (x *exchange) entries(f projections.Filter) (list []projections.Entry) {
	entries, err := x.Now().Entries(x.t.Context(), f)
	require.NoError(x.t, err)
	for e, err := range entries {
		require.NoError(x.t, err)
		list = append(list, e)
	}
	return list
}

// last returns the position of the latest event of a type, or zero.
func (x *exchange) last(of events.Type) int64 {
	if list := x.entries(projections.Filter{Type: of, NewestFirst: true}); len(list) > 0 {
		return list[0].Position
	}
	return 0
}

func (x *exchange) levels(edition projections.Edition) string {
	series, err := x.Now().Series(x.t.Context(), projections.SeriesQuery{Index: "X", AsPublished: edition})
	require.NoError(x.t, err)
	var levels []string
	for _, d := range series.Days {
		levels = append(levels, d.Level.String())
	}
	return strings.Join(levels, " ")
}

// The doors. Each acts as a holder, or without a token for "", and returns what the user is told.

func (x *exchange) library(holder string, c commands.Command) (commands.Receipt, error) {
	return x.Do(x.t.Context(), commands.Request{Actor: "anyone", Token: x.tokens[holder]}, c)
}

func (x *exchange) rows(name, text string) *commands.Intake {
	rows := new(commands.Intake)
	x.t.Cleanup(func() { rows.Close() })
	_, err := intake.Read(x.t.Context(), []intake.Input{intake.FromBytes(name, []byte(text))}, intake.Options{Ledger: x.Now().ReferenceData()}, rows)
	require.NoError(x.t, err)
	return rows
}

func (x *exchange) file(name, text string) string {
	path := filepath.Join(x.t.TempDir(), name)
	require.NoError(x.t, os.WriteFile(path, []byte(text), 0o600))
	return path
}

func (x *exchange) terminal(holder string, words ...string) string {
	if holder != "" {
		words = append(words, "--token", x.tokens[holder])
	}
	var out strings.Builder
	code := cli.Run(x.t.Context(), append(words, "--ledger", x.Location), strings.NewReader(""), &out, &out)
	require.Less(x.t, code, 2, "%v: %s", words, &out)
	return out.String()
}

func (x *exchange) send(method, path string, body io.Reader, headers ...string) string {
	request, err := http.NewRequestWithContext(x.t.Context(), method, x.url()+path, body)
	require.NoError(x.t, err)
	for i := 0; i < len(headers); i += 2 {
		request.Header.Set(headers[i], headers[i+1])
	}
	request.Close = true
	response, err := http.DefaultClient.Do(request)
	require.NoError(x.t, err)
	defer response.Body.Close()
	text, err := io.ReadAll(response.Body)
	require.NoError(x.t, err)
	require.NotContains(x.t, []int{400, 404, 405, 500}, response.StatusCode, "%s %s: %s", method, path, text)
	return string(text)
}

func (x *exchange) api(holder, path, body string) string {
	return x.send(http.MethodPost, "/api/v1/"+path, strings.NewReader(body), "Authorization", "Bearer "+x.tokens[holder])
}

func (x *exchange) page(holder, path string) string {
	return x.send(http.MethodGet, path, nil, "Cookie", "indexledger="+x.tokens[holder])
}

var hidden = regexp.MustCompile(`name="(form_token|form_key|seen|record)" value="([^"]*)"`)

func formOn(page, fields string) url.Values {
	form, _ := url.ParseQuery(fields)
	for _, match := range hidden.FindAllStringSubmatch(page, -1) {
		form.Set(match[1], html.UnescapeString(match[2]))
	}
	return form
}

// submit sends a page's form, with the hidden fields that it was given.
func (x *exchange) submit(holder, path, page, fields string) string {
	return x.send(http.MethodPost, path, strings.NewReader(formOn(page, fields).Encode()),
		"Cookie", "indexledger="+x.tokens[holder], "Content-Type", "application/x-www-form-urlencoded")
}

// upload previews a file in the console, and then records it.
func (x *exchange) upload(holder, name, text, fields string) string {
	page := x.page(holder, "/import")
	for range 2 {
		var body bytes.Buffer
		w := multipart.NewWriter(&body)
		for field, values := range formOn(page, fields) {
			require.NoError(x.t, w.WriteField(field, values[0]))
		}
		part, err := w.CreateFormFile("files", name)
		require.NoError(x.t, err)
		fmt.Fprint(part, text)
		require.NoError(x.t, w.Close())
		page = x.send(http.MethodPost, "/import", &body, "Cookie", "indexledger="+x.tokens[holder], "Content-Type", w.FormDataContentType())
	}
	return page
}

func (x *exchange) inbox(name, text string) (told string) {
	in, err := inbox.New(inbox.Config{
		Dir: filepath.Dir(x.file(name, text)), Ledger: x.Ledger.Ledger, Logger: slog.New(slog.DiscardHandler), Refused: func(_, reason string) { told = reason },
	})
	require.NoError(x.t, err)
	for range 3 {
		require.NoError(x.t, in.Scan(x.t.Context()))
	}
	return told
}
