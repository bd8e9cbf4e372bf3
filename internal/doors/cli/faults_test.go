package cli_test

import (
	"encoding/csv"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/txtar"
	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/require"

	"github.com/indexledger/indexledger/internal/testsupport/testenv"
)

func TestFaults(t *testing.T) {
	t.Parallel()
	all, err := filepath.Glob(testenv.Root("testdata", "faults", "*", "*"))
	require.NoError(t, err)
	require.NotEmpty(t, all)
	for _, path := range all {
		t.Run(filepath.Base(filepath.Dir(path))+"/"+filepath.Base(path), func(t *testing.T) {
			t.Parallel()
			d, folder := newDesk(t), path
			if archive, err := txtar.ParseFile(path); err == nil {
				folder = t.TempDir()
				archive.Files = append(archive.Files, txtar.File{Name: "steps.txt", Data: archive.Comment})
				require.NoError(t, txtar.Write(archive, folder))
			}
			d.runCase(folder)
		})
	}
}

var stepForm = regexp.MustCompile(`^(! )?(.*?)(?: (>|=|~|!~) (.*))?$`)

// runCase follows a steps.txt, as testdata/faults/README.md describes.
func (d desk) runCase(folder string) {
	d.t.Helper()
	var marks []string
	for line := range strings.Lines(d.read(filepath.Join(folder, "steps.txt"))) {
		if line = strings.TrimSpace(line); line == "" || line[0] == '#' {
			continue
		}
		step := stepForm.FindStringSubmatch(strings.NewReplacer(marks...).Replace(line))
		refused, words, sign, expected := step[1] != "", d.wordsIn(folder, step[2]), step[3], step[4]
		if words[0] == "mark" {
			marks = append(marks, "{"+words[1]+"}", strconv.FormatInt(d.tip().Position, 10))
			continue
		}
		if sign == ">" || sign == "=" {
			words = append(words, "--format", "csv")
		}
		code, stdout, stderr := d.run(words...)
		require.Equal(d.t, map[bool]int{true: 1}[refused], code, "%s: %s%s", line, stdout, stderr)
		switch sign {
		case ">":
			d.compare(line, d.read(filepath.Join(folder, expected)), stdout)
		case "=":
			d.compareCell(line, d.wordsIn("", expected), stdout)
		case "~":
			require.Regexp(d.t, "(?im)"+expected, stdout+stderr, line)
		case "!~":
			require.NotRegexp(d.t, "(?im)"+expected, stdout+stderr, line)
		}
	}
}

// wordsIn splits a command as a shell would. A word that is a file of the folder becomes its path, since the
// process cannot move into the folder while other tests run.
func (d desk) wordsIn(folder, command string) []string {
	d.t.Helper()
	splitter := csv.NewReader(strings.NewReader(command))
	splitter.Comma = ' '
	words, err := splitter.Read()
	require.NoError(d.t, err, command)
	for i, word := range words {
		if _, err := os.Stat(filepath.Join(folder, word)); err == nil && folder != "" {
			words[i] = filepath.Join(folder, word)
		}
	}
	return words
}

// compareCell holds one cell, named by its row's key and its column, to the places of the expected value.
func (d desk) compareCell(step string, expected []string, printed string) {
	d.t.Helper()
	key, column, want, got := expected[0], expected[1], expected[2], "-"
	header, rows := d.records(printed)
	for _, row := range rows {
		if row[header[0]] == key {
			if row[column] != "" {
				got = row[column]
			}
			break
		}
	}
	_, places, _ := strings.Cut(want, ".")
	half := decimal.New(5, int32(-len(places)-1))
	require.True(d.t, agrees(column, half.String(), want, got), "%s: it is %s", step, got)
}
