// Package public is the door that needs no token: the website as a folder, and as a server.
//
// It asks the projections what may be disclosed, and hands that to package site, which draws it.
// Nothing else of the ledger passes through, and nothing here calculates.
package public

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/commands"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/events/store"
	"github.com/indexledger/indexledger/internal/base/disclosed"
	"github.com/indexledger/indexledger/internal/base/locale"
	"github.com/indexledger/indexledger/internal/base/private"
	"github.com/indexledger/indexledger/internal/doors/public/site"
	"github.com/indexledger/indexledger/projections"
)

// A Source is a ledger, and how its site is to look.
type Source struct {
	Ledger     *commands.Ledger
	Languages  []string // the first has the plain addresses; English if there are none
	Catalogues string   // a folder of corrections to the languages, or ""
	Key        string   // a private key that signs the checkpoint, or "" for none

	Now func() time.Time // the clock, if not the system's
}

// A Snapshot is the site at one moment.
type Snapshot struct {
	*site.Site
	Disclosure disclosed.Disclosure
	source     Source
	state      state
}

// A state is all that a site depends on. A trade changes none of it but on a new day, since a view
// keeps its reference data for as long as only daily data and publications arrive.
type state struct {
	referenceData  *aggregate.Market
	published      int64 // the position of the latest publication
	lastDay, today events.Date
}

// look returns the ledger as it is now, and its state.
func (s Source) look(ctx context.Context) (*projections.View, state, error) {
	view, err := s.Ledger.View(ctx)
	if err != nil {
		return nil, state{}, err
	}
	now := state{referenceData: view.ReferenceData(), lastDay: view.LastDay(), today: s.today(view)}
	for latest, err := range private.Of(view).Batches(ctx, projections.Filter{Type: events.TypePublication, NewestFirst: true}) {
		now.published = latest.First
		return view, now, err
	}
	return view, now, nil
}

func (s Source) today(view *projections.View) events.Date {
	now := time.Now
	if s.Now != nil {
		now = s.Now
	}
	return events.DateOf(now().In(cmp.Or(view.ReferenceData().Zone(), time.UTC)))
}

// Check finds what is wrong with the languages, their catalogues or the key, before any work is done.
func (s Source) Check() error {
	_, err := s.locales()
	if err == nil && s.Key != "" {
		_, err = store.Checkpoint{}.Sign(s.Key)
	}
	return err
}

func (s Source) tags() []string {
	if len(s.Languages) == 0 {
		return []string{locale.English}
	}
	return s.Languages
}

func (s Source) locales() ([]*locale.Locale, error) {
	var locales []*locale.Locale
	for i, tag := range s.tags() {
		if slices.Index(s.tags(), tag) < i {
			return nil, fmt.Errorf("the language %s is named twice", tag)
		}
		l, err := locale.Load(tag, s.Catalogues)
		if err != nil {
			return nil, err
		}
		locales = append(locales, l)
	}
	return locales, nil
}

// Snapshot returns the site as the ledger now stands.
func (s Source) Snapshot(ctx context.Context) (*Snapshot, error) {
	if log := s.Ledger.Log(); log != nil {
		if _, isPack := log.Scope(); isPack {
			return nil, errors.New("a pack holds only a part of a ledger, so no site is made from one")
		}
	}
	locales, err := s.locales()
	if err != nil {
		return nil, err
	}
	view, now, err := s.look(ctx)
	if err != nil {
		return nil, err
	}
	snapshot := &Snapshot{source: s, state: now}
	var checkpoint []byte
	if s.Key != "" && view.Position() > 0 {
		if view, checkpoint, err = s.verified(ctx); err != nil {
			return nil, err
		}
	}
	if snapshot.Disclosure, err = private.Of(view).Disclose(ctx, snapshot.state.today); err != nil {
		return nil, err
	}
	snapshot.Site = site.New(snapshot.Disclosure.Market, locales, checkpoint)
	return snapshot, nil
}

// verified returns a view and its signed checkpoint. Nothing is signed that does not verify.
func (s Source) verified(ctx context.Context) (*projections.View, []byte, error) {
	v, err := s.Ledger.Verify(ctx, commands.Trust{}, nil)
	if err != nil {
		return nil, nil, fmt.Errorf("verification failed, so no checkpoint is signed: %w", err)
	}
	signed, err := v.Sign(s.Key)
	return v.View, signed, err
}

// Refresh replaces the site in a folder with the present one, and returns that. If another process
// wrote to the ledger meanwhile it does so again, since it may have replaced that one's newer site.
func (s Source) Refresh(ctx context.Context, folder string) (*Snapshot, error) {
	const mostRounds = 3
	for round := 1; ; round++ {
		snapshot, err := s.Snapshot(ctx)
		if err == nil {
			err = snapshot.Save(ctx, folder)
		}
		if err != nil {
			return nil, err
		}
		if _, now, err := s.look(ctx); now == snapshot.state || err != nil || round == mostRounds {
			return snapshot, err
		}
	}
}
