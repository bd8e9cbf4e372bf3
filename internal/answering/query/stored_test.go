package query_test

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/indexledger/indexledger/commands"
	"github.com/indexledger/indexledger/internal/answering/query"
	"github.com/indexledger/indexledger/internal/answering/report"
	"github.com/indexledger/indexledger/internal/testsupport/ledgertest"
	"github.com/indexledger/indexledger/projections"
)

var seeds = flag.Uint64("seeds", 3, "how many invented markets to compare with and without stored state")

func TestEveryAnswerIsTheSameWithStoredStateAsWithout(t *testing.T) {
	accepted := map[string]bool{}
	// In 26 a row of the published table is voided, and in 29 an action names a security that has no valid row.
	rare := []uint64{26, 29}
	for seed := range max(*seeds, slices.Max(rare)+1) {
		if seed >= *seeds && !slices.Contains(rare, seed) {
			continue
		}
		t.Run(fmt.Sprint("seed", seed), func(t *testing.T) {
			m := &market{random: rand.New(rand.NewPCG(seed, 13))}
			open := ledgertest.New
			if seed%3 == 1 {
				open = ledgertest.FirstEdition
			}
			m.Ledger = open(t, m.definition())
			require.NoError(t, m.importDays(45))
			kinds := m.kinds()
			for step, k := range append(m.random.Perm(len(kinds)), m.random.Perm(len(kinds))...) {
				if err := kinds[k].write(); err == nil {
					accepted[kinds[k].name] = true
				} else {
					t.Logf("%s was refused: %v", kinds[k].name, err)
				}
				if m.random.IntN(3) == 0 {
					require.NoError(t, m.Close())
					m.Ledger = ledgertest.At(t, m.Location)
				}
				m.compare(t, fmt.Sprintf("after step %d (%s)", step, kinds[k].name), step%16 == 15)
			}
		})
	}
	for _, kind := range new(market).kinds() {
		assert.True(t, accepted[kind.name], "no %s was accepted, so none was tested", kind.name)
	}
}

// compare asks for every series, and for one question more or all of them.
func (m *market) compare(t *testing.T, when string, all bool) {
	t.Helper()
	headers, err := m.Log().Headers(t.Context())
	require.NoError(t, err)
	replayed, err := projections.Empty(0).Extend(t.Context(), m.Log(), headers)
	require.NoError(t, err)
	stored, cold := query.Source{View: m.Now(), Log: m.Log(), Ledger: m.Ledger.Ledger}, query.Source{View: replayed, Log: m.Log(), Ledger: m.Ledger.Ledger}
	same := func(q query.Query, a query.Args, knownAt string) {
		require.Equal(t, answer(t, cold, q, a, knownAt), answer(t, stored, q, a, knownAt), "%s %+v known at %q, %s", q.Name, a, knownAt, when)
	}

	series, _ := query.Named("series")
	for _, index := range indices {
		same(series, query.Args{Index: index}, "")
	}
	questions := query.All()
	if !all {
		questions = []query.Query{questions[0], pick(m, questions...)}
	}
	for _, q := range questions {
		earlier := strconv.FormatInt(1+m.random.Int64N(replayed.Position()), 10)
		a := query.Args{Date: pick(m, 0, m.pastDay()), From: pick(m, 0, m.pastDay()), Between: []string{earlier}, Open: pick(m, true, false)}
		if a.NextOpen = pick(m, true, false); q.Index != query.Never {
			a.Index = pick(m, indices...)
		}
		if q.Name != "dossier" { // it says when it was made
			same(q, a, pick(m, "", "", earlier))
		}
	}
	if all || m.random.IntN(4) == 0 {
		_, err := m.Verify(t.Context(), commands.Trust{}, nil)
		require.NoError(t, err, when)
	}
}

func answer(t *testing.T, s query.Source, q query.Query, a query.Args, knownAt string) string {
	t.Helper()
	s, err := s.KnownAt(t.Context(), knownAt)
	require.NoError(t, err)
	var text strings.Builder
	r, err := q.Run(t.Context(), s, a)
	if err == nil {
		err = report.Write(&text, report.JSON, r)
	}
	return fmt.Sprint(strings.ReplaceAll(text.String(), "},", "},\n"), err)
}
