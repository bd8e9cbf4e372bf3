package console

import (
	"crypto/rand"
	"net/http"

	"github.com/indexledger/indexledger/commands"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/answering/query"
	"github.com/indexledger/indexledger/projections"
)

type usersPage struct {
	*request
	Users          []events.Token
	TwoPerson      bool
	Denied, NoVote *denial // of proposing users, and of setting the policy
	New            *newUser
	Proposal       int64 // that the new user waits for
}

// A newUser is one whose secret is shown, this once.
type newUser struct {
	commands.Grant
	Secret string
}

func (rq *request) usersPage() usersPage {
	market := rq.view.ReferenceData()
	return usersPage{request: rq, Users: market.Tokens(), TwoPerson: market.TwoPerson(), Denied: rq.deny(mayProposeUsers), NoVote: rq.deny(mayDecide)}
}

func (rq *request) users() error { return rq.render("users", rq.usersPage()) }

// changeUsers proposes a token or a revocation, whatever the policy: a member who could make a token alone
// could approve their own proposals with it.
func (rq *request) changeUsers() error {
	request, grant := rq.writeRequest(), commands.Grant{Holder: rq.Field("holder"), Role: events.Role(rq.Field("role"))}
	request.TwoPerson = true
	var c commands.Command = grant
	if holder := rq.Field("revoke"); holder != "" {
		c = commands.Revoke{Holder: holder}
	}
	receipt, err := rq.Ledger.Do(rq.ctx, request, c)
	if err == nil && receipt.Secret == "" {
		return rq.redirect(proposalPath(receipt.First))
	}
	page := rq.usersPage()
	if err == nil {
		page.New, page.Proposal = &newUser{grant, receipt.Secret}, receipt.First
	}
	if err := rq.showProblem(err); err != nil {
		return err
	}
	return rq.render("users", page)
}

func (rq *request) setPolicy() error {
	state := rq.Field("two_person")
	if state != "on" && state != "off" {
		return query.Invalid("the policy is on or off")
	}
	receipt, err := rq.Ledger.Do(rq.ctx, rq.writeRequest(), commands.SetPolicy{TwoPerson: state == "on", Reason: rq.Field("reason")})
	switch {
	case err != nil:
		if err := rq.showProblem(err); err != nil {
			return err
		}
		return rq.users()
	case state == "off" && receipt.First != 0:
		return rq.redirect(proposalPath(receipt.First))
	}
	return rq.redirect("/users")
}

// setupActor is recorded for what is done before the ledger has users.
const setupActor = "setup"

// beginSetup lets whoever reaches the server import and make the first users, if the server was started for
// that and the ledger has never had a token.
func (rq *request) beginSetup() error {
	if !rq.Setup || !rq.MayRead || rq.Token.Holder != "" {
		return nil
	}
	tokens, err := rq.latest.Entries(rq.ctx, projections.Filter{Type: events.TypeToken})
	if err != nil {
		return err
	}
	for _, err := range tokens {
		return err
	}
	if rq.secret = rq.cookie(formCookie); rq.secret == "" {
		rq.secret = rand.Text()
		rq.setCookie(formCookie, rq.secret)
	}
	rq.setCookie(probeCookie, "1")
	rq.SettingUp, rq.Token = true, events.Token{Holder: setupActor, Role: events.Operator}
	return nil
}

type setupPage struct {
	*request
	Standings  []projections.Standing
	Securities int
	Users      []newUser // once they are made
}

func (rq *request) setup() error {
	if !rq.SettingUp {
		return rq.redirect(rq.Link("/"))
	}
	return rq.renderSetup(nil)
}

func (rq *request) renderSetup(users []newUser) error {
	standings, err := rq.view.Standings(rq.ctx)
	if err != nil {
		return err
	}
	return rq.render("setup", setupPage{rq, standings, len(rq.view.ReferenceData().Securities()), users})
}

// finishSetup makes the first users in one write, shows their secrets, and signs in as the operator.
func (rq *request) finishSetup() error {
	if !rq.SettingUp {
		return problem{http.StatusForbidden, "The ledger is set up already. Sign in with your token."}
	}
	c := commands.SetUp{TwoPerson: rq.Field("two_person") == "on"}
	for _, user := range []commands.Grant{
		{Holder: rq.Field("operator"), Role: events.Operator}, {Holder: rq.Field("chair"), Role: events.Committee}, {Holder: rq.Field("deputy"), Role: events.Committee},
	} {
		if c.Users = append(c.Users, user); user.Holder == "" {
			rq.status, rq.Problem = http.StatusUnprocessableEntity, []string{"Name the operator and both members."}
			return rq.renderSetup(nil)
		}
	}
	if reader := rq.Field("reader"); reader != "" {
		c.Users = append(c.Users, commands.Grant{Holder: reader, Role: events.Reader})
	}
	receipt, err := rq.Ledger.Do(rq.ctx, commands.Request{Actor: setupActor}, c)
	if err != nil {
		if err := rq.showProblem(err); err != nil {
			return err
		}
		return rq.renderSetup(nil)
	}
	var users []newUser
	for i, user := range c.Users {
		users = append(users, newUser{user, receipt.Secrets[i]})
	}
	rq.startSession(users[0].Secret)
	rq.SettingUp, rq.Token, rq.secret = false, events.Token{Holder: users[0].Holder, Role: events.Operator}, users[0].Secret
	// Whatever else fails now, the secrets must be shown, so the page asks nothing more of the ledger.
	return rq.render("setup", setupPage{request: rq, Users: users})
}
