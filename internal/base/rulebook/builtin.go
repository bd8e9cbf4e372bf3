package rulebook

import (
	"embed"
	"fmt"
	"io/fs"
	"slices"
	"strings"
	"sync"

	"github.com/indexledger/indexledger/internal/base/edition"
)

// The files hold the texts of the latest edition. A ledger names its edition, so what an edition's texts
// say can never change; a test holds each to its digest. To correct one, add a flaw to package edition,
// edit the file, and undo the edit for earlier editions in [Rulebook.keepFlaws].
//
//go:embed builtin/*.toml
var builtinFiles embed.FS

var builtinIDs = sync.OnceValue(func() []string {
	ids, _ := fs.Glob(builtinFiles, "builtin/*.toml") // the pattern is valid
	for i, path := range ids {
		ids[i] = strings.TrimSuffix(strings.TrimPrefix(path, "builtin/"), ".toml")
	}
	slices.Sort(ids)
	return ids
})

type builtinKey struct {
	id      string
	edition int
}

// parsed holds the built-in rulebooks that were asked for, as a *Rulebook by builtinKey.
var parsed sync.Map

// builtin returns a built-in rulebook as ledgers of an edition have it, or nil.
func builtin(id string, ledgerEdition int) *Rulebook {
	key := builtinKey{id, ledgerEdition}
	if book, ok := parsed.Load(key); ok {
		return book.(*Rulebook)
	}
	if !slices.Contains(builtinIDs(), id) {
		return nil
	}
	file, _ := builtinFiles.ReadFile("builtin/" + id + ".toml")
	v, _, mistakes := Parse(string(file), nil)
	if len(mistakes) > 0 {
		panic(fmt.Sprintf("the built-in rulebook %s is wrong: %+v", id, mistakes))
	}
	v.keepFlaws(id, ledgerEdition)
	book, _ := parsed.LoadOrStore(key, v.Rulebook)
	return book.(*Rulebook)
}

// keepFlaws takes out of a built-in text what later editions put in.
func (b *Rulebook) keepFlaws(id string, ledgerEdition int) {
	w := &b.Watch
	for i := range w.Deadlines {
		d := &w.Deadlines[i]
		if edition.AnyBasketMeetsDeadline.In(ledgerEdition) {
			d.HoldsFrom, d.PricesFrom = Day{}, Day{}
		}
		if edition.AnnouncementDueNextDay.In(ledgerEdition) {
			d.Announced = false
		}
	}
	if edition.DecisionDayWeighed.In(ledgerEdition) && b.Review != nil {
		b.Review.Weighs = ReviewDate
	}
	if edition.NoShortName.In(ledgerEdition) && b.Names.CountMembers() {
		b.Names.Level = ""
	}
	if edition.DutiesUnwatched.In(ledgerEdition) {
		w.Publication, w.Disqualified = Notice{}, ""
		if w.Members > 0 {
			w.TooFew, w.Members = "", 0
		}
		if id == "aix" {
			w.AmendmentNotice = Notice{}
		}
	}
}
