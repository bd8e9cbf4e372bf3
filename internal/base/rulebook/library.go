package rulebook

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/suggest"
)

// A Library is the rulebooks of one ledger: the built-in ones of its edition, and those in its log.
// Once filled, it is safe for concurrent use. Callers must not change what it returns.
type Library struct {
	edition  int
	recorded map[string][]Version // by id, in date order
}

// NewLibrary returns the built-in rulebooks of an edition.
func NewLibrary(edition int) *Library {
	return &Library{edition: edition, recorded: map[string][]Version{}}
}

// Add takes a recorded version. Those of one rulebook must come in date order.
//
// It returns what is wrong with the version, if anything. A first text that takes the id of a built-in
// rulebook is wrong, as it would change every past review. It is kept all the same: the id may have been
// free in the version of the program that recorded it.
func (l *Library) Add(v Version) *events.FieldError {
	if v.Effective != 0 {
		if err := l.Check(v.ID); err != nil {
			return &events.FieldError{Field: "effective", Cause: "only an existing rulebook can be amended, and " + err.Error()}
		}
	}
	l.recorded[v.ID] = append(l.recorded[v.ID], v)
	if v.Effective == 0 && !v.agreesWithBuiltin() {
		return &events.FieldError{Field: "id", Cause: v.ID + " is built in, with another text; to amend it from a date, " +
			"give effective, reason and minutes under [rulebook]; to make a rulebook of your own, give it another id"}
	}
	return nil
}

// agreesWithBuiltin is true if the id is not built in, or if the text is that of some edition.
func (v Version) agreesWithBuiltin() bool {
	for edition := range events.LatestEdition() {
		if book := builtin(v.ID, edition+1); book == nil || slices.Equal(book.Settings(), v.Settings()) {
			return true
		}
	}
	return false
}

// IDs returns the id of every rulebook, in order.
func (l *Library) IDs() []string {
	ids := slices.AppendSeq(slices.Clone(builtinIDs()), maps.Keys(l.recorded))
	slices.Sort(ids)
	return slices.Compact(ids)
}

// Check returns an error that lists the rulebooks, unless one has that id.
func (l *Library) Check(id string) error {
	if ids := l.IDs(); !slices.Contains(ids, id) {
		return fmt.Errorf("%.70q is not one of %s%s", id, strings.Join(ids, ", "), suggest.Hint(id, ids))
	}
	return nil
}

// Versions returns a rulebook's first text and then each amendment, or nothing if there is no such rulebook.
func (l *Library) Versions(id string) []Version {
	recorded := l.recorded[id]
	if len(recorded) > 0 && recorded[0].Effective == 0 {
		return recorded
	}
	if book := builtin(id, l.edition); book != nil {
		return append([]Version{{ID: id, Rulebook: book}}, recorded...)
	}
	return nil
}

// On returns a rulebook as it stands on a day. An unknown id, or none, gives an empty one.
func (l *Library) On(id string, day events.Date) Version {
	for _, v := range slices.Backward(l.Versions(id)) {
		if v.Effective <= day {
			return v
		}
	}
	return Version{Rulebook: &Rulebook{}}
}
