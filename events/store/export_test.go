package store

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/indexledger/indexledger/internal/testsupport/testenv"
)

func exported(t *testing.T, l *Log) string {
	t.Helper()
	var out strings.Builder
	require.NoError(t, l.Export(t.Context(), &out))
	return out.String()
}

func (s suite) exportAndRestore(t *testing.T) {
	original := filled(t, inFile(t))
	export := exported(t, original)
	lines := slices.Collect(strings.Lines(export))
	require.Len(t, lines, 1+5+8)
	assert.Contains(t, lines[4], `"type":"trade","date":"2024-03-04","line":"a\t1709510400\tALFA\t101.5\t10\tcontinuous"}`)

	l := open(t, s.fresh(t), Create)
	edit := func(line int, from, to string) string {
		edited := slices.Clone(lines)
		edited[line-1] = strings.Replace(edited[line-1], from, to, 1)
		return strings.Join(edited, "")
	}
	refusals := map[string]string{
		edit(1, `"format":1`, `"format":2`):     "line 1 of the export: it is in format 2",
		edit(1, `"position":8`, `"position":9`): "line 1 of the export: it does not sum up",
		edit(4, "ab12", "ab13"):                 "line 4 of the export: batch 2",
		edit(6, "101.5", "101.6"):               "lines 5 to 7 of the export: batch 2",
		edit(6, "03-04", "03-05"):               "line 6 of the export",
		edit(6, lines[5], ""):                   "line 6 of the export",
		edit(7, lines[6], lines[6]+lines[6]):    "line 8 of the export: the header of batch 3",
		export + lines[13]:                      "line 15 of the export",
		export[:len(export)-9]:                  "line 14 of the export: it is truncated",
		"{}\n":                                  "not the start of an export",
	}
	for n := range lines {
		refusals[strings.Join(lines[:n], "")] = fmt.Sprintf("line %d of the export: it is missing", n+1)
	}
	for text, want := range refusals {
		_, err := l.Restore(t.Context(), strings.NewReader(text), nil)
		require.ErrorContains(t, err, want)
		require.Empty(t, headersOf(t, l))
	}
	refusal := errors.New("refused")
	_, err := l.Restore(t.Context(), strings.NewReader(export), func(Header, string) ([]byte, error) { return nil, refusal })
	require.ErrorIs(t, err, refusal)

	resaved := strings.ReplaceAll(export+"\n", "\n", "\r\n")
	c, err := l.Restore(t.Context(), strings.NewReader(resaved), func(_ Header, body string) ([]byte, error) { return digestOf(body), nil })
	require.NoError(t, err)
	assert.Equal(t, verified(t, original), c)
	assert.Equal(t, c, verified(t, l))
	assert.Equal(t, export, exported(t, l))
	assert.Equal(t, "3 lines", visited(t, l)[2])

	_, err = l.Restore(t.Context(), strings.NewReader(export), nil)
	assert.ErrorContains(t, err, "already has events")
}

func TestTheManualsScriptRecomputesTheRoot(t *testing.T) {
	python := testenv.Program(t, "python3")
	page, err := os.ReadFile(testenv.Root("docs", "format.md"))
	require.NoError(t, err)
	_, script, _ := strings.Cut(string(page), "```python\n")
	script, _, _ = strings.Cut(script, "```")
	run := func(export string) (string, error) {
		cmd := exec.CommandContext(t.Context(), python, "-c", script)
		cmd.Stdin = strings.NewReader(export)
		out, err := cmd.CombinedOutput()
		return string(bytes.TrimSpace(out)), err
	}
	l := filled(t, inFile(t))
	out, err := run(exported(t, l))
	require.NoError(t, err, out)
	assert.Equal(t, "batches 5\nposition 8\nroot "+verified(t, l).Root.String(), out)

	out, err = run(strings.Replace(exported(t, l), "101.5", "101.6", 1))
	require.Error(t, err)
	assert.Contains(t, out, "position 2")
}
