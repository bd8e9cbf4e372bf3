package cli_test

import (
	"cmp"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/indexledger/indexledger/internal/testsupport/testenv"
)

// TestScripts runs each script in a folder that has the small market in market/.
func TestScripts(t *testing.T) {
	t.Parallel()
	testscript.Run(t, testscript.Params{
		Dir: filepath.Join("testdata", "script"),
		Setup: func(env *testscript.Env) error {
			return os.CopyFS(filepath.Join(env.WorkDir, "market"), os.DirFS(smallMarket))
		},
	})
}

var (
	fencedBlock = regexp.MustCompile("(?ms)^```(sh|text)\n(.*?)^```")
	runnable    = regexp.MustCompile(`^(indexledger |export INDEXLEDGER=|unset INDEXLEDGER|printf )`)
)

// TestManual runs the commands that each page shows, in order and in a new folder. One that ends in
// "# exits 1" must do so. In the guides, each line of a text block must have been printed, unless it has "…".
func TestManual(t *testing.T) {
	t.Parallel()
	for _, page := range []string{"README.md", "docs/start.md", "docs/committee.md", "docs/auditor.md", "docs/regulator.md"} {
		t.Run(page, func(t *testing.T) {
			t.Parallel()
			d := newDesk(t)
			if _, err := os.Stat(testenv.Root(page)); err != nil {
				testenv.Lack(t, page)
			}
			script, shown := readPage(d.read(testenv.Root(page)))
			require.Contains(t, script, "indexledger ")
			if page == "README.md" { // it may leave the demo to make
				if !strings.Contains(script, "indexledger demo") {
					script = "indexledger demo\n" + script
				}
				script, shown = "export INDEXLEDGER=demo/ledger.db\n"+script, nil
			}
			shell := exec.CommandContext(t.Context(), "sh", "-exc", script)
			shell.Dir, shell.Env = d.dir, append(os.Environ(), "INDEXLEDGER=") // never a developer's own ledger
			out, err := shell.CombinedOutput()
			require.NoError(t, err, "%s", out[max(0, len(out)-2000):])
			for _, line := range shown {
				assert.True(t, strings.Contains(squeezed(string(out)), line), "nothing printed %q", line) //nolint:testifylint // Contains would print all the output
			}
		})
	}
}

// readPage returns a page's commands as a script, and the lines of output that it shows.
func readPage(page string) (script string, shown []string) {
	var commands strings.Builder
	for _, block := range fencedBlock.FindAllStringSubmatch(page, -1) {
		for line := range strings.Lines(strings.ReplaceAll(block[2], "\\\n", "")) {
			switch line = strings.TrimSpace(line); {
			case block[1] == "text" && !strings.ContainsAny(line, "…─"):
				shown = append(shown, squeezed(line))
			case block[1] == "text" || !runnable.MatchString(line) || strings.HasPrefix(line, "indexledger serve"):
			case strings.HasSuffix(line, "# exits 1"):
				commands.WriteString("code=0; " + strings.TrimSuffix(line, "# exits 1") + " || code=$?; test $code = 1\n")
			default:
				commands.WriteString(line + "\n")
			}
		}
	}
	return commands.String(), shown
}

func squeezed(text string) string { return strings.Join(strings.Fields(text), " ") }

// TestEveryCommandIsInTheManual keeps docs/commands.md from falling behind.
func TestEveryCommandIsInTheManual(t *testing.T) {
	t.Parallel()
	d := newDesk(t)
	page := d.read(testenv.Root("docs", "commands.md"))
	listed := regexp.MustCompile(`(?m)^  ([a-z]+) +[A-Z][a-z]+ `).FindAllStringSubmatch(d.must("help"), -1)
	require.Greater(t, len(listed), 30)
	for _, match := range listed {
		name := match[1]
		assert.True(t, regexp.MustCompile("`"+name+"[ `]").MatchString(page), "%s is missing", name)
		page := page
		if name == "serve" {
			page = d.read(testenv.Root("docs", "running.md"))
		}
		for _, flag := range regexp.MustCompile(`(?m)^ {6}(--[a-z-]+)`).FindAllStringSubmatch(d.must(name, "--help"), -1) {
			assert.True(t, strings.Contains(page, flag[1]), "%s %s is missing", name, flag[1]) //nolint:testifylint // Contains would print the whole page
		}
	}
}

var (
	link    = regexp.MustCompile(`\]\(([^)#:]*)(?:#([^)]+))?\)`)
	heading = regexp.MustCompile(`(?m)^#+ (.+)$`)
	unsaid  = regexp.MustCompile(`[^a-z0-9 -]`)
)

func TestEveryLinkInTheManualLeadsSomewhere(t *testing.T) {
	t.Parallel()
	d := newDesk(t)
	pages, _ := filepath.Glob(testenv.Root("docs", "*.md"))
	rulebooks, _ := filepath.Glob(testenv.Root("docs", "rulebooks", "*.md"))
	require.NotEmpty(t, rulebooks)
	for _, page := range slices.Concat(pages, rulebooks, []string{testenv.Root("README.md")}) {
		for _, match := range link.FindAllStringSubmatch(d.read(page), -1) {
			target := filepath.Join(filepath.Dir(page), cmp.Or(match[1], filepath.Base(page)))
			if _, err := os.Stat(target); !assert.NoError(t, err, page) || match[2] == "" {
				continue
			}
			var anchors []string
			for _, h := range heading.FindAllStringSubmatch(d.read(target), -1) {
				anchors = append(anchors, strings.ReplaceAll(unsaid.ReplaceAllString(strings.ToLower(h[1]), ""), " ", "-"))
			}
			assert.Contains(t, anchors, match[2], "%s links to %s", page, target)
		}
	}
}
