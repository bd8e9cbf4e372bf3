package console_test

import (
	"net/http"
	"net/url"
	"strconv"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/indexledger/indexledger/commands"
	"github.com/indexledger/indexledger/internal/doors/web/console"
	"github.com/indexledger/indexledger/internal/testsupport/ledgertest"
)

func TestNothingIsShownWithoutAToken(t *testing.T) {
	t.Parallel()
	c := smallSite(t).anonymous(t)
	for _, path := range []string{"/", "/live", "/indices/X", "/indices/X/day", "/log", "/events/1", "/committee", "/downloads/series?index=X&format=csv"} {
		p := c.get(path)
		assert.Regexp(t, "^/sign-in", p.path, path)
		assert.NotContains(t, p.body, "Invented", "not even the market's name")
	}
	refused := c.post("/sign-in", c.get("/sign-in").form("token", "ixl_mistyped"))
	assert.Equal(t, http.StatusForbidden, refused.status)
	assert.Contains(t, refused.text(), "That token is not known")
}

func TestSigningInLeadsBackButNeverAway(t *testing.T) {
	t.Parallel()
	s := smallSite(t)
	for next, want := range map[string]string{
		"/log?type=trade": "/log?type=trade", "//elsewhere.invalid": "/", `/\elsewhere.invalid`: "/", "https://elsewhere.invalid": "/",
	} {
		c := s.anonymous(t)
		form := c.get("/sign-in").form("token", s.secrets["auditor"], "next", next)
		c.CheckRedirect = func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }
		assert.Equal(t, want, c.post("/sign-in", form).header.Get("Location"), next)
	}
}

func TestTheCookieIsSecureOverTLSAndDiesWithItsToken(t *testing.T) {
	t.Parallel()
	s := smallSite(t)
	c := s.anonymous(t)
	form := c.get("/sign-in").form("token", s.secrets["chair"])
	c.CheckRedirect = func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }
	cookie, err := http.ParseSetCookie(c.post("/sign-in", form, "X-Forwarded-Proto", "https").header.Get("Set-Cookie"))
	require.NoError(t, err)
	assert.Equal(t, "__Host-indexledger", cookie.Name)
	assert.True(t, cookie.Secure && cookie.HttpOnly && cookie.SameSite == http.SameSiteLaxMode, cookie)

	chair, before := s.as(t, "chair"), strconv.FormatInt(s.Now().Position(), 10)
	s.Must(commands.Revoke{Holder: "chair"})
	assert.Regexp(t, "^/sign-in", chair.get("/?known_at="+before).path, "going back in the log brings no token back")
}

func TestAFormFromElsewhereRecordsNothing(t *testing.T) {
	t.Parallel()
	s := smallSite(t)
	chair, before := s.as(t, "chair"), s.Now().Position()
	own := func(pairs ...string) url.Values {
		return chair.get(excludeSix).form(append(pairs, "reason", "A slipped digit", "minutes", "No. 1")...)
	}
	for name, p := range map[string]page{
		"no form token":      chair.post(excludeSix, own("form_token", "")),
		"another's":          chair.post(excludeSix, own("form_token", s.as(t, "deputy").get(excludeSix).form().Get("form_token"))),
		"another site":       chair.post(excludeSix, own(), "Sec-Fetch-Site", "cross-site"),
		"an old browser's":   chair.post(excludeSix, own(), "Origin", "https://elsewhere.invalid"),
		"a sign-in as other": chair.post("/sign-in", url.Values{"token": {s.secrets["deputy"]}}),
	} {
		assert.Equal(t, http.StatusForbidden, p.status, name)
	}
	assert.Equal(t, before, s.Now().Position())
	assert.Contains(t, chair.post(excludeSix, own()).text(), "Proposed by chair")
}

func TestEachWriteNeedsItsRole(t *testing.T) {
	t.Parallel()
	for _, w := range []struct {
		path    string
		allowed []string
	}{
		{excludeSix, []string{"chair"}},
		{"/committee/proposals/1", []string{"chair", "operator"}}, // who may withdraw their own
		{"/today/acknowledge", []string{"chair", "operator"}},
		{"/users", []string{"chair", "operator"}},
		{"/users/policy", []string{"chair"}},
		{"/market/actions", []string{"operator"}},
		{"/import/undo", []string{"operator"}},
		{"/setup", nil},
		{"/committee/publish", []string{"chair", "operator"}},
		{"/import", []string{"operator"}},
	} {
		s := smallSite(t, open)
		assert.Equal(t, http.StatusForbidden, s.anonymous(t).post(w.path, nil).status, "a visitor at %s", w.path)
		var admitted []string
		for _, holder := range []string{"auditor", "chair", "operator"} {
			if c := s.as(t, holder); c.post(w.path, c.get("/").form()).status != http.StatusForbidden {
				admitted = append(admitted, holder)
			}
		}
		assert.Equal(t, w.allowed, admitted, w.path)
	}
}

func TestAReadOnlyConsoleRecordsNothing(t *testing.T) {
	t.Parallel()
	operator := smallSite(t, func(c *console.Config) { c.ReadOnly = true }).as(t, "operator")
	p := operator.upload(operator.get("/").form(), ledgertest.Files{"trades.csv": nextDay})
	assert.Equal(t, http.StatusForbidden, p.status)
	assert.Contains(t, p.text(), "read-only")
}
