package store

import (
	"encoding/hex"
	"errors"
	"fmt"
	"regexp"
	"slices"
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

// A manifest ties a pack's scope, report and attachments to its checkpoint.
type manifest struct {
	Scope
	root        tlog.Hash
	report      [32]byte // SHA-256
	attachments []hashedPart
}

type hashedPart struct {
	name string
	hash [32]byte // SHA-256
}

// attachmentFormat is the format of a manifest with attachments, which an older program must refuse by name.
const attachmentFormat = 2

func (m manifest) text() string {
	version := Format
	var attachments strings.Builder
	for _, a := range m.attachments {
		version = attachmentFormat
		fmt.Fprintf(&attachments, "file %s %x\n", a.name, a.hash)
	}
	return fmt.Sprintf("indexledger manifest %d\nindex %s\nfrom %s\nto %s\nroot %s\nreport %x\n%s", version, m.Index, m.From, m.To, m.root, m.report, &attachments)
}

// forPeople returns the parts that only the manifest's hashes cover.
func (m manifest) forPeople() []hashedPart {
	return append([]hashedPart{{reportPart, m.report}}, m.attachments...)
}

// plainName is a file's name that leads nowhere else, on any system.
var plainName = regexp.MustCompile(`^[A-Za-z0-9][A-Za-z0-9_-]{0,63}\.[a-z]{1,8}$`)

func (m manifest) check() error {
	if len(m.attachments) > maxAttachments {
		return fmt.Errorf("a pack has at most %d attachments", maxAttachments)
	}
	taken := []string{reportPart, checkpointPart, manifestPart, headersPart}
	for _, a := range m.attachments {
		name := strings.ToLower(a.name) // as Windows would unzip it
		if !plainName.MatchString(a.name) || slices.Contains(taken, name) {
			return fmt.Errorf("%.80q cannot name an attachment; it needs a plain name of its own, such as notes.txt", a.name)
		}
		taken = append(taken, name)
	}
	return m.Scope.check()
}

// parseHash returns whatever it can read of a hash in hexadecimal.
func parseHash(text string) (hash [32]byte) {
	decoded, _ := hex.DecodeString(text)
	copy(hash[:], decoded)
	return hash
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
	m.report = parseHash(next("report"))
	for rest != "" {
		name, hash, _ := strings.Cut(next("file"), " ")
		m.attachments = append(m.attachments, hashedPart{name, parseHash(hash)})
	}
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

// SignedCheckpoint returns a pack's checkpoint as it was signed, with any cosignatures, and nil for a ledger.
func (l privateLog) SignedCheckpoint() []byte {
	if p, ok := l.storage.(*pack); ok {
		return slices.Clone(p.signedCheckpoint)
	}
	return nil
}

// Authenticate checks that a key has signed a pack's checkpoint and manifest, and returns its scope.
// [Open] has tied the headers, the report and any attachments to those two, and every body is checked as it is read.
func (l *Log) Authenticate(publicKey string) (Scope, error) {
	p, ok := l.storage.(*pack)
	if !ok {
		return Scope{}, fmt.Errorf("%s is a ledger, which holds no signature; check it against a signed checkpoint", l.name)
	}
	if _, err := signedCheckpoint(p.signedCheckpoint, publicKey); err != nil {
		return Scope{}, l.named(partError(checkpointPart, err))
	}
	if _, err := signedText(p.signedManifest, publicKey); err != nil {
		return Scope{}, l.named(partError(manifestPart, err))
	}
	return p.manifest.Scope, nil
}
