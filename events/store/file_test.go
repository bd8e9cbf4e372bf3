package store

import (
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func listing(t *testing.T, dir string) (names []string) {
	t.Helper()
	for _, entry := range must(os.ReadDir(dir)) {
		names = append(names, entry.Name())
	}
	return names
}

func TestRefusedFilesAreLeftUntouched(t *testing.T) {
	ledger, foreign := inFile(t), inFile(t)
	require.NoError(t, filled(t, ledger).Close())
	require.NoError(t, execute(t, foreign, "PRAGMA journal_mode = WAL; CREATE TABLE recipes (name)"))
	sound := must(os.ReadFile(ledger))
	newer, garbled := slices.Clone(sound), slices.Clone(sound)
	newer[userVersionAt+3] = 2
	clear(garbled[sqliteHeaderSize:4096])

	for _, c := range []struct {
		content []byte
		want    string
	}{
		{[]byte("date,symbol,close\n"), "neither a ledger nor a pack"},
		{sound[:50], "neither a ledger nor a pack"},
		{must(os.ReadFile(foreign)), "another program's"},
		{newer, "format 2"},
		{sound[:len(sound)/2], "damaged"},
		{garbled, "damaged"},
	} {
		path := saved(t, c.content)
		for _, mode := range []Mode{ReadOnly, ReadWrite, Create} {
			_, err := Open(t.Context(), path, mode)
			require.ErrorContains(t, err, c.want)
			require.ErrorContains(t, err, path)
			assert.Equal(t, c.content, must(os.ReadFile(path)))
			assert.Equal(t, []string{"ledger.db"}, listing(t, filepath.Dir(path)))
		}
	}
	_, err := Open(t.Context(), t.TempDir(), Create)
	assert.ErrorContains(t, err, "folder")
}

func TestAnEmptyFileIsNoLedger(t *testing.T) {
	path := saved(t, nil)
	_, err := Open(t.Context(), path, ReadWrite)
	require.ErrorIs(t, err, fs.ErrNotExist)
	assert.EqualValues(t, 8, verified(t, filled(t, path)).Position)
}

func TestOddPathsAndNoLitter(t *testing.T) {
	for _, name := range []string{"a?mode=ro", "a#b", "100%25 ясно", ":memory:", "file:a"} {
		t.Chdir(t.TempDir())
		require.NoError(t, filled(t, name).Close())
		before := must(os.ReadFile(name))
		l := open(t, name, ReadOnly)
		assert.EqualValues(t, 8, verified(t, l).Position)
		require.NoError(t, l.Close())
		assert.Equal(t, []string{name}, listing(t, "."))
		assert.Equal(t, before, must(os.ReadFile(name)))
	}
}

func TestEveryConnectionIsDurable(t *testing.T) {
	pool := open(t, inFile(t), Create).storage.(*database).pool.Load()
	for range 3 {
		conn := must(pool.Conn(t.Context()))
		t.Cleanup(func() { assert.NoError(t, conn.Close()) })
		var settings string
		require.NoError(t, conn.QueryRowContext(t.Context(), "SELECT journal_mode || synchronous FROM pragma_journal_mode, pragma_synchronous").Scan(&settings))
		assert.Equal(t, "wal2", settings)
	}
}

func TestAMalformedURLIsNotRepeated(t *testing.T) {
	for _, location := range []string{
		"postgres://user:s3cret@127.0.0.1:port/db", "postgres://user:1/s3cret@127.0.0.1/db", "postgres://user:a@s3cret@127.0.0.1/db",
		"postgres://user:s3cret%zz@127.0.0.1/db", "postgres://user:s3cret@127.0.0.1/db?sslmode=perhaps", "postgres://user:s3cret",
		"postgress://user:s3cret@127.0.0.1/db", "postgres:/user:s3cret@127.0.0.1/db", "host=127.0.0.1 password=s3cret",
	} {
		require.True(t, looksRemote(location), location)
		_, err := parsePostgres(location)
		require.ErrorContains(t, err, "is not valid", location)
		_, err = Open(t.Context(), location, Create)
		assert.NotContains(t, err.Error(), "s3cret")
	}
}

func TestARemovedFileTakesNoMoreWrites(t *testing.T) {
	path := inFile(t)
	l := filled(t, path)
	require.NoError(t, os.Remove(path))
	_, err := appendDraft(t, l, stamp, draftOf(t, trades(monday, "z")))
	assert.ErrorIs(t, err, ErrLost)
}
