package console

import (
	"cmp"
	"crypto/rand"
	"net/http"
	"net/url"
	"strings"
	"time"
	"unicode"

	"github.com/indexledger/indexledger/commands"
)

const (
	// A browser takes a __Host- cookie only if it is Secure and from this very host.
	secureCookie = "__Host-indexledger"
	plainCookie  = "indexledger"
	// The sign-in page sets the next two. The first is the secret of its form token. The second is
	// Secure, so it comes back only from a browser that takes such cookies here: over plain HTTP,
	// some do on loopback and some do not.
	formCookie  = "indexledger-form"
	probeCookie = "indexledger-probe"

	sessionLength = 12 * time.Hour
)

// authenticate checks the cookie's token against the ledger as it is now, so a revocation holds at once,
// whichever moment the page shows.
func (rq *request) authenticate() {
	for _, name := range []string{secureCookie, plainCookie} {
		secret := rq.cookie(name)
		if token, ok := commands.Authenticate(rq.latest, secret); ok {
			rq.Token, rq.secret, rq.MayRead = token, secret, true
			return
		}
	}
	rq.MayRead = rq.Open != nil && rq.Open(rq.latest)
}

// SessionToken returns the token with which a browser signed in to the console, or "".
func SessionToken(r *http.Request) string {
	rq := request{r: r}
	return cmp.Or(rq.cookie(secureCookie), rq.cookie(plainCookie))
}

func (rq *request) cookie(name string) string {
	if c, err := rq.r.Cookie(name); err == nil {
		return c.Value
	}
	return ""
}

// setCookie sets a cookie or, for an empty value, removes it.
func (rq *request) setCookie(name, value string) {
	c := &http.Cookie{ //nolint:gosec // Secure wherever the browser takes it; see probeCookie
		Name: name, Value: value, Path: "/", MaxAge: int(sessionLength.Seconds()),
		HttpOnly: true, SameSite: http.SameSiteLaxMode, Secure: name == secureCookie || name == probeCookie || rq.overTLS(),
	}
	if value == "" {
		c.MaxAge = -1
	}
	http.SetCookie(rq.w, c)
}

func (rq *request) overTLS() bool {
	return rq.r.TLS != nil || rq.r.Header.Get("X-Forwarded-Proto") == "https"
}

// SignInLink returns the address of the sign-in page, which then leads back here.
func (rq *request) SignInLink() string {
	if here := rq.r.URL.RequestURI(); here != "/" && !strings.HasPrefix(here, "/sign-") {
		return address("/sign-in", url.Values{"next": {here}})
	}
	return "/sign-in"
}

// next returns where to go after signing in, which is never another site.
func (rq *request) next() string {
	next := rq.Field("next")
	if !strings.HasPrefix(next, "/") || strings.HasPrefix(next, "//") || strings.Contains(next, `\`) || strings.ContainsFunc(next, unicode.IsControl) {
		return "/"
	}
	return next
}

func (rq *request) signInForm() error {
	secret := rq.cookie(formCookie)
	if secret == "" {
		secret = rand.Text()
	}
	rq.setCookie(formCookie, secret)
	rq.setCookie(probeCookie, "1")
	return rq.render("signin", struct {
		*request
		Next, SignInToken string
	}{rq, rq.next(), formToken(secret)})
}

func (rq *request) signIn() error {
	if err := rq.readForm(maxFormBytes, rq.cookie(formCookie)); err != nil {
		return err
	}
	secret := strings.TrimSpace(rq.r.PostForm.Get("token"))
	if _, ok := commands.Authenticate(rq.latest, secret); !ok {
		rq.status, rq.Problem = http.StatusForbidden, []string{"That token is not known, or has been revoked. Paste it whole, or ask the operator for a new one."}
		return rq.signInForm()
	}
	rq.startSession(secret)
	return rq.redirect(rq.next())
}

func (rq *request) startSession(secret string) {
	rq.clearSession()
	if rq.overTLS() || rq.cookie(probeCookie) != "" {
		rq.setCookie(secureCookie, secret)
	} else {
		rq.setCookie(plainCookie, secret)
	}
}

func (rq *request) signOut() error {
	if rq.secret != "" {
		if err := rq.readForm(maxFormBytes, rq.secret); err != nil {
			return err
		}
		rq.clearSession()
	}
	return rq.redirect("/sign-in")
}

// clearSession removes the cookies of an earlier sign-in.
func (rq *request) clearSession() {
	for _, name := range []string{secureCookie, plainCookie} {
		if rq.cookie(name) != "" {
			rq.setCookie(name, "")
		}
	}
}
