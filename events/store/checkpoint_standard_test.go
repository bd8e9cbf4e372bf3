package store

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/mod/sumdb/tlog"
)

func TestTheStandardForm(t *testing.T) {
	private, public, err := GenerateKey("exchange.example")
	require.NoError(t, err)
	c := Checkpoint{Batches: 5, Position: 8, Root: tlog.Hash{1}}
	signed := must(c.SignStandard(private))
	const text = "exchange.example\n5\nAQAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAA=\n"
	assert.True(t, strings.HasPrefix(string(signed), text+"\n— exchange.example "), "%s", signed)
	assert.Equal(t, Checkpoint{Batches: 5, Root: c.Root}, must(OpenCheckpoint(signed, public)))

	for edited, want := range map[string]string{
		strings.Replace(text, "exchange", "another", 1): `it is of the log "another.example"`,
		strings.Replace(text, "\n5", "\n05", 1):         "not that of a checkpoint",
		strings.Replace(text, "\n5", "\n-5", 1):         "not that of a checkpoint",
		text + "more\n":                                 "not that of a checkpoint",
	} {
		_, err := OpenCheckpoint(must(sign(edited, private)), public)
		assert.ErrorContains(t, err, want)
	}
}

func TestAnAttachmentNeedsAPlainNameOfItsOwn(t *testing.T) {
	scope := Scope{Index: "X", From: 20000, To: 20000}
	for name, allowed := range map[string]bool{"README.txt": true, "../x.txt": false, "bodies/x.txt": false, "Report.html": false, "a b.txt": false, "": false} {
		m := manifest{Scope: scope, attachments: []hashedPart{{name: name}}}
		_, err := parseManifest(m.text())
		assert.Equal(t, allowed, err == nil, name)
	}
}
