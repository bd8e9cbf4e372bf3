package public_test

import (
	"context"
	"errors"
	"io/fs"
	"log/slog"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/indexledger/indexledger/events/store"
	"github.com/indexledger/indexledger/internal/doors/public"
)

func TestAReaderNeverSeesHalfASite(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("only Linux swaps two folders in one step")
	}
	x, parent := newExchange(t, threeShares()), t.TempDir()
	folder := filepath.Join(parent, "site")
	var snapshots []*public.Snapshot
	for _, day := range []string{"2024-06-03", "2024-06-04", "2024-06-05"} {
		x.publish(day)
		snapshots = append(snapshots, x.snapshot())
	}
	require.NoError(t, snapshots[0].Save(t.Context(), folder))

	ctx, stop := context.WithCancel(t.Context())
	var reading sync.WaitGroup
	reading.Go(func() {
		// The files are read round and round. If they were replaced one by one, in
		// whatever order, a newer one would come before an older.
		newest := ""
		for i := 0; ctx.Err() == nil; i++ {
			text, err := fs.ReadFile(os.DirFS(folder), []string{"X/actions.json", "X/pro-forma.json", "X/levels.json"}[i%3])
			_, asOf, _ := strings.Cut(string(text), `"as_of": "`)
			if !assert.True(t, strings.HasSuffix(asOf, "}\n"), "it is there, and whole: %v", err) || !assert.GreaterOrEqual(t, asOf[:10], newest) {
				return
			}
			newest = asOf[:10]
		}
	})
	var saving error
	for _, s := range snapshots[1:] {
		saving = errors.Join(saving, s.Save(t.Context(), folder))
	}
	stop()
	reading.Wait()
	require.NoError(t, saving)
	left, err := os.ReadDir(parent)
	require.NoError(t, err)
	assert.Len(t, left, 1, "no draft is left")
}

func TestOnlyASiteIsReplaced(t *testing.T) {
	x, folder := newExchange(t, threeShares()), t.TempDir()
	x.publish("2024-06-04")
	x.source.Languages = []string{"kk", "ru"}
	_, err := x.source.Refresh(t.Context(), folder)
	require.NoError(t, err, "an empty folder will do")
	before := readFolder(t, folder)
	x.publish("2024-06-05")
	x.source.Languages = nil

	interrupted, stop := context.WithCancel(t.Context())
	stop()
	require.ErrorContains(t, x.snapshot().Save(interrupted, folder), "is left as it was")
	assert.Equal(t, before, readFolder(t, folder))

	own := filepath.Join(folder, "X", "rulebook.pdf")
	require.NoError(t, os.WriteFile(own, nil, 0o600))
	_, err = x.source.Refresh(t.Context(), folder)
	require.ErrorContains(t, err, "holds X/rulebook.pdf, which is not the site's")
	_, err = x.source.Refresh(t.Context(), own)
	require.ErrorContains(t, err, "is a file")
	_, err = x.source.Refresh(t.Context(), filepath.Dir(x.Location))
	require.ErrorContains(t, err, "holds ledger.db")
	require.NoError(t, os.Remove(own))

	link := filepath.Join(t.TempDir(), "link")
	require.NoError(t, os.Symlink(folder, link))
	_, err = x.source.Refresh(t.Context(), link)
	require.NoError(t, err)
	after := readFolder(t, folder)
	assert.Contains(t, after["X/levels.csv"], "2024-06-05")
	assert.Contains(t, before, "index.ru.html")
	assert.NotContains(t, after, "index.ru.html", "nothing of the old site stays")
}

func TestExchangeInSteps(t *testing.T) {
	parent := t.TempDir()
	for _, name := range []string{"old", "new"} {
		require.NoError(t, os.Mkdir(filepath.Join(parent, name), 0o700))
		require.NoError(t, os.WriteFile(filepath.Join(parent, name, "page"), []byte(name), 0o600))
	}
	require.Error(t, public.ExchangeInSteps(filepath.Join(parent, "old"), filepath.Join(parent, "missing")))
	assert.Equal(t, files{"old/page": "old", "new/page": "new"}, readFolder(t, parent), "the old site is put back")
	require.NoError(t, public.ExchangeInSteps(filepath.Join(parent, "old"), filepath.Join(parent, "new")))
	assert.Equal(t, files{"old/page": "new", "new/page": "old"}, readFolder(t, parent))
}

func TestAFollowerRefreshesItsFolderAfterAPublication(t *testing.T) {
	x, folder := newExchange(t, threeShares()), filepath.Join(t.TempDir(), "site")
	follower, err := public.Follow(t.Context(), x.source, slog.New(slog.DiscardHandler))
	require.NoError(t, err)
	ctx, stop := context.WithCancel(t.Context())
	var mirroring sync.WaitGroup
	defer mirroring.Wait()
	defer stop()
	mirror, err := follower.Mirror(ctx, folder)
	require.NoError(t, err)
	mirroring.Go(func() { assert.NoError(t, mirror.Run(ctx)) })

	await := func(path, want string) {
		require.Eventually(t, func() bool {
			text, _ := os.ReadFile(filepath.Join(folder, path))
			return strings.Contains(string(text), want)
		}, time.Minute, 20*time.Millisecond)
	}
	await("index.html", "Nothing has been published yet.")
	x.publish("2024-06-04")
	await("X/levels.csv", "2024-06-04,1010.00")
}

func TestTheCheckpointIsOfTheLogThatThePagesCameFrom(t *testing.T) {
	x := newExchange(t, threeShares())
	x.publish("2024-06-05")
	assert.NotContains(t, x.folder(), "checkpoint.txt")

	private, key, err := store.GenerateKey("exchange")
	require.NoError(t, err)
	x.source.Key = private
	site := x.folder()
	checkpoint, err := store.OpenCheckpoint([]byte(site["checkpoint.txt"]), key)
	require.NoError(t, err)
	assert.Equal(t, x.Now().Position(), checkpoint.Position)
	require.NoError(t, x.Log().Extends(t.Context(), checkpoint))
	assert.Contains(t, site["X/index.html"], `href="../checkpoint.txt"`)
}
