package store

import (
	"cmp"
	"context"
	"database/sql"
	"errors"
	"fmt"
	"net"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/stdlib"
)

// Bodies are compressed already, and EXTERNAL keeps PostgreSQL from trying again.
const postgresSchema = `
CREATE TABLE indexledger (format integer NOT NULL);
CREATE TABLE batches (
	first_position bigint PRIMARY KEY,
	last_position  bigint NOT NULL,
	type           text NOT NULL,
	market_date    text NOT NULL,
	header         text NOT NULL,
	root           bytea NOT NULL,
	body           bytea NOT NULL
);
ALTER TABLE batches ALTER body SET STORAGE EXTERNAL;
CREATE OR REPLACE FUNCTION indexledger_append_only() RETURNS trigger LANGUAGE plpgsql
AS $$ BEGIN RAISE EXCEPTION 'the log is append-only'; END $$;
CREATE TRIGGER batches_append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON batches
FOR EACH STATEMENT EXECUTE FUNCTION indexledger_append_only();
`

// PostgreSQL's error codes.
const (
	noSuchDatabase        = "3D000"
	lockNotAvailable      = "55P03"
	noSuchTable           = "42P01"
	noSuchColumn          = "42703"
	insufficientPrivilege = "42501"
	dataCorrupted         = "XX001"
	indexCorrupted        = "XX002"
)

func hasCode(err error, codes ...string) bool {
	e, ok := errors.AsType[*pgconn.PgError](err)
	return ok && slices.Contains(codes, e.Code)
}

func postgresDamage(err error) bool {
	return hasCode(err, noSuchTable, noSuchColumn, dataCorrupted, indexCorrupted)
}

type postgres struct{}

func (postgres) remote() bool { return true }

func (postgres) accessQuery() string {
	return `SELECT t IS NOT NULL, coalesce(has_schema_privilege(current_schema(), 'CREATE'), false),
		coalesce(has_table_privilege(t, 'SELECT'), false), coalesce(has_table_privilege(t, 'INSERT'), false),
		coalesce(has_table_privilege(t, 'DELETE'), false) FROM (SELECT to_regclass($1::text)::oid AS t) found`
}

func (postgres) schema(statement string) string {
	return strings.NewReplacer("{integer}", "bigint", "{bytes}", "bytea").Replace(statement)
}

// Writers exclude each other by an advisory lock, which needs no privilege and does not disturb
// autovacuum. The first release locks the table in EXCLUSIVE mode instead, and ROW EXCLUSIVE, which any
// role that may insert can take, excludes that. Every setting of synchronous_commit but off waits for the
// disk, and some promise more than on.
func (postgres) lock(ctx context.Context, conn *sql.Conn, l limits) error {
	statements := fmt.Sprintf(`
		SELECT set_config('synchronous_commit', 'on', true) WHERE current_setting('synchronous_commit') = 'off';
		SELECT pg_advisory_xact_lock(%d, 'batches'::regclass::oid::integer);
		LOCK TABLE batches IN ROW EXCLUSIVE MODE`, applicationID)
	err := beginPostgres(ctx, conn, l.lock, l.idle, statements)
	if errors.Is(err, errBusy) && endFrozenWriter(ctx, conn, l) {
		err = beginPostgres(ctx, conn, l.idle, l.idle, statements)
	}
	return err
}

// endFrozenWriter is for one that froze halfway through sending a statement, which the server does not
// count as idle. A live writer starts a statement at each heartbeat, and waits no longer than its limit
// for one. PostgreSQL lets a role see and end only its own sessions.
func endFrozenWriter(ctx context.Context, conn *sql.Conn, l limits) (ended bool) {
	if _, err := conn.ExecContext(ctx, "ROLLBACK"); err != nil {
		return false
	}
	err := conn.QueryRowContext(ctx, fmt.Sprintf(`SELECT pg_terminate_backend(pid) FROM pg_locks JOIN pg_stat_activity USING (pid)
		WHERE locktype = 'advisory' AND granted AND classid = %d AND objid = 'batches'::regclass AND objsubid = 2
		AND datname = current_database() AND wait_event_type = 'Client' AND state_change < now() - interval '%d milliseconds'`,
		applicationID, (l.statement+l.idle).Milliseconds())).Scan(&ended)
	return err == nil && ended
}

func (postgres) beginCache(ctx context.Context, conn *sql.Conn, l limits) error {
	return beginPostgres(ctx, conn, l.cacheLock, l.idle, fmt.Sprintf(`
		SET LOCAL synchronous_commit = off;
		SELECT pg_advisory_xact_lock(%d, 'indexledger'::regclass::oid::integer)`, applicationID))
}

// beginPostgres sets nothing beyond the transaction, so that a pooler may hand the connection on.
func beginPostgres(ctx context.Context, conn *sql.Conn, wait, idle time.Duration, statements string) error {
	_, err := conn.ExecContext(ctx, fmt.Sprintf(`BEGIN ISOLATION LEVEL READ COMMITTED;
		SET LOCAL lock_timeout = %d;
		SET LOCAL idle_in_transaction_session_timeout = %d;`, wait.Milliseconds(), idle.Milliseconds())+statements)
	switch {
	case hasCode(err, lockNotAvailable):
		return errBusy
	case err != nil:
		return cmp.Or(ctx.Err(), err)
	}
	return nil
}

