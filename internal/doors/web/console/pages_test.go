package console_test

import (
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/indexledger/indexledger/commands"
	"github.com/indexledger/indexledger/internal/testsupport/ledgertest"
	"github.com/indexledger/indexledger/internal/testsupport/testenv"
)

// walk follows links from a page, and returns the first few pages of each sort that it finds.
func (c *client) walk(start string) []page {
	c.t.Helper()
	var pages []page
	seen, sorts := map[string]bool{}, map[string]int{}
	for queue := []string{start}; len(queue) > 0; queue = queue[1:] {
		path, _, _ := strings.Cut(queue[0], "?")
		sort := strings.TrimRight(path, "0123456789")
		if seen[queue[0]] || sorts[sort] == 3 {
			continue
		}
		seen[queue[0]] = true
		sorts[sort]++
		p := c.get(queue[0])
		require.Equal(c.t, http.StatusOK, p.status, "%s: %s", queue[0], p.text())
		if strings.HasPrefix(p.header.Get("Content-Type"), "text/html") {
			pages, queue = append(pages, p), append(queue, p.links()...)
		}
	}
	return pages
}

func TestOnEveryPageTextStaysText(t *testing.T) {
	t.Parallel()
	s := smallSite(t)
	s.Must(commands.Publish{})
	resolution := ledgertest.Resolution
	resolution.Reason = scriptName
	s.Must(commands.Exclude{Trades: []string{"6"}, Resolution: resolution})

	pages := s.as(t, "chair").walk("/")
	require.Greater(t, len(pages), 15)
	for _, p := range pages {
		assert.NotContains(t, p.body, scriptName, p.path)
		assert.NotContains(t, p.body, "<b>Exchange", p.path)
		assert.NotRegexp(t, "\\s--[a-z]|`|Merkle", p.text(), "%s speaks as the terminal does", p.path)
		assert.NotRegexp(t, `(src|href|action)="(https?:)?//`, p.body, "%s asks nothing of another site", p.path)
		assert.Contains(t, p.header.Get("Content-Security-Policy"), "default-src 'none'", p.path)
		assert.NotContains(t, p.header.Get("Content-Security-Policy"), "unsafe", p.path)
	}
}

func TestEveryLinkKeepsTheMoment(t *testing.T) {
	t.Parallel()
	s := smallSite(t, open)
	then := strconv.FormatInt(s.Now().Position(), 10)
	s.Must(commands.Exclude{Trades: []string{"6"}, Resolution: ledgertest.Resolution})

	for _, p := range s.anonymous(t).walk("/?known_at=" + then) {
		here, err := url.Parse(p.path)
		require.NoError(t, err)
		if here.Query().Get("known_at") != then || here.Path == "/sign-in" {
			continue // reached by "Return to the present", or by an event's link to another moment
		}
		assert.Contains(t, p.text(), "One later event is left out", p.path)
		leaving := slices.DeleteFunc(p.links(), func(link string) bool { return strings.Contains(link, "known_at") })
		for _, link := range leaving {
			assert.True(t, strings.HasPrefix(link, here.Path), "%s loses the moment at %s", p.path, link)
		}
	}
	assert.Contains(t, s.anonymous(t).get("/?known_at="+then).text(), "2,000.00")
	assert.NotContains(t, s.anonymous(t).get("/").text(), "2,000.00")
}

func TestEveryKindOfIndexHasItsPages(t *testing.T) {
	t.Parallel()
	for _, name := range []string{"aix", "kase-bonds", "kase-market"} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			ledger := ledgertest.New(t)
			ledger.ImportPaths(testenv.Root("testdata", "cases", name, "input"))
			c := serve(t, ledger, open).anonymous(t)
			for _, x := range ledger.Now().Market().Indices() {
				for _, page := range []string{"", "/day", "/review"} {
					assert.Equal(t, http.StatusOK, c.get("/indices/"+x.ID+page).status, x.ID+page)
				}
			}
		})
	}
}

func TestEmptyAndErrorPagesSayWhatToDo(t *testing.T) {
	t.Parallel()
	empty := serve(t, ledgertest.New(t), open).anonymous(t)
	assert.Contains(t, empty.walk("/")[0].text(), "No index is defined yet")

	c := smallSite(t, open).anonymous(t)
	for path, want := range map[string]struct {
		status int
		text   string
	}{
		"/nowhere":                       {http.StatusNotFound, "start from the indices"},
		"/indices/Y":                     {http.StatusNotFound, "X"},
		"/indices/X/day?date=2024-03-03": {http.StatusNotFound, "2024-03-04"},
		"/indices/X/day?date=soon":       {http.StatusBadRequest, "date"},
		"/?known_at=whenever":            {http.StatusBadRequest, "try this page as it is now"},
	} {
		p := c.get(path)
		assert.Equal(t, want.status, p.status, path)
		assert.Contains(t, p.text(), want.text, path)
	}
}

func TestADownloadIsTheCommandLinesAnswer(t *testing.T) {
	t.Parallel()
	p := smallSite(t, open).anonymous(t).get("/downloads/series?index=X&format=csv")
	assert.Equal(t, "attachment; filename=X-series.csv", p.header.Get("Content-Disposition"))
	assert.Contains(t, p.body, "\n2024-03-05,2000.00,+1000.00,+100.00,")
}
