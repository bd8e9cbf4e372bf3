//go:build cgo

package store

import (
	"database/sql"
	"errors"
	"slices"

	"github.com/mattn/go-sqlite3"
)

func sqlitePool(uri string) (*sql.DB, error) { return sql.Open("sqlite3", uri) }

func hasResult(err error, codes ...sqlite3.ErrNo) bool {
	e, ok := errors.AsType[sqlite3.Error](err)
	return ok && slices.Contains(codes, e.Code)
}

func isBusy(err error) bool { return hasResult(err, sqlite3.ErrBusy) }

func isUnwritable(err error) bool {
	return hasResult(err, sqlite3.ErrReadonly, sqlite3.ErrCantOpen, sqlite3.ErrFull)
}

// sqliteDamage counts ErrError, which is how SQLite reports a missing table or column.
func sqliteDamage(err error) bool {
	return hasResult(err, sqlite3.ErrCorrupt, sqlite3.ErrNotADB, sqlite3.ErrError)
}
