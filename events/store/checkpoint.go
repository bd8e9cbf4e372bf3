package store

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"math"
	"strings"
	"unicode"

	"golang.org/x/mod/sumdb/note"
	"golang.org/x/mod/sumdb/tlog"
)

// maxNoteBytes bounds a signed checkpoint or manifest.
const maxNoteBytes = 64 << 10

const checkpointForm = "indexledger checkpoint %d\nbatches %d\nposition %d\nroot %s\n"

func (c Checkpoint) text() string {
	return fmt.Sprintf(checkpointForm, Format, c.Batches, c.Position, c.Root)
}

// parseCheckpoint reads either form.
func parseCheckpoint(text string) (Checkpoint, error) {
	if c, _, ok := parseStandard(text); ok {
		return c, nil
	}
	var c Checkpoint
	var version int64
	var root string
	// Whatever fails to parse is written back differently.
	_, _ = fmt.Sscanf(text, checkpointForm, &version, &c.Batches, &c.Position, &root)
	c.Root, _ = tlog.ParseHash(root)
	switch {
	case version > newestFormat:
		return Checkpoint{}, newerFormat(version)
	case c.text() != text || c.Batches < 0 || c.Position < c.Batches:
		return Checkpoint{}, errors.New("its text is not that of a checkpoint")
	}
	return c, nil
}

// GenerateKey returns a new Ed25519 key pair, each half a line of text. The name appears in signatures.
func GenerateKey(name string) (private, public string, err error) {
	private, public, err = note.GenerateKey(rand.Reader, name)
	if err != nil {
		return "", "", err
	}
	if _, err := note.NewSigner(private); err != nil || len(name) > maxLabelBytes || strings.ContainsFunc(name, unicode.IsControl) {
		return "", "", fmt.Errorf("%.40q cannot name a key; use a short name without spaces or +, such as exchange.example", name)
	}
	return private, public, nil
}

func sign(text, privateKey string) ([]byte, error) {
	signer, err := note.NewSigner(strings.TrimSpace(privateKey))
	if err != nil {
		return nil, errors.New("the key is not a private key, which starts with PRIVATE+KEY+")
	}
	return note.Sign(&note.Note{Text: text}, signer)
}

var errNotNote = errors.New("it is not a signed note; it may have been edited, or saved with other line ends")

// signedText returns the text of a note that a key has signed.
func signedText(signed []byte, publicKey string) (string, error) {
	verifier, err := note.NewVerifier(strings.TrimSpace(publicKey))
	if err != nil {
		return "", errors.New("the key is not a public key, which has the form NAME+HASH+KEY")
	}
	if len(signed) > maxNoteBytes {
		return "", errNotNote
	}
	n, err := note.Open(signed, note.VerifierList(verifier))
	if other, ok := errors.AsType[*note.UnverifiedNoteError](err); ok {
		by := other.Note.UnverifiedSigs[0]
		return "", fmt.Errorf("it is signed by the key %s+%08x, and not by %s+%08x", by.Name, by.Hash, verifier.Name(), verifier.KeyHash())
	}
	if _, ok := errors.AsType[*note.InvalidSignatureError](err); ok {
		return "", errors.New("its signature does not match, so it was changed after signing")
	}
	if err != nil {
		return "", errNotNote
	}
	return n.Text, nil
}

// claimedText returns the text of a note, whoever signed it.
func claimedText(signed []byte) (string, error) {
	_, err := note.Open(signed, note.VerifierList())
	if unverified, ok := errors.AsType[*note.UnverifiedNoteError](err); ok {
		return unverified.Note.Text, nil
	}
	return "", errNotNote
}

// Sign returns the checkpoint as a signed note. Take it from [Log.Verify], so that nothing is vouched for unseen.
func (c Checkpoint) Sign(privateKey string) ([]byte, error) { return sign(c.text(), privateKey) }

// OpenCheckpoint returns the checkpoint in a note, if the key has signed it. The position of one in
// the standard form is zero; [Log.CheckpointAt] gives it.
func OpenCheckpoint(signed []byte, publicKey string) (c Checkpoint, err error) {
	if c, err = signedCheckpoint(signed, publicKey); err != nil {
		return Checkpoint{}, fmt.Errorf("the checkpoint: %w", err)
	}
	return c, nil
}

// Extends checks that the log has only been appended to since a checkpoint. It rereads the headers;
// that the bodies match them is for [Log.Verify] to show.
func (l *Log) Extends(ctx context.Context, c Checkpoint) error {
	var end chain
	for from := int64(math.MinInt64); end.size < c.Batches; from = end.last.First + 1 {
		rows, err := l.storage.rows(ctx, from, int(min(pageSize, c.Batches-end.size)), false)
		if err != nil {
			return l.named(err)
		}
		if len(rows) == 0 {
			break
		}
		p, err := page{end: end}.with(rows)
		if err != nil {
			return l.named(err)
		}
		end = p.end
	}
	return l.mustMatch(end.checkpoint(), c)
}

// mustMatch compares a checkpoint with what the log gives for as many of those batches as it has.
func (l *Log) mustMatch(then, c Checkpoint) error {
	switch {
	case c.states(then):
		return nil
	case then.Batches < c.Batches:
		return fmt.Errorf("%s was truncated, or is older than the checkpoint: it ends at batch %d (position %d), and the checkpoint at batch %d%s",
			l.name, then.Batches, then.Position, c.Batches, c.withPosition(" (position %d)"))
	}
	return fmt.Errorf("%s was rewritten, or is another ledger: its first %d batches end at position %d with the root %s, and the checkpoint has %sthe root %s",
		l.name, c.Batches, then.Position, then.Root, c.withPosition("position %d and "), c.Root)
}

// withPosition returns some words about the checkpoint's position, or none if it does not state one.
func (c Checkpoint) withPosition(format string) string {
	if c.Position == 0 {
		return ""
	}
	return fmt.Sprintf(format, c.Position)
}
