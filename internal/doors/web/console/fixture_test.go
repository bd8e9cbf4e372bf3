package console_test

import (
	"bytes"
	"html"
	"io"
	"log/slog"
	"mime/multipart"
	"net/http"
	"net/http/cookiejar"
	"net/http/httptest"
	"net/url"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/indexledger/indexledger/commands"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/doors/demo"
	"github.com/indexledger/indexledger/internal/doors/web/console"
	"github.com/indexledger/indexledger/internal/testsupport/ledgertest"
	"github.com/indexledger/indexledger/projections"
)

const (
	scriptName      = "<script>alert(1)</script>"
	kazakhName      = "Қазақ Өнеркәсіп Ұйымы"
	mongolianName   = "Өмнөговь Нүүрс ХК"
	azerbaijaniName = "Şəki İpək Dağıstan"
)

// small is a market to calculate by hand. Four shares of 1,000 each are worth 100,000 on 4 March, so the
// divisor is 100. On the 5th A is at 11 and the level 1010.00, until trade 6 slips a digit and makes it 2000.00.
func small() ledgertest.Files {
	return ledgertest.Files{
		"market.toml": `[market]
name = "Invented <b>Exchange</b>"
currency = "KZT"
timezone = "Asia/Almaty"

[[index]]
id = "X"
name = "` + scriptName + `"
base_date = 2024-03-04
base_value = 1000
`,
		"securities.csv": "symbol,name\nA," + scriptName + "\nB," + kazakhName + "\nC," + mongolianName + "\nD," + azerbaijaniName + "\n",
		"shares.csv":     "date,symbol,shares,free_float\n2024-03-01,A,1000,1\n2024-03-01,B,1000,1\n2024-03-01,C,1000,1\n2024-03-01,D,1000,1\n",
		"baskets.csv":    "date,index,symbol\n2024-03-04,X,A\n2024-03-04,X,B\n2024-03-04,X,C\n2024-03-04,X,D\n",
		"trades.csv": tradesHeader + `1,2024-03-04 12:00:00,A,10,5
2,2024-03-04 12:00:00,B,20,5
3,2024-03-04 12:00:00,C,30,5
4,2024-03-04 12:00:00,D,40,5
5,2024-03-05 12:00:00,A,11,5
6,2024-03-05 13:00:00,A,110,5
`,
	}
}

const (
	tradesHeader = "trade_id,time,symbol,price,quantity\n"
	// nextDay has A back at 11 and B up by 5, which makes the level 1060.00.
	nextDay    = tradesHeader + "7,2024-03-06 12:00:00,A,11,5\n8,2024-03-06 12:30:00,B,25,5\n"
	excludeSix = "/committee/propose?date=2024-03-05&decision=exclude&symbol=A&trade=6"
)

// A site is a console on loopback, with a token for each role.
type site struct {
	*ledgertest.Ledger
	url     string
	secrets map[string]string
}

func open(c *console.Config) { c.Open = func(*projections.View) bool { return true } }

func serve(t *testing.T, ledger *ledgertest.Ledger, options ...func(*console.Config)) *site {
	t.Helper()
	config := console.Config{Ledger: ledger.Ledger, Logger: slog.New(slog.NewTextHandler(t.Output(), nil))}
	for _, option := range options {
		option(&config)
	}
	server := httptest.NewServer(console.New(config))
	t.Cleanup(server.Close)
	return &site{ledger, server.URL, map[string]string{}}
}

func (s *site) withTokens() *site {
	for _, g := range []commands.Grant{
		{Holder: "chair", Role: events.Committee}, {Holder: "deputy", Role: events.Committee},
		{Holder: "operator", Role: events.Operator}, {Holder: "auditor", Role: events.Reader},
	} {
		s.secrets[g.Holder] = s.Must(g).Secret
	}
	return s
}

func smallSite(t *testing.T, options ...func(*console.Config)) *site {
	t.Helper()
	return serve(t, ledgertest.New(t, small()), options...).withTokens()
}

