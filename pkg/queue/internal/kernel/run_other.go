//go:build !amd64

package kernel

func (s *State) runVector(Mode, []float64, []float64, *[Lanes]Histogram, []float64) bool {
	return false
}
