package console

import (
	"crypto/hmac"
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"slices"

	"github.com/indexledger/indexledger/commands"
	"github.com/indexledger/indexledger/events"
)

const (
	maxFormBytes   = 64 << 10
	maxUploadBytes = 256 << 20
	uploadInMemory = 8 << 20 // the rest waits on disk
)

// A permission lists the roles that may do something, and the message for everyone else.
type permission struct {
	roles []events.Role
	text  string
}

var (
	mayDecide       = permission{[]events.Role{events.Committee}, "Only a member of the committee can propose, approve or reject a decision."}
	mayPublish      = permission{[]events.Role{events.Committee, events.Operator}, "Only an operator or a member of the committee can publish."}
	mayProposeUsers = permission{[]events.Role{events.Committee, events.Operator}, "Only an operator or a member of the committee can propose a change of users."}
	maySettle       = permission{[]events.Role{events.Committee, events.Operator}, "Only a member of the committee can approve or reject a proposal."} // an operator may withdraw their own
	mayImport       = permission{[]events.Role{events.Operator}, "Only an operator can import."}
)

// A denial says why the user cannot do something, and links to the remedy.
type denial struct{ Text, Action, Href string }

// deny returns why the user lacks a permission, or nil if they have it.
func (rq *request) deny(p permission) *denial {
	switch {
	case rq.ReadOnly:
		return &denial{Text: "This copy of the ledger is read-only. Changes are made on the exchange's own."}
	case rq.Past:
		return &denial{"Nothing can be previewed or recorded while the console shows an earlier moment.", "Return to the present", rq.Present()}
	case rq.SettingUp && p.text != mayImport.text:
		return &denial{"The ledger has no users yet.", "Finish setting it up", "/setup"}
	case !slices.Contains(p.roles, rq.Token.Role):
		return &denial{p.text, "Sign in as one", rq.SignInLink()}
	}
	return nil
}

// read wraps a page with the check that the user may read, and applies the known_at parameter.
func read(page func(*request) error) func(*request) error {
	return func(rq *request) error {
		if !rq.MayRead {
			return rq.redirect(rq.SignInLink())
		}
		if rq.SettingUp && rq.r.URL.Path == "/" {
			return rq.redirect("/setup")
		}
		if err := rq.applyKnownAt(); err != nil {
			return err
		}
		return page(rq)
	}
}

// write wraps a form's handler with the permission check and the CSRF check.
func write(p permission, limit int64, page func(*request) error) func(*request) error {
	return func(rq *request) error {
		if b := rq.deny(p); b != nil {
			return problem{http.StatusForbidden, b.Text}
		}
		err := rq.readForm(limit, rq.secret)
		if form := rq.r.MultipartForm; form != nil {
			defer form.RemoveAll() //nolint:errcheck // temporary files; the answer stands either way
		}
		if err != nil {
			return err
		}
		return page(rq)
	}
}

// readForm reads the request's body, and checks its form token against a secret that another site cannot know.
func (rq *request) readForm(limit int64, secret string) error {
	rq.r.Body, rq.r.Form = http.MaxBytesReader(rq.w, rq.r.Body, limit), nil
	err := rq.r.ParseForm()
	if err == nil {
		err = rq.r.ParseMultipartForm(uploadInMemory)
	}
	if _, tooLarge := errors.AsType[*http.MaxBytesError](err); tooLarge {
		return problem{http.StatusRequestEntityTooLarge, fmt.Sprintf("That is more than the %s bytes that this form takes, so nothing was recorded. "+
			"Send less at once; files can be gzipped.", count(limit))}
	}
	if err != nil && !errors.Is(err, http.ErrNotMultipart) {
		return problem{http.StatusBadRequest, "The form did not arrive whole, so nothing was recorded. Send it again."}
	}
	if secret == "" || !hmac.Equal([]byte(rq.r.PostForm.Get("form_token")), []byte(formToken(secret))) {
		return problem{http.StatusForbidden, "That form is from an earlier sign-in or from another site, so nothing was done. Reload its page, and send it again."}
	}
	return nil
}

func formToken(secret string) string {
	mac := hmac.New(sha256.New, []byte(secret))
	mac.Write([]byte("indexledger console form"))
	return hex.EncodeToString(mac.Sum(nil))
}

// FormToken returns the CSRF token of the session.
func (rq *request) FormToken() string { return formToken(rq.secret) }

// FormKey returns a fresh idempotency key for a form.
func (rq *request) FormKey() string { return rand.Text() }

// writeRequest returns the posted form's write request. Its idempotency key covers the form's content, so a
// double submit records once and an edited form records anew. More is other content, such as file hashes.
func (rq *request) writeRequest(more ...string) commands.Request {
	r := commands.Request{Actor: rq.Token.Holder, Token: rq.secret}
	if rq.SettingUp {
		r.Token = "" // the secret is only that of the forms
	}
	if rq.Field("form_key") != "" {
		r.Fingerprint = fingerprint(append(more, rq.r.URL.Path, rq.r.Form.Encode())...)
		r.Key = "console-" + r.Fingerprint[:32]
	}
	return r
}

func fingerprint(parts ...string) string {
	sum := sha256.Sum256([]byte(url.Values{"": parts}.Encode()))
	return hex.EncodeToString(sum[:])
}

// preview returns what a command would do now. Its actor's name is made up on the spot, so that
// it is never taken for a proposer's.
func (rq *request) preview(c commands.Command) (commands.Receipt, error) {
	return rq.Ledger.Do(rq.ctx, commands.Request{Actor: "preview " + rq.FormKey(), DryRun: true}, c)
}
