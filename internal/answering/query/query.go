// Package query lists the questions that the doors offer, and turns each answer into a report.
//
// The command line, the HTTP API and the console's downloads are all made from this one list, so a new
// question needs no new code in any of them. Nothing here calculates.
package query

import (
	"context"
	"slices"

	"github.com/indexledger/indexledger/commands"
	"github.com/indexledger/indexledger/events/store"
	"github.com/indexledger/indexledger/internal/answering/report"
	"github.com/indexledger/indexledger/projections"
)

// A Query is one question.
type Query struct {
	Name    string
	Summary string // one line
	Detail  string
	Example string // command lines
	Index   Need   // whether it is asked of an index
	Params  []Param
	Run     func(ctx context.Context, s Source, a Args) (report.Report, error)
}

// A Need says whether an argument must be given.
type Need uint8

// The needs.
const (
	Never Need = iota
	Optional
	Required
)

// A Source is what a question is asked of.
type Source struct {
	View   *projections.View
	Log    *store.Log       // for the root
	Ledger *commands.Ledger // to be verified

	Catalogues string // a folder of corrections to the languages, or ""
}

// KnownAt returns the source as it was at a log position, an event's id or a time; "" is now.
func (s Source) KnownAt(ctx context.Context, moment string) (Source, error) {
	if moment == "" {
		return s, nil
	}
	position, err := s.View.Locate(moment)
	if err == nil {
		s.View, err = s.View.At(ctx, position)
	}
	return s, err
}

// All returns every question, in the order in which help lists them.
func All() []Query {
	return []Query{
		status, series, constituents, explain, ticks, divisors, closes, trades, parameters, rulebookText,
		contributions, statistics, simulate,
		review, alerts, restatements, diff, proposals, eventLog, layouts,
		register, dossier,
		today, pastBulletin, notices, securities, actions, counts, calendar, baskets, policy,
	}
}

// Named returns the question with that name.
func Named(name string) (Query, bool) {
	all := All()
	if i := slices.IndexFunc(all, func(q Query) bool { return q.Name == name }); i >= 0 {
		return all[i], true
	}
	return Query{}, false
}
