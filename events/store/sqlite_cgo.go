//go:build cgo

package store

import (
	"context"
	"database/sql"
	"errors"
	"slices"
	"strings"

	"github.com/mattn/go-sqlite3"

	"github.com/indexledger/indexledger/events/store/internal/intercept"
)

func sqlitePool(ctx context.Context, uri string) (*sql.DB, error) {
	return sql.OpenDB(intercept.Connector(ctx, &sqlite3.SQLiteDriver{}, uri)), nil
}

func hasResult(err error, codes ...sqlite3.ErrNo) bool {
	e, ok := errors.AsType[sqlite3.Error](err)
	return ok && slices.Contains(codes, e.Code)
}

func isBusy(err error) bool { return hasResult(err, sqlite3.ErrBusy) }

func isForbidden(err error) bool { return hasResult(err, sqlite3.ErrReadonly, sqlite3.ErrCantOpen) }

func isUnwritable(err error) bool { return isForbidden(err) || hasResult(err, sqlite3.ErrFull) }

// lacksTable goes by the message, as SQLite has no code for it.
func lacksTable(err error) bool {
	e, ok := errors.AsType[sqlite3.Error](err)
	return ok && strings.HasPrefix(e.Error(), "no such table")
}

// sqliteDamage counts ErrError, which is how SQLite reports a missing table or column.
func sqliteDamage(err error) bool {
	return hasResult(err, sqlite3.ErrCorrupt, sqlite3.ErrNotADB, sqlite3.ErrError)
}
