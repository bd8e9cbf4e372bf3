package testenv

import (
	"bufio"
	"os"
	"os/exec"
	"strings"
	"testing"
)

// A WitnessServer is someone else's witness, running on loopback until its test ends.
type WitnessServer struct{ URL, Key string }

// Witness starts one that follows the logs whose public keys are in some files. The first use builds it.
func Witness(tb testing.TB, keyFiles ...string) WitnessServer {
	tb.Helper()
	cmd := exec.CommandContext(tb.Context(), Program(tb, "go"), "run", ".") //nolint:gosec // the toolchain that runs the tests
	for _, path := range keyFiles {
		key, err := os.ReadFile(path)
		check(tb, err)
		cmd.Args = append(cmd.Args, strings.TrimSpace(string(key)))
	}
	var messages strings.Builder
	cmd.Dir, cmd.Stderr = Root("internal", "testsupport", "witnessd"), &messages
	stdin, err := cmd.StdinPipe()
	check(tb, err)
	cmd.Cancel = stdin.Close // which ends the server; a kill would reach only the go command
	stdout, err := cmd.StdoutPipe()
	check(tb, err)
	check(tb, cmd.Start())
	lines := bufio.NewScanner(stdout)
	next := func() string {
		lines.Scan()
		return lines.Text()
	}
	server := WitnessServer{URL: next(), Key: next()}
	if server.Key == "" {
		_ = cmd.Wait() // its messages say more
		Lack(tb, "the witness's modules: "+messages.String())
	}
	tb.Cleanup(func() { _ = cmd.Wait() }) // it reports the end of the context
	return server
}
