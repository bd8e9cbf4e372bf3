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
	"time"
)

// Postgres returns the URL of an empty database in a cluster of the test's own, which listens on
// loopback and is removed when the test ends. The URL's user may create further databases, which is
// far quicker than calling Postgres again.
func Postgres(tb testing.TB) string {
	tb.Helper()
	return NewCluster(tb).URL
}

// A Cluster is a PostgreSQL server of the test's own.
type Cluster struct {
	URL string

	tb       testing.TB
	bin, dir string
	owner    *syscall.Credential
}

// NewCluster starts one, as [Postgres] does.
func NewCluster(tb testing.TB) *Cluster {
	tb.Helper()
	c := emptyCluster(tb)
	check(tb, c.run("initdb", "--pgdata=data", "--username=ledger", "--auth=trust", "--encoding=UTF8", "--locale=C", "--no-sync"))
	c.start()
	return c
}

// Standby starts a standby that has all of the cluster as it is now, and receives nothing more.
func (c *Cluster) Standby() *Cluster {
	c.tb.Helper()
	standby := emptyCluster(c.tb)
	check(c.tb, standby.run("pg_basebackup", "--pgdata=data", "--dbname="+c.URL, "--checkpoint=fast", "--no-sync"))
	check(c.tb, os.WriteFile(filepath.Join(standby.dir, "data", "standby.signal"), nil, 0o666)) //nolint:gosec // empty, and the server's to remove
	if standby.owner != nil {
		check(c.tb, os.Chown(filepath.Join(standby.dir, "data", "standby.signal"), int(standby.owner.Uid), int(standby.owner.Gid)))
	}
	standby.start()
	return standby
}

// Promote makes a standby a primary.
func (c *Cluster) Promote() {
	c.tb.Helper()
	check(c.tb, c.run("pg_ctl", "promote", "--pgdata=data", "--wait"))
}

func emptyCluster(tb testing.TB) *Cluster {
	tb.Helper()
	candidates, _ := filepath.Glob("/usr/lib/postgresql/*/bin/initdb") // the pattern is well formed
	initdb, err := filepath.EvalSymlinks(Program(tb, append([]string{"initdb"}, candidates...)...))
	check(tb, err)
	dir, owner := serverFolder(tb)
	return &Cluster{tb: tb, bin: filepath.Dir(initdb), dir: dir, owner: owner}
}

func serverFolder(tb testing.TB) (dir string, owner *syscall.Credential) {
	tb.Helper()
	// The folder above tb.TempDir is closed to other users.
	dir, err := os.MkdirTemp("", "indexledger-postgres-") //nolint:usetesting // see above
	check(tb, err)
	tb.Cleanup(func() { check(tb, os.RemoveAll(dir)) })
	return dir, clusterOwner(tb, dir)
}

func (c *Cluster) run(program string, args ...string) error {
	// The test's context has ended by the time the server is stopped.
	cmd := exec.CommandContext(context.WithoutCancel(c.tb.Context()), filepath.Join(c.bin, program), args...) //nolint:gosec // PostgreSQL's own programs
	cmd.Dir, cmd.SysProcAttr = c.dir, &syscall.SysProcAttr{Credential: c.owner}
	if out, err := cmd.CombinedOutput(); err != nil {
		log, _ := os.ReadFile(filepath.Join(c.dir, "log")) // there is none before the first start
		return fmt.Errorf("%s: %w\n%s%s", program, err, out, log)
	}
	return nil
}

func (c *Cluster) start() {
	c.tb.Helper()
	_, durable := c.tb.(*testing.B) // a benchmark must wait for the disk, as a real server does
	var err error
	for range 3 { // another process may take a free port before the server does
		port := freePort(c.tb)
		options := fmt.Sprintf("-p %d -c listen_addresses=127.0.0.1 -c unix_socket_directories='' -c shared_buffers=32MB -c fsync=%t", port, durable)
		if err = c.run("pg_ctl", "start", "--pgdata=data", "--log=log", "--wait", "-o", options); err == nil {
			c.tb.Cleanup(func() { check(c.tb, c.run("pg_ctl", "stop", "--pgdata=data", "--mode=immediate", "--wait")) })
			c.URL = fmt.Sprintf("postgres://ledger@127.0.0.1:%d/postgres?sslmode=disable", port)
			return
		}
	}
	c.tb.Fatal(err)
}

// PgBouncer starts a pooler in transaction mode before the cluster, and returns its URL.
func (c *Cluster) PgBouncer() string {
	tb := c.tb
	tb.Helper()
	program := Program(tb, "pgbouncer", "/usr/sbin/pgbouncer")
	dir, owner := serverFolder(tb)
	server, port := parseURL(tb, c.URL), freePort(tb)
	settings := fmt.Sprintf("[databases]\npostgres = host=127.0.0.1 port=%s user=ledger\n[pgbouncer]\nlisten_addr = 127.0.0.1\nlisten_port = %d\n"+
		"unix_socket_dir =\nauth_type = any\npool_mode = transaction\nserver_round_robin = 1\n", server.Port(), port)
	check(tb, os.WriteFile(filepath.Join(dir, "pgbouncer.ini"), []byte(settings), 0o644)) //nolint:gosec // another user reads it
	cmd := exec.CommandContext(tb.Context(), program, "pgbouncer.ini")                    //nolint:gosec // found above
	cmd.Dir, cmd.SysProcAttr = dir, &syscall.SysProcAttr{Credential: owner}
	check(tb, cmd.Start())
	tb.Cleanup(func() { _ = cmd.Wait() }) // the context has killed it
	server.Host = fmt.Sprint("127.0.0.1:", port)
	for deadline := time.Now().Add(time.Minute); ; time.Sleep(10 * time.Millisecond) {
		conn, err := new(net.Dialer).DialContext(tb.Context(), "tcp", server.Host)
		if err == nil {
			check(tb, conn.Close())
			return server.String()
		}
		if time.Now().After(deadline) {
			tb.Fatal(err)
		}
	}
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
