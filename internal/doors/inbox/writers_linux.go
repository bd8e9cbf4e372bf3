package inbox

import (
	"errors"
	"os"
	"syscall"
)

// openForWriting reports whether a process still has the file open for writing, in which case Linux grants
// no read lease. It cannot tell for another user's file, nor on most network file systems.
func openForWriting(path string) bool {
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer file.Close() // which ends the lease
	_, _, errno := syscall.Syscall(syscall.SYS_FCNTL, file.Fd(), syscall.F_SETLEASE, syscall.F_RDLCK)
	return errors.Is(errno, syscall.EAGAIN) && !onNetwork(path)
}

// onNetwork knows the file systems that refuse a lease without there being a writer.
func onNetwork(path string) bool {
	const nfs, cifs, smb2 = 0x6969, 0xFF534D42, 0xFE534D42
	var stat syscall.Statfs_t
	if syscall.Statfs(path, &stat) != nil {
		return false
	}
	kind := uint32(stat.Type)
	return kind == nfs || kind == cifs || kind == smb2
}
