// Package witness has a log's checkpoints cosigned by others, and checks their cosignatures.
//
// A witness is someone else's server. It remembers the last checkpoint that it saw of a log, and cosigns
// a new one only with a proof that the log was merely appended to. So it never signs two histories, and
// the time in its cosignature shows by when a history existed. See https://c2sp.org/tlog-witness and
// https://c2sp.org/tlog-cosignature.
package witness

import (
	"errors"
	"fmt"
	"strings"
	"time"

	cosignature "github.com/transparency-dev/formats/note"
	"golang.org/x/mod/sumdb/note"
)

// A Key is a witness's public key.
type Key struct{ verifier note.Verifier }

// ParseKey reads a key in the form that witnesses publish: NAME+HASH+KEY.
func ParseKey(text string) (Key, error) {
	verifier, err := cosignature.NewVerifierForCosignatureV1(strings.TrimSpace(text))
	if err != nil {
		return Key{}, errors.New("it is not a witness's public key, which has the form NAME+HASH+KEY")
	}
	return Key{verifier}, nil
}

// Name returns the witness's name.
func (k Key) Name() string { return k.verifier.Name() }

// String tells apart two keys of one name.
func (k Key) String() string { return fmt.Sprintf("%s+%08x", k.Name(), k.verifier.KeyHash()) }

// ErrNotCosigned is the error of a checkpoint that has no signature under a key.
var ErrNotCosigned = errors.New("it has no cosignature")

// Cosigned returns when the witness cosigned a signed checkpoint, by the witness's own clock.
func (k Key) Cosigned(signed []byte) (time.Time, error) {
	signature, err := k.signatureOn(signed)
	if err != nil {
		return time.Time{}, err
	}
	at, err := cosignature.CoSigV1Timestamp(signature)
	return at.UTC(), err
}

func (k Key) signatureOn(signed []byte) (note.Signature, error) {
	n, err := note.Open(signed, note.VerifierList(k.verifier))
	if _, ok := errors.AsType[*note.UnverifiedNoteError](err); ok {
		return note.Signature{}, fmt.Errorf("%w of the witness %s", ErrNotCosigned, k)
	}
	if _, ok := errors.AsType[*note.InvalidSignatureError](err); ok {
		return note.Signature{}, fmt.Errorf("the cosignature of the witness %s does not match, so it was changed or is of another checkpoint", k)
	}
	if err != nil {
		return note.Signature{}, errors.New("it is not a signed note")
	}
	return n.Sigs[0], nil
}
