//go:build linux

package surroundings

import (
	"context"
	"database/sql"
	"fmt"
	"net/http"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/indexledger/indexledger/internal/doors/feed/feedtest"
	"github.com/indexledger/indexledger/internal/testsupport/ledgertest"
	"github.com/indexledger/indexledger/internal/testsupport/testenv"
)

func execute(t *testing.T, location, statements string) {
	t.Helper()
	db, err := sql.Open("pgx", location)
	require.NoError(t, err)
	defer db.Close()
	_, err = db.ExecContext(context.WithoutCancel(t.Context()), statements)
	require.NoError(t, err)
}

func TestHealthAnswersWhilePostgresIsSilent(t *testing.T) {
	t.Parallel()
	network := testenv.NewProxy(t, testenv.Postgres(t))
	s := serve(t, network.URL, create(t, network.URL))
	network.Silence(true)
	assert.Equal(t, http.StatusServiceUnavailable, s.health())
	network.Silence(false)
	feedtest.Await(t, "the recovery", func() bool { return s.health() == http.StatusOK })
	assert.Equal(t, http.StatusOK, s.trade(1))
}

func TestAStandbyIsReadAndAFailoverThatLosesACommitEndsTheServer(t *testing.T) {
	t.Parallel()
	primary := testenv.NewCluster(t)
	token := create(t, primary.URL)
	standby := primary.Standby()

	reader := serve(t, standby.URL, token)
	assert.Equal(t, []int{http.StatusOK, http.StatusOK, http.StatusForbidden}, []int{reader.health(), reader.status("/api/v1/status"), reader.trade(1)})

	address, lost := testenv.NewProxy(t, primary.URL), ledgertest.At(t, primary.URL).Now().Position()+1
	s := serve(t, address.URL, token)
	require.Equal(t, http.StatusOK, s.trade(1))
	standby.Promote()
	address.Switch(standby.URL)
	require.Error(t, s.Wait())
	assert.Equal(t, 1, s.ProcessState.ExitCode())
	assert.Contains(t, s.log.String(), fmt.Sprintf("acknowledged positions %d to %[1]d are gone", lost))

	assert.Equal(t, http.StatusOK, serve(t, address.URL, token).trade(1))
	succeed(t, program(t, address.URL, "verify"))
}

func TestRolesWithFewGrants(t *testing.T) {
	t.Parallel()
	owner := testenv.Postgres(t)
	token := create(t, owner)
	execute(t, owner, `CREATE ROLE reader LOGIN; GRANT SELECT ON ALL TABLES IN SCHEMA public TO reader;
		CREATE ROLE writer LOGIN; GRANT SELECT, INSERT ON ALL TABLES IN SCHEMA public TO writer`)
	as := func(role string) string { return strings.Replace(owner, "ledger@", role+"@", 1) }

	writer, reader := serve(t, as("writer"), token), serve(t, as("reader"), token)
	assert.Equal(t, []int{http.StatusOK, http.StatusForbidden}, []int{writer.trade(1), reader.trade(2)})
	_, series := reader.call(http.MethodGet, "/api/v1/indices/SUM/series", "")
	assert.Contains(t, series, "1001.00")
	succeed(t, program(t, as("writer"), "publish"))
	succeed(t, program(t, as("reader"), "verify"))
	refusal, err := program(t, as("reader"), "publish").CombinedOutput()
	require.Error(t, err)
	assert.Contains(t, string(refusal), "has not been granted INSERT")
}

func TestPgBouncerInTransactionMode(t *testing.T) {
	t.Parallel()
	location := testenv.NewCluster(t).PgBouncer()
	token := create(t, location)
	servers := []*server{serve(t, location, token), serve(t, location, token)}
	var clients sync.WaitGroup
	for id := 1; id <= 8; id++ {
		clients.Go(func() { assert.Equal(t, http.StatusOK, servers[id%2].trade(id)) })
	}
	clients.Wait()
	for _, command := range []string{"publish", "status", "verify"} {
		succeed(t, program(t, location, command))
	}
	assert.Contains(t, succeed(t, program(t, location, "series", "SUM", "--format", "csv")), "1008.00")
}
