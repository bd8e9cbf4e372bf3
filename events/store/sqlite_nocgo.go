//go:build !cgo

package store

import (
	"context"
	"database/sql"
	"errors"
)

func sqlitePool(context.Context, string) (*sql.DB, error) {
	return nil, errors.New("this program was built without cgo, which a ledger in a file needs; " +
		"build it with a C compiler and CGO_ENABLED=1, or use a postgres:// ledger")
}

func isBusy(error) bool { return false }

func isForbidden(error) bool { return false }

func isUnwritable(error) bool { return false }

func lacksTable(error) bool { return false }

func sqliteDamage(error) bool { return false }
