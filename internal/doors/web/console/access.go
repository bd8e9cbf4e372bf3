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

// A power is something that only some roles may do.
type power struct {
	roles []events.Role
	text  string
}

var (
	mayDecide  = power{[]events.Role{events.Committee}, "Only a member of the committee can propose, approve or reject a decision."}
	mayPublish = power{[]events.Role{events.Committee, events.Operator}, "Only an operator or a member of the committee can publish."}
	mayImport  = power{[]events.Role{events.Operator}, "Only an operator can import."}
)

// A bar says why the visitor cannot do something, and where to go about it.
type bar struct{ Text, Action, Href string }

// barTo returns nil if the visitor has the power here and now.
func (v *visit) barTo(p power) *bar {
	switch {
	case v.ReadOnly:
		return &bar{Text: "This copy of the ledger is read-only. Changes are made on the exchange's own."}
	case v.Past:
		return &bar{"Nothing can be previewed or recorded while the console shows an earlier moment.", "Return to the present", v.Present()}
	case !slices.Contains(p.roles, v.Token.Role):
		return &bar{p.text, "Sign in as one", v.SignInLink()}
	}
	return nil
}

// read admits those who may read, and takes the page to the chosen moment.
func read(page func(*visit) error) func(*visit) error {
	return func(v *visit) error {
		if !v.Admitted {
			return v.redirect(v.SignInLink())
		}
		if err := v.travel(); err != nil {
			return err
		}
		return page(v)
	}
}

// write admits a form only from a visitor with the power, and only if the console gave it to them.
func write(p power, limit int64, page func(*visit) error) func(*visit) error {
	return func(v *visit) error {
		if b := v.barTo(p); b != nil {
			return problem{http.StatusForbidden, b.Text}
		}
		err := v.readForm(limit, v.secret)
		if form := v.r.MultipartForm; form != nil {
			defer form.RemoveAll() //nolint:errcheck // temporary files; the answer stands either way
		}
		if err != nil {
			return err
		}
		return page(v)
	}
}

// readForm reads the request's body, and checks its form token against a secret that another site cannot know.
func (v *visit) readForm(limit int64, secret string) error {
	v.r.Body, v.r.Form = http.MaxBytesReader(v.w, v.r.Body, limit), nil
	err := v.r.ParseForm()
	if err == nil {
		err = v.r.ParseMultipartForm(uploadInMemory)
	}
	if _, tooLarge := errors.AsType[*http.MaxBytesError](err); tooLarge {
		return problem{http.StatusRequestEntityTooLarge, fmt.Sprintf("That is more than the %s bytes that this form takes, so nothing was recorded. "+
			"Send less at once; files can be gzipped, or imported at the command line.", count(limit))}
	}
	if err != nil && !errors.Is(err, http.ErrNotMultipart) {
		return problem{http.StatusBadRequest, "The form did not arrive whole, so nothing was recorded. Send it again."}
	}
	if secret == "" || !hmac.Equal([]byte(v.r.PostForm.Get("form_token")), []byte(formToken(secret))) {
		return problem{http.StatusForbidden, "That form is from an earlier sign-in or from another site, so nothing was done. Reload its page, and send it again."}
	}
	return nil
}

func formToken(secret string) string {
	mac := hmac.New(sha256.New, []byte(secret))
	mac.Write([]byte("indexledger console form"))
	return hex.EncodeToString(mac.Sum(nil))
}

// FormToken returns what shows a form to be the console's own.
func (v *visit) FormToken() string { return formToken(v.secret) }

// FormKey returns what tells one copy of a form from another.
func (v *visit) FormKey() string { return rand.Text() }

// request returns that of the posted form. Sent twice, it records once; changed and sent again, it is
// a new request. More is whatever else the form carried, such as the hashes of its files.
func (v *visit) request(more ...string) commands.Request {
	r := commands.Request{Actor: v.Token.Holder}
	if v.Field("form_key") != "" {
		r.Fingerprint = fingerprint(append(more, v.r.URL.Path, v.r.Form.Encode())...)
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
func (v *visit) preview(c commands.Command) (commands.Receipt, error) {
	return v.Ledger.Do(v.ctx, commands.Request{Actor: "preview " + v.FormKey(), DryRun: true}, c)
}
