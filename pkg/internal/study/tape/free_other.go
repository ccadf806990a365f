//go:build !linux && !darwin

package tape

import (
	"math"
	"os"
)

// free leaves it to a failed write to tell that the disk is full.
func free(*os.File) int64 { return math.MaxInt64 }