// looksRemote also catches mistyped URLs and connection strings. Taken for paths, they would be
// repeated in messages, passwords and all.
func looksRemote(location string) bool {
	lower := strings.ToLower(location)
	return strings.Contains(lower, "://") || strings.Contains(lower, "password=") ||
		strings.HasPrefix(lower, "postgres:") || strings.HasPrefix(lower, "postgresql:")
}

// parsePostgres never repeats the URL, nor a parser's complaint about it.
func parsePostgres(location string) (*pgx.ConnConfig, error) {
	errForm := errors.New("it is not valid; write postgres://USER:PASSWORD@HOST:PORT/DATABASE, " +
		"with any of @ / ? # % & in the password percent-encoded, and check its options")
	scheme, rest, _ := strings.Cut(location, "://")
	if scheme != "postgres" && scheme != "postgresql" {
		return nil, errForm
	}
	// With such a character unescaped, part of the password would be taken for the host or the database.
	if at := strings.LastIndexByte(rest, '@'); at >= 0 && strings.ContainsAny(rest[:at], "@/?#") {
		return nil, errForm
	}
	config, err := pgx.ParseConfig(location)
	if err != nil {
		return nil, errForm
	}
	config.ConnectTimeout = cmp.Or(config.ConnectTimeout, 10*time.Second)
	// A named statement lives in one server connection, and a pooler gives each transaction any of them.
	if config.DefaultQueryExecMode == pgx.QueryExecModeCacheStatement {
		config.DefaultQueryExecMode = pgx.QueryExecModeCacheDescribe
	}
	config.RuntimeParams["client_encoding"] = "UTF8"
	return config, nil
}

func openPostgres(ctx context.Context, location string, mode Mode) (string, storage, error) {
	config, err := parsePostgres(location)
	if err != nil {
		return "the ledger's URL", nil, err
	}
	name := url.URL{
		Scheme: "postgres", User: url.User(config.User),
		Host: net.JoinHostPort(config.Host, strconv.Itoa(int(config.Port))), Path: "/" + config.Database,
	}
	db := newDatabase(postgres{}, stdlib.OpenDB(*config), mode)
	err = db.within(ctx, db.limits.statement, func(ctx context.Context) error { return preparePostgres(ctx, db, mode) })
	if err != nil {
		return name.String(), nil, errors.Join(err, db.close())
	}
	return name.String(), db, nil
}

func preparePostgres(ctx context.Context, db *database, mode Mode) error {
	tx, err := db.pool.Load().BeginTx(ctx, &sql.TxOptions{Isolation: sql.LevelReadCommitted})
	if hasCode(err, noSuchDatabase) {
		return absentError("the server has no such database; make it with createdb")
	}
	if err != nil {
		return err
	}
	defer tx.Rollback() //nolint:errcheck // there is nothing to undo after a commit, nor on a lost connection
	if mode == Create {
		// Creators take turns, so the second finds the first one's ledger.
		if _, err := tx.ExecContext(ctx, `SELECT pg_advisory_xact_lock($1)`, applicationID); err != nil {
			return err
		}
	}
	err = identifyPostgres(ctx, tx)
	if errors.Is(err, errAbsent) && mode == Create {
		mark := fmt.Sprintf("INSERT INTO indexledger VALUES (%d);", Format)
		_, err = tx.ExecContext(ctx, postgresSchema+mark+createCaches(postgres{}))
	}
	if err != nil {
		return err
	}
	if mode != ReadOnly {
		if err := checkWritable(ctx, tx); err != nil {
			return err
		}
	}
	if err := tx.Commit(); err != nil {
		return err
	}
	return db.probe(ctx)
}

func checkWritable(ctx context.Context, tx *sql.Tx) error {
	var standby, readOnly, mayInsert bool
	err := tx.QueryRowContext(ctx, `SELECT pg_is_in_recovery(), current_setting('transaction_read_only') = 'on',
		coalesce(has_table_privilege(to_regclass('batches')::oid, 'INSERT'), true)`).Scan(&standby, &readOnly, &mayInsert)
	switch {
	case err != nil:
		return err
	case standby:
		return fmt.Errorf("%w, as the server is a standby; write to the primary", ErrReadOnly)
	case readOnly:
		return fmt.Errorf("%w, as default_transaction_read_only is on", ErrReadOnly)
	case !mayInsert:
		return fmt.Errorf("%w, as this role has not been granted INSERT on the table batches", ErrReadOnly)
	}
	return nil
}

func identifyPostgres(ctx context.Context, tx *sql.Tx) error {
	// One scan of the catalogue sees all of a ledger that is being created, or none.
	var marked, taken bool
	err := tx.QueryRowContext(ctx, `SELECT count(*) FILTER (WHERE tablename = 'indexledger') > 0, count(*) > 0 FROM pg_tables
		WHERE schemaname = ANY (current_schemas(false)) AND tablename IN ('indexledger', 'batches', 'digests')`).Scan(&marked, &taken)
	switch {
	case err != nil:
		return err
	case !taken:
		return errAbsent
	case !marked:
		return errors.New("this database has another program's table named batches or digests; give the ledger a database of its own")
	}
	var version int64
	if err := tx.QueryRowContext(ctx, `SELECT format FROM indexledger`).Scan(&version); err != nil {
		return fmt.Errorf("reading its format: %w", explain(err))
	}
	if version > Format {
		return newerMark(version)
	}
	return nil
}
