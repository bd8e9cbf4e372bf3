package web

import (
	"net"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/indexledger/indexledger/commands"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/doors/web/console"
	"github.com/indexledger/indexledger/projections"
)

// A permission says which roles may use a route.
type permission struct {
	roles  []events.Role
	writes bool
}

var (
	readers    = permission{roles: []events.Role{events.Reader, events.Operator, events.Committee}}
	operators  = permission{roles: []events.Role{events.Operator}, writes: true}
	committee  = permission{roles: []events.Role{events.Committee}, writes: true}
	publishers = permission{roles: []events.Role{events.Operator, events.Committee}, writes: true}
)

func (a permission) String() string {
	names := make([]string, len(a.roles))
	for i, role := range a.roles {
		names[i] = string(role)
	}
	return strings.Join(names, " or ")
}

// open reports whether a client may read without a token. That is never so beyond loopback, so
// revoking the last token locks everyone out instead of letting everyone in.
func (s *Server) open(view *projections.View) bool {
	return s.loopback && len(view.ReferenceData().Tokens()) == 0
}

// checkHost guards a server without tokens against DNS rebinding. With tokens it is not needed, since
// a foreign page has none, and a proxy may then pass on any Host.
func (s *Server) checkHost(r *http.Request) error {
	if !s.loopback || isLocal(r.Host) {
		return nil
	}
	view, err := s.config.Ledger.View(r.Context())
	if err == nil && s.open(view) {
		return problem(http.StatusForbidden, "the ledger has no tokens, so this server answers only to localhost and to loopback addresses")
	}
	return err
}

func isLocal(host string) bool {
	name := (&url.URL{Host: host}).Hostname()
	return strings.EqualFold(name, "localhost") || net.ParseIP(name).IsLoopback()
}

// accessToken is the parameter of RFC 6750 for a client that cannot set a header.
const accessToken = "access_token"

func bearer(r *http.Request) string {
	if scheme, secret, _ := strings.Cut(r.Header.Get("Authorization"), " "); strings.EqualFold(scheme, "Bearer") {
		return strings.TrimSpace(secret)
	}
	return ""
}

// secretOf returns a request's token. A browser's EventSource can set no header, so the stream also takes
// one from the URL, or from the console's cookie.
func secretOf(r *http.Request) (secret string, inURL bool) {
	if r.URL.Path != streamPath || r.Header.Get("Authorization") != "" {
		return bearer(r), false
	}
	if secret := r.URL.Query().Get(accessToken); secret != "" {
		return secret, true
	}
	return console.SessionToken(r), false
}

// authorize checks a request's token and returns its holder, which is empty on a server without tokens.
func (s *Server) authorize(r *http.Request, view *projections.View, need permission) (holder string, err error) {
	secret, inURL := secretOf(r)
	if secret == "" && r.Header.Get("Authorization") == "" && s.open(view) && isLocal(r.Host) {
		if need.writes {
			return "", problem(http.StatusForbidden, "the ledger has no tokens, so this server is read-only; make one with `indexledger token add`")
		}
		return "", nil
	}
	if secret == "" {
		return "", problem(http.StatusUnauthorized, "send a token, in the header Authorization: Bearer TOKEN")
	}
	token, known := commands.Authenticate(view, secret)
	switch {
	case !known:
		return "", problem(http.StatusUnauthorized, "that token is unknown, or was revoked")
	case inURL && token.Role != events.Reader:
		return token.Holder, problem(http.StatusForbidden, "a URL ends up in logs, so %s takes only a reader's token", accessToken)
	case !slices.Contains(need.roles, token.Role):
		return token.Holder, problem(http.StatusForbidden, "this needs the role %s, and %s has the role %s", need, token.Holder, token.Role)
	case need.writes && s.config.ReadOnly:
		return token.Holder, problem(http.StatusForbidden, "this server has its ledger open for reading only")
	}
	return token.Holder, nil
}
