package commands

import (
	"context"
	"crypto/rand"
	"crypto/sha256"
	"crypto/subtle"
	"encoding/hex"

	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/projections"
)

// A Grant gives a holder a token. The receipt has its secret, which cannot be had again.
type Grant struct {
	Holder string
	Role   events.Role
}

func (c Grant) plan(_ context.Context, p *plan) error {
	// The secret is random and long, so a plain hash cannot be reversed, and may stand in the log.
	secret := "ixl_" + rand.Text()
	if p.add(&events.Token{Holder: c.Holder, Role: c.Role, SHA256: hashOf(secret)}); !p.request.DryRun {
		p.receipt.Secret = secret
	}
	return nil
}

// A SetUp gives a ledger its first tokens, all or none, and may turn the two-person policy on with them.
type SetUp struct {
	Users     []Grant
	TwoPerson bool
}

func (c SetUp) plan(ctx context.Context, p *plan) error {
	if len(p.view.ReferenceData().Tokens()) > 0 {
		return refuse("the ledger has its first users already")
	}
	for _, user := range c.Users {
		if err := user.plan(ctx, p); err != nil {
			return err
		}
		p.receipt.Secrets, p.receipt.Secret = append(p.receipt.Secrets, p.receipt.Secret), ""
	}
	return SetPolicy{TwoPerson: c.TwoPerson}.plan(ctx, p)
}

// A Revoke ends a holder's token, on every server that shares the ledger.
type Revoke struct{ Holder string }

func (c Revoke) plan(_ context.Context, p *plan) error {
	p.add(&events.Revocation{Holder: c.Holder})
	return nil
}

// Authenticate returns the token that a secret belongs to, unless it is revoked.
func Authenticate(view *projections.View, secret string) (events.Token, bool) {
	hash := []byte(hashOf(secret))
	for _, token := range view.ReferenceData().Tokens() {
		if subtle.ConstantTimeCompare(hash, []byte(token.SHA256)) == 1 {
			return token, true
		}
	}
	return events.Token{}, false
}

func hashOf(secret string) string {
	sum := sha256.Sum256([]byte(secret))
	return hex.EncodeToString(sum[:])
}
