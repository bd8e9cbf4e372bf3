package store

import (
	"encoding/hex"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"golang.org/x/mod/sumdb/tlog"

	"github.com/indexledger/indexledger/events"
)

// A Scope is the question that a pack answers: an index over a period.
type Scope struct {
	Index    string
	From, To events.Date
}

func (s Scope) check() error {
	if s.To == 0 || s.From > s.To {
		return errors.New("a pack needs a last date, which must not be before its first")
	}
	return errors.Join(checkLabel("index", s.Index), checkDate(s.From), checkDate(s.To))
}

// needs reports whether a pack must have a batch's body. A later decision or correction can bear on
// any day, so only later market data is left out, and the tokens, which bear on no figure.
func (s Scope) needs(h Header) bool {
	if h.Type.Daily() {
		return h.Date <= s.To
	}
	return h.Type != events.TypeToken && h.Type != events.TypeRevocation
}

// A manifest ties a pack's scope and report to its checkpoint.
type manifest struct {
	Scope
	root   tlog.Hash
	report [32]byte // SHA-256
}

func (m manifest) text() string {
	return fmt.Sprintf("indexledger manifest %d\nindex %s\nfrom %s\nto %s\nroot %s\nreport %x\n", Format, m.Index, m.From, m.To, m.root, m.report)
}

func parseManifest(text string) (manifest, error) {
	rest := text
	next := func(name string) string {
		var line string
		line, rest, _ = strings.Cut(rest, "\n")
		return strings.TrimPrefix(line, name+" ")
	}
	// Whatever fails to parse is written back differently.
	if version, _ := strconv.ParseInt(next("indexledger manifest"), 10, 64); version > newestFormat {
		return manifest{}, newerFormat(version)
	}
	var m manifest
	m.Index = next("index")
	m.From, _ = events.ParseDate(next("from"))
	m.To, _ = events.ParseDate(next("to"))
	m.root, _ = tlog.ParseHash(next("root"))
	report, _ := hex.DecodeString(next("report"))
	copy(m.report[:], report)
	if m.text() != text {
		return manifest{}, errors.New("its text is not that of a manifest")
	}
	return m, m.check()
}

// Scope returns what a pack claims to cover, and false for a ledger. See [Log.Authenticate].
func (l *Log) Scope() (Scope, bool) {
	p, ok := l.storage.(*pack)
	if !ok {
		return Scope{}, false
	}
	return p.manifest.Scope, true
}

// Authenticate checks that a key has signed a pack's checkpoint and manifest, and returns its scope.
// [Open] has tied the headers and the report to those two, and every body is checked as it is read.
func (l *Log) Authenticate(publicKey string) (Scope, error) {
	p, ok := l.storage.(*pack)
	if !ok {
		return Scope{}, fmt.Errorf("%s is a ledger, which holds no signature; check it against a signed checkpoint", l.name)
	}
	if _, err := signedText(p.signedCheckpoint, publicKey); err != nil {
		return Scope{}, l.named(partError(checkpointPart, err))
	}
	if _, err := signedText(p.signedManifest, publicKey); err != nil {
		return Scope{}, l.named(partError(manifestPart, err))
	}
	return p.manifest.Scope, nil
}
