//go:build !amd64

package analytic

import "gonum.org/v1/gonum/mat"

func tiledProduct(_, _ *mat.Dense) *mat.Dense { return nil }

func (vector) subtractHead(_, _ float64, _ vector) int { return 0 }

// addScaled is floats.AddScaled as it is on amd64, with no fused operation.
func addScaled(to []float64, factor float64, from []float64) {
	for i, x := range from {
		to[i] += float64(factor * x)
	}
}
