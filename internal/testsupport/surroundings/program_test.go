//go:build linux

package surroundings

import (
	"bufio"
	"bytes"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/indexledger/indexledger/commands"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/doors/cli"
	"github.com/indexledger/indexledger/internal/doors/feed/feedtest"
	"github.com/indexledger/indexledger/internal/testsupport/ledgertest"
)

// With these in its environment, the test's binary is the program.
const (
	asProgram  = "SURROUNDINGS_AS_PROGRAM=1"
	asStranger = "SURROUNDINGS_AS_STRANGER=1" // who is not root, since root may write anywhere
)

func TestMain(m *testing.M) {
	if os.Getenv("SURROUNDINGS_AS_PROGRAM") == "" {
		os.Exit(m.Run())
	}
	if os.Getenv("SURROUNDINGS_AS_STRANGER") != "" && os.Geteuid() == 0 {
		if err := syscall.Setuid(65534); err != nil {
			panic(err)
		}
	}
	os.Exit(cli.Main())
}

func program(t *testing.T, location string, args ...string) *exec.Cmd {
	t.Helper()
	self, err := os.Executable()
	require.NoError(t, err)
	cmd := exec.CommandContext(t.Context(), self, append(args, "--ledger", location)...)
	cmd.Env = append(os.Environ(), asProgram, "INDEXLEDGER_BROKER=")
	return cmd
}

func succeed(t *testing.T, cmd *exec.Cmd) string {
	t.Helper()
	out, err := cmd.CombinedOutput()
	require.NoError(t, err, "%s", out)
	return string(out)
}

// folderOf writes files into a new folder.
func folderOf(t *testing.T, files ledgertest.Files) string {
	t.Helper()
	dir := t.TempDir()
	for name, text := range files {
		require.NoError(t, os.WriteFile(filepath.Join(dir, name), []byte(text), 0o644))
	}
	return dir
}

// create makes a ledger of the invented market, closes it, and returns an operator's token.
func create(t *testing.T, location string) (token string) {
	t.Helper()
	ledger := ledgertest.At(t, location)
	ledger.Import(feedtest.Market())
	token = ledger.Must(commands.Grant{Holder: "desk", Role: events.Operator}).Secret
	require.NoError(t, ledger.Close())
	return token
}

// A server is a running `indexledger serve`.
type server struct {
	*exec.Cmd
	t          *testing.T
	url, token string
	log        bytes.Buffer // to be read once it has ended
}

func serve(t *testing.T, location, token string, env ...string) *server {
	t.Helper()
	s := &server{Cmd: program(t, location, "serve", "--listen", "127.0.0.1:0"), t: t, token: token}
	s.Env, s.Stderr = append(s.Env, env...), &s.log
	out, err := s.StdoutPipe()
	require.NoError(t, err)
	require.NoError(t, s.Start())
	t.Cleanup(func() {
		if _ = s.Wait(); t.Failed() { // the test's context has killed it
			t.Log(s.log.String())
		}
	})
	line, err := bufio.NewReader(out).ReadString('\n')
	require.NoError(t, err)
	s.url = strings.TrimSpace(line)
	return s
}

func (s *server) call(method, path, body string) (status int, text string) {
	s.t.Helper()
	request, err := http.NewRequestWithContext(s.t.Context(), method, s.url+path, strings.NewReader(body))
	require.NoError(s.t, err)
	request.Header.Set("Authorization", "Bearer "+s.token)
	request.Header.Set("Content-Type", "application/json")
	response, err := http.DefaultClient.Do(request)
	require.NoError(s.t, err)
	defer response.Body.Close()
	answer, err := io.ReadAll(response.Body)
	require.NoError(s.t, err)
	return response.StatusCode, string(answer)
}

func (s *server) status(path string) int {
	s.t.Helper()
	status, _ := s.call(http.MethodGet, path, "")
	return status
}

func (s *server) health() int { return s.status("/healthz") }

// trade sends one, of S5 at 100 plus its id, after which SUM is 1000 plus its id.
func (s *server) trade(id int) int {
	s.t.Helper()
	status, _ := s.call(http.MethodPost, "/api/v1/trades", tradeOf(id).JSON())
	return status
}
