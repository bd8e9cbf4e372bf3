package console

import (
	"cmp"
	"fmt"
	"iter"
	"slices"
	"strings"

	"github.com/indexledger/indexledger/commands"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/events/store"
	"github.com/indexledger/indexledger/internal/base/private"
	"github.com/indexledger/indexledger/internal/doors/feed"
	"github.com/indexledger/indexledger/projections"
)

// A pastImport is a write that came from files or from a form.
type pastImport struct {
	projections.Provenance // of its first event
	Files, Rows            string
	Voided                 bool // whether its last event is
}

const (
	shownImports = 15
	// searchedWrites bounds the look back for imports, since a live feed makes thousands of writes a day.
	searchedWrites = 20_000
)

func (rq *request) recentImports() ([]pastImport, error) {
	var imports []pastImport
	searched := 0
	for batches, err := range rq.writesBackward() {
		if searched++; err != nil || searched > searchedWrites || len(imports) == shownImports {
			return imports, err
		}
		first := batches[0].First
		batches = slices.DeleteFunc(slices.Clone(batches), func(h store.Header) bool {
			return h.Source == "" || h.Source == feed.Source || h.Type == events.TypeProposal || h.Type == events.TypeCorrection
		})
		if len(batches) == 0 || rq.view.Provenance(first).Type == events.TypeVerdict {
			continue
		}
		var files, rows []string
		counts := map[events.Type]int64{}
		for _, h := range batches {
			files, counts[h.Type] = append(files, h.Source), counts[h.Type]+h.Count
		}
		for _, of := range events.Types() {
			if counts[of] > 0 {
				rows = append(rows, fmt.Sprintf("%s %s", count(counts[of]), of))
			}
		}
		const named = 3
		if files = slices.Compact(slices.Sorted(slices.Values(files))); len(files) > named {
			files = append(files[:named:named], fmt.Sprintf("and %d more", len(files)-named))
		}
		voided := rq.view.ReferenceData().VoidedBy(batches[len(batches)-1].Last()) != 0
		imports = append(imports, pastImport{rq.view.Provenance(first), strings.Join(files, ", "), "Rows: " + strings.Join(rows, ", "), voided})
	}
	return imports, nil
}

func (rq *request) imports() error {
	list, err := rq.recentImports()
	if err != nil {
		return err
	}
	return rq.render("imports", struct {
		*request
		Imports []pastImport
	}{rq, list})
}

type undoPage struct {
	*request
	Import   projections.Provenance
	Effect   *reportView // nil if it would be refused
	NeedsTwo string      // why it would be a proposal, if it would
	Denied   *denial
}

// undoForm shows what undoing an import would do, above the form that does it.
func (rq *request) undoForm() error {
	position, err := rq.view.Find(rq.Field("event"))
	if err != nil {
		return err
	}
	page := undoPage{request: rq, Import: rq.view.Provenance(position), Denied: rq.deny(mayImport)}
	if !rq.Past {
		// Whether it takes two depends on who asks, so the preview is the user's own.
		request := commands.Request{Actor: cmp.Or(rq.Token.Holder, page.Import.Actor), DryRun: true}
		receipt, err := rq.Ledger.Do(rq.ctx, request, commands.UndoImport{Event: rq.Field("event"), Reason: "to be given"})
		if err == nil {
			page.Effect, err = rq.effectView(receipt)
		}
		if receipt.Proposal != nil {
			page.NeedsTwo = receipt.Proposal.Why
		}
		if err := rq.showProblem(err); err != nil {
			return err
		}
	}
	return rq.render("undo", page)
}

func (rq *request) undo() error {
	receipt, err := rq.Ledger.Do(rq.ctx, rq.writeRequest(), commands.UndoImport{Event: rq.Field("event"), Reason: rq.Field("reason")})
	if err != nil {
		if err := rq.showProblem(err); err != nil {
			return err
		}
		return rq.undoForm()
	}
	if err := rq.refresh(); err != nil {
		return err
	}
	if rq.proposed(receipt) {
		return rq.redirect(proposalPath(receipt.First))
	}
	return rq.redirect(rq.Link("/import/recent", "undone", receipt.First))
}

// writesBackward yields the batches of each of the latest writes, the latest write first.
func (rq *request) writesBackward() iter.Seq2[[]store.Header, error] {
	return func(yield func([]store.Header, error) bool) {
		var batches []store.Header
		for h, err := range private.Of(rq.view).Batches(rq.ctx, projections.Filter{NewestFirst: true}) {
			if err != nil {
				yield(nil, err)
				return
			}
			if batches = append(batches, h); h.First != h.Write {
				continue
			}
			slices.Reverse(batches)
			if !yield(batches, nil) {
				return
			}
			batches = nil
		}
	}
}
