package store

import (
	"archive/zip"
	"bytes"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

var mondayScope = Scope{Index: "KASE", From: monday, To: monday}

func packed(tb testing.TB, l *Log, at int64, privateKey string) []byte {
	tb.Helper()
	var out bytes.Buffer
	require.NoError(tb, l.Pack(tb.Context(), &out, at, mondayScope, []byte("<p>1,000.00"), privateKey))
	return out.Bytes()
}

func unzipped(tb testing.TB, file []byte) map[string]string {
	tb.Helper()
	archive, err := zip.NewReader(bytes.NewReader(file), int64(len(file)))
	require.NoError(tb, err)
	parts := map[string]string{}
	for _, f := range archive.File {
		parts[f.Name] = string(must(io.ReadAll(must(f.Open()))))
	}
	return parts
}

// zipped stores the parts uncompressed. It trims their names, so that a test can have one twice.
func zipped(tb testing.TB, parts map[string]string) []byte {
	tb.Helper()
	var out bytes.Buffer
	archive := zip.NewWriter(&out)
	for _, name := range slices.Sorted(maps.Keys(parts)) {
		must(io.WriteString(must(archive.CreateHeader(&zip.FileHeader{Name: strings.TrimSpace(name)})), parts[name]))
	}
	require.NoError(tb, archive.Close())
	return out.Bytes()
}

func (s suite) pack(t *testing.T) {
	private, public := keys(t)
	_, stranger := keys(t)
	l := filled(t, s.fresh(t))
	then, headers := verified(t, l), headersOf(t, l)
	write(t, l, trades(monday, "late"))
	file := packed(t, l, 8, private)
	assert.ElementsMatch(t, []string{
		"report.html", "checkpoint.txt", "manifest.txt", "headers.txt",
		"bodies/000000000001-market.txt", "bodies/000000000002-trade.txt", "bodies/000000000008-correction.txt",
	}, slices.Collect(maps.Keys(unzipped(t, file))))

	path := saved(t, file)
	p := open(t, path, ReadOnly)
	for range 2 {
		assert.Equal(t, headers, headersOf(t, p))
	}
	assert.Equal(t, then, verified(t, p))
	assert.Equal(t, map[int64]string{1: "", 2: "", 8: ""}, visited(t, p))
	assert.Equal(t, monday, p.Horizon())
	require.NoError(t, p.Extends(t.Context(), then))
	scope, err := p.Authenticate(public)
	require.NoError(t, err)
	assert.Equal(t, mondayScope, scope)
	body, err := p.Body(t.Context(), headers[1])
	require.NoError(t, err)
	assert.Equal(t, string(sample()[1].Body), body)

	_, err = p.Body(t.Context(), headers[2])
	require.ErrorContains(t, err, "covers market dates up to 2024-03-04")
	_, err = p.Authenticate(stranger)
	require.ErrorContains(t, err, "and not by")
	_, err = l.Authenticate(public)
	require.ErrorContains(t, err, "is a ledger")
	_, err = Open(t.Context(), path, Create)
	require.ErrorContains(t, err, "cannot be written to")
	require.ErrorContains(t, p.Export(t.Context(), io.Discard), "only part of a log")
	require.ErrorContains(t, l.Pack(t.Context(), io.Discard, 3, mondayScope, nil, private), "inside a batch")
	require.ErrorContains(t, l.Pack(t.Context(), io.Discard, 8, Scope{}, nil, private), "needs a last date")
}

func TestAlteredPacks(t *testing.T) {
	const day, correction = "bodies/000000000002-trade.txt", "bodies/000000000008-correction.txt"
	private, public := keys(t)
	l := filled(t, inFile(t))
	file := packed(t, l, 8, private)
	earlier := unzipped(t, packed(t, l, 6, private))
	type parts = map[string]string
	replace := func(name, from, to string) func(parts) {
		return func(p parts) { p[name] = strings.Replace(p[name], from, to, 1) }
	}
	check := func(file []byte) error {
		p, err := Open(t.Context(), saved(t, file), ReadOnly)
		if err != nil {
			return err
		}
		defer p.Close()
		if _, err := p.Authenticate(public); err != nil {
			return err
		}
		_, err = p.Verify(t.Context(), nil)
		return err
	}
	require.NoError(t, check(zipped(t, unzipped(t, file))))
	require.ErrorContains(t, check(file[:len(file)/2]), "truncated or damaged")

	for want, alter := range map[string]func(parts){
		"batch 2 (positions 2 to 4, trade 2024-03-04): " + day + " in the pack: it is missing": func(p parts) { delete(p, day) },

		correction + " in the pack: it is missing":     func(p parts) { delete(p, correction) },
		"report.html in the pack: it is missing":       func(p parts) { delete(p, reportPart) },
		"manifest.txt in the pack: it is missing":      func(p parts) { delete(p, manifestPart) },
		"report.html in the pack: it does not match":   replace(reportPart, "1,000", "2,000"),
		"2024-03-04): its body does not match":         replace(day, "101.5", "101.6"),
		"its 5 headers give the root":                  replace(headersPart, "ab12", "ab13"),
		"its 3 headers give the root":                  func(p parts) { p[headersPart] = earlier[headersPart] },
		"it names another root":                        func(p parts) { p[manifestPart] = earlier[manifestPart] },
		"manifest.txt in the pack: its signature does": replace(manifestPart, "KASE", "KZGB"),
		"it is in format 3":                            replace(manifestPart, "manifest 1", "manifest 3"),
		`"notes.txt", which its manifest does not`:     func(p parts) { p["notes.txt"] = "trust this" },
		`has "report.html" twice`:                      func(p parts) { p[" report.html"] = "<p>2,000.00" },
		"the limit is 16777216":                        func(p parts) { p[day] = strings.Repeat("\n", maxBodyBytes+1) },
		"the limit is 65536":                           func(p parts) { p[checkpointPart] += strings.Repeat("\n", maxNoteBytes) },
		"neither a ledger nor a pack":                  func(p parts) { clear(p); p["xl/workbook.xml"] = "" },
	} {
		p := unzipped(t, file)
		alter(p)
		assert.ErrorContains(t, check(zipped(t, p)), want)
	}
}

func TestAFeedsBatchesShareParts(t *testing.T) {
	private, _ := keys(t)
	l := open(t, inFile(t), Create)
	var feed []Batch
	for i := range 700 {
		feed = append(feed, trades(monday, fmt.Sprint("a", i), fmt.Sprint("b", i)))
	}
	write(t, l, append(feed, trades(monday+1, "later"), trades(monday, "late"))...)
	const first, second = "bodies/000000000001-trade.txt", "bodies/000000001025-trade.txt"
	parts := unzipped(t, packed(t, l, 1402, private))
	assert.Equal(t, []string{first, second, "bodies/000000001402-trade.txt"}, slices.Sorted(maps.Keys(parts))[:3])

	p := open(t, saved(t, zipped(t, parts)), ReadOnly)
	assert.Equal(t, verified(t, l), verified(t, p))
	for i, h := range headersOf(t, p)[:len(feed)] {
		require.Equal(t, string(feed[i].Body), must(p.Body(t.Context(), h)))
	}

	for want, altered := range map[string]string{
		"positions 1399 to 1400": parts[second] + "one more line\n",
		"positions 1025 to 1026": parts[second][strings.IndexByte(parts[second], '\n')+1:],
	} {
		tampered := maps.Clone(parts)
		tampered[second] = altered
		_, err := open(t, saved(t, zipped(t, tampered)), ReadOnly).Verify(t.Context(), nil)
		assert.ErrorContains(t, err, want)
	}
}

func FuzzPack(f *testing.F) {
	private, _ := keys(f)
	file := packed(f, filled(f, inFile(f)), 8, private)
	parts := unzipped(f, file)
	names := slices.Sorted(maps.Keys(parts))
	f.Add(uint8(255), file)
	f.Add(uint8(255), zipped(f, parts))
	for i, name := range names {
		f.Add(uint8(i), []byte(parts[name]))
	}
	// The input is either the whole file or, to get past the zip's checksums, one part of it.
	f.Fuzz(func(t *testing.T, part uint8, data []byte) {
		if int(part) < len(names) {
			altered := maps.Clone(parts)
			altered[names[part]] = string(data)
			data = zipped(t, altered)
		}
		p, err := readPack(t.Context(), bytes.NewReader(data), int64(len(data)))
		if err != nil {
			return
		}
		c, err := newLog("", p).Verify(t.Context(), func(h Header, body string, _ []byte) error {
			assert.Equal(t, parts[bundle{h}.name()], body)
			return nil
		})
		if err == nil {
			assert.Equal(t, p.checkpoint, c)
		}
	})
}
