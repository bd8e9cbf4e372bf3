package console

import (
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

// identify checks the cookie's token against the ledger as it is now, so a revocation holds at once,
// whichever moment the page shows.
func (v *visit) identify() {
	for _, name := range []string{secureCookie, plainCookie} {
		secret := v.cookie(name)
		if token, ok := commands.Authenticate(v.latest, secret); ok {
			v.Token, v.secret, v.Admitted = token, secret, true
			return
		}
	}
	v.Admitted = v.Open != nil && v.Open(v.latest)
}

func (v *visit) cookie(name string) string {
	if c, err := v.r.Cookie(name); err == nil {
		return c.Value
	}
	return ""
}

// setCookie sets a cookie or, for an empty value, removes it.
func (v *visit) setCookie(name, value string) {
	c := &http.Cookie{ //nolint:gosec // Secure wherever the browser takes it; see probeCookie
		Name: name, Value: value, Path: "/", MaxAge: int(sessionLength.Seconds()),
		HttpOnly: true, SameSite: http.SameSiteLaxMode, Secure: name == secureCookie || name == probeCookie || v.overTLS(),
	}
	if value == "" {
		c.MaxAge = -1
	}
	http.SetCookie(v.w, c)
}

func (v *visit) overTLS() bool {
	return v.r.TLS != nil || v.r.Header.Get("X-Forwarded-Proto") == "https"
}

// SignInLink returns the address of the sign-in page, which then leads back here.
func (v *visit) SignInLink() string {
	if here := v.r.URL.RequestURI(); here != "/" && !strings.HasPrefix(here, "/sign-") {
		return address("/sign-in", url.Values{"next": {here}})
	}
	return "/sign-in"
}

// next returns where to go after signing in, which is never another site.
func (v *visit) next() string {
	next := v.Field("next")
	if !strings.HasPrefix(next, "/") || strings.HasPrefix(next, "//") || strings.Contains(next, `\`) || strings.ContainsFunc(next, unicode.IsControl) {
		return "/"
	}
	return next
}

func (v *visit) signInForm() error {
	secret := v.cookie(formCookie)
	if secret == "" {
		secret = rand.Text()
	}
	v.setCookie(formCookie, secret)
	v.setCookie(probeCookie, "1")
	return v.render("signin", struct {
		*visit
		Next, SignInToken string
	}{v, v.next(), formToken(secret)})
}

func (v *visit) signIn() error {
	if err := v.readForm(maxFormBytes, v.cookie(formCookie)); err != nil {
		return err
	}
	secret := strings.TrimSpace(v.r.PostForm.Get("token"))
	if _, ok := commands.Authenticate(v.latest, secret); !ok {
		v.status, v.Problem = http.StatusForbidden, []string{"That token is not known, or has been revoked. Paste it whole, or ask the ledger's administrator for a new one."}
		return v.signInForm()
	}
	v.forget()
	if v.overTLS() || v.cookie(probeCookie) != "" {
		v.setCookie(secureCookie, secret)
	} else {
		v.setCookie(plainCookie, secret)
	}
	return v.redirect(v.next())
}

func (v *visit) signOut() error {
	if v.secret != "" {
		if err := v.readForm(maxFormBytes, v.secret); err != nil {
			return err
		}
		v.forget()
	}
	return v.redirect("/sign-in")
}

// forget removes the cookies of an earlier sign-in.
func (v *visit) forget() {
	for _, name := range []string{secureCookie, plainCookie} {
		if v.cookie(name) != "" {
			v.setCookie(name, "")
		}
	}
}
