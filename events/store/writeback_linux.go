package store

import (
	"os"

	"golang.org/x/sys/unix"
)

// startWriteback asks the kernel to begin writing a file's changes to the disk, and does not wait. It is only
// a hint: it makes nothing durable, and any failure shows in the sync that follows.
func startWriteback(path string) {
	if file, err := os.Open(path); err == nil {
		_ = unix.SyncFileRange(int(file.Fd()), 0, 0, unix.SYNC_FILE_RANGE_WRITE)
		file.Close()
	}
}
