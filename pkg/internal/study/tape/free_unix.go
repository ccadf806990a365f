//go:build linux || darwin

package tape

import (
	"math"
	"os"

	"golang.org/x/sys/unix"
)

// free returns the bytes left on a file's disk. If that is unknown, a write will tell.
func free(f *os.File) int64 {
	var disk unix.Statfs_t
	if unix.Fstatfs(int(f.Fd()), &disk) != nil {
		return math.MaxInt64
	}
	return int64(min(float64(disk.Bavail)*float64(disk.Bsize), 1<<62))
}
