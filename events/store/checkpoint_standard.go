package store

import (
	"context"
	"fmt"
	"strings"

	"golang.org/x/mod/sumdb/tlog"
)

// standardText returns the checkpoint as https://c2sp.org/tlog-checkpoint has it.
func (c Checkpoint) standardText(origin string) string {
	return fmt.Sprintf("%s\n%d\n%s\n", origin, c.Batches, c.Root)
}

// SignStandard is [Checkpoint.Sign] in the form that witnesses take, C2SP's tlog-checkpoint, with the
// key's name as the log's origin. That form has no position.
func (c Checkpoint) SignStandard(privateKey string) ([]byte, error) {
	return sign(c.standardText(keyName(privateKey)), privateKey)
}

// keyName returns the name in either half of a key pair.
func keyName(key string) string {
	name, _, _ := strings.Cut(strings.TrimPrefix(strings.TrimSpace(key), "PRIVATE+KEY+"), "+")
	return name
}

// parseStandard leaves the position zero. A key's name has no spaces, so no text is in both forms.
func parseStandard(text string) (c Checkpoint, origin string, ok bool) {
	var root string
	// Whatever fails to parse is written back differently.
	_, _ = fmt.Sscanf(text, "%s\n%d\n%s\n", &origin, &c.Batches, &root)
	c.Root, _ = tlog.ParseHash(root)
	return c, origin, c.Batches >= 0 && c.standardText(origin) == text
}

// signedCheckpoint returns the checkpoint in a note, if the key has signed it as its own log's.
func signedCheckpoint(signed []byte, publicKey string) (Checkpoint, error) {
	text, err := signedText(signed, publicKey)
	if err != nil {
		return Checkpoint{}, err
	}
	if _, origin, ok := parseStandard(text); ok && origin != keyName(publicKey) {
		return Checkpoint{}, fmt.Errorf("it is of the log %.80q, and the key is that of %s", origin, keyName(publicKey))
	}
	return parseCheckpoint(text)
}

// states reports whether a checkpoint that was read, which may lack its position, is that of a log.
func (c Checkpoint) states(log Checkpoint) bool {
	return c.Batches == log.Batches && c.Root == log.Root && (c.Position == 0 || c.Position == log.Position)
}

// ExtendsOwn is [Log.Extends] for a standard checkpoint that the caller kept itself, so that its signature need
// not be checked. One of a key with another name is of another log, and says nothing of this one.
func (l privateLog) ExtendsOwn(ctx context.Context, signed []byte, privateKey string) error {
	text, err := claimedText(signed)
	if err != nil {
		return err
	}
	if c, origin, ok := parseStandard(text); ok && origin == keyName(privateKey) {
		_, err = l.resume(ctx, c)
	}
	return err
}
