//go:build !amd64

package analytic

import (
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

func tiledProduct(_, _ *mat.Dense) *mat.Dense { return nil }

func addScaled(to []float64, factor float64, from []float64) { floats.AddScaled(to, factor, from) }
