//go:build unix

package testenv

import (
	"context"
	"fmt"
	"net"
	"os"
	"os/exec"
	"os/user"
	"path/filepath"
	"strconv"
	"syscall"
	"testing"
)

// Postgres returns the URL of an empty database in a cluster of the test's own, which listens on
// loopback and is removed when the test ends. The URL's user may create further databases, which is
// far quicker than calling Postgres again.
func Postgres(tb testing.TB) string {
	tb.Helper()
	candidates, _ := filepath.Glob("/usr/lib/postgresql/*/bin/initdb") // the pattern is well formed
	initdb, err := filepath.EvalSymlinks(Program(tb, append([]string{"initdb"}, candidates...)...))
	check(tb, err)

	// The folder above tb.TempDir is closed to other users.
	dir, err := os.MkdirTemp("", "indexledger-postgres-") //nolint:usetesting // see above
	check(tb, err)
	tb.Cleanup(func() { check(tb, os.RemoveAll(dir)) })
	owner := clusterOwner(tb, dir)
	run := func(program string, args ...string) error {
		// The test's context has ended by the time the server is stopped.
		cmd := exec.CommandContext(context.WithoutCancel(tb.Context()), filepath.Join(filepath.Dir(initdb), program), args...) //nolint:gosec // PostgreSQL's own programs
		cmd.Dir, cmd.SysProcAttr = dir, &syscall.SysProcAttr{Credential: owner}
		if out, err := cmd.CombinedOutput(); err != nil {
			log, _ := os.ReadFile(filepath.Join(dir, "log")) // there is none before the first start
			return fmt.Errorf("%s: %w\n%s%s", program, err, out, log)
		}
		return nil
	}
	check(tb, run("initdb", "--pgdata=data", "--username=ledger", "--auth=trust", "--encoding=UTF8", "--locale=C", "--no-sync"))

	// Another process may take a free port before the server does.
	for range 3 {
		port := freePort(tb)
		options := fmt.Sprintf("-p %d -c listen_addresses=127.0.0.1 -c unix_socket_directories='' -c shared_buffers=32MB", port)
		if err = run("pg_ctl", "start", "--pgdata=data", "--log=log", "--wait", "-o", options); err == nil {
			tb.Cleanup(func() { check(tb, run("pg_ctl", "stop", "--pgdata=data", "--mode=immediate", "--wait")) })
			return fmt.Sprintf("postgres://ledger@127.0.0.1:%d/postgres?sslmode=disable", port)
		}
	}
	tb.Fatal(err)
	return ""
}

// clusterOwner gives the folder to the postgres user if the test runs as root, as PostgreSQL will not.
func clusterOwner(tb testing.TB, dir string) *syscall.Credential {
	tb.Helper()
	if os.Geteuid() != 0 {
		return nil
	}
	account, err := user.Lookup("postgres")
	if err != nil {
		Lack(tb, "a user named postgres")
	}
	uid, err := strconv.Atoi(account.Uid)
	check(tb, err)
	gid, err := strconv.Atoi(account.Gid)
	check(tb, err)
	check(tb, os.Chown(dir, uid, gid))
	return &syscall.Credential{Uid: uint32(uid), Gid: uint32(gid)}
}

func freePort(tb testing.TB) int {
	tb.Helper()
	listener, err := net.ListenTCP("tcp", &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1)})
	check(tb, err)
	defer listener.Close()
	return listener.Addr().(*net.TCPAddr).Port
}

func check(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}