// demoSite is the market that the demo leaves: one bad trade restated, and another still to be found.
func demoSite(t *testing.T) *site {
	t.Helper()
	dir, ledger := t.TempDir(), ledgertest.New(t)
	require.NoError(t, demo.Write(dir))
	ledger.ImportPaths(dir)
	ledger.Must(commands.Publish{})
	ledger.Must(commands.Exclude{Trades: []string{demo.BadTrade}, Resolution: events.Resolution{Reason: "Price entered in error", Minutes: "No. 7"}})
	ledger.Must(commands.Publish{Reason: "A trade was excluded"})
	return serve(t, ledger).withTokens()
}

// A client is a visitor without a script.
type client struct {
	*http.Client
	t    *testing.T
	site *site
}

type page struct {
	status     int
	header     http.Header
	path, body string
}

func (s *site) anonymous(t *testing.T) *client {
	t.Helper()
	jar, err := cookiejar.New(nil)
	require.NoError(t, err)
	return &client{&http.Client{Jar: jar}, t, s}
}

func (s *site) as(t *testing.T, holder string) *client {
	t.Helper()
	c := s.anonymous(t)
	require.Equal(t, "/", c.post("/sign-in", c.get("/sign-in").form("token", s.secrets[holder])).path)
	return c
}

func (c *client) send(method, path string, body io.Reader, headers ...string) page {
	c.t.Helper()
	request, err := http.NewRequestWithContext(c.t.Context(), method, c.site.url+path, body)
	require.NoError(c.t, err)
	for i := 0; i < len(headers); i += 2 {
		request.Header.Set(headers[i], headers[i+1])
	}
	response, err := c.Do(request)
	require.NoError(c.t, err)
	defer response.Body.Close()
	text, err := io.ReadAll(response.Body)
	require.NoError(c.t, err)
	return page{response.StatusCode, response.Header, response.Request.URL.RequestURI(), string(text)}
}

func (c *client) get(path string) page {
	c.t.Helper()
	return c.send(http.MethodGet, path, nil)
}

func (c *client) post(path string, form url.Values, headers ...string) page {
	c.t.Helper()
	return c.send(http.MethodPost, path, strings.NewReader(form.Encode()), append(headers, "Content-Type", "application/x-www-form-urlencoded")...)
}

func (c *client) upload(form url.Values, files ledgertest.Files) page {
	c.t.Helper()
	var body bytes.Buffer
	w := multipart.NewWriter(&body)
	for name := range form {
		require.NoError(c.t, w.WriteField(name, form.Get(name)))
	}
	for name, text := range files {
		part, err := w.CreateFormFile("files", name)
		require.NoError(c.t, err)
		_, err = io.WriteString(part, text)
		require.NoError(c.t, err)
	}
	require.NoError(c.t, w.Close())
	return c.send(http.MethodPost, "/import", &body, "Content-Type", w.FormDataContentType())
}

var (
	carried = regexp.MustCompile(`name="(form_token|form_key|seen|next|record)" value="([^"]*)"`)
	tags    = regexp.MustCompile(`<[^>]*>`)
	hrefs   = regexp.MustCompile(`<a [^>]*href="(/[^"#]*)`)
)

// form returns what the page's form carries unseen, with more names and values.
func (p page) form(pairs ...string) url.Values {
	values := url.Values{}
	for _, match := range carried.FindAllStringSubmatch(p.body, -1) {
		values.Set(match[1], html.UnescapeString(match[2]))
	}
	for i := 0; i < len(pairs); i += 2 {
		values.Set(pairs[i], pairs[i+1])
	}
	return values
}

func (p page) text() string {
	return strings.Join(strings.Fields(html.UnescapeString(tags.ReplaceAllString(p.body, " "))), " ")
}

func (p page) links() []string {
	var links []string
	for _, match := range hrefs.FindAllStringSubmatch(p.body, -1) {
		links = append(links, html.UnescapeString(match[1]))
	}
	return links
}
