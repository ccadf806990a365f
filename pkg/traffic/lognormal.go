package traffic

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/stat/distuv"

	"lindley/pkg/internal/param"
	"lindley/pkg/internal/portable"
)

// LogNormal is the distribution whose logarithm is normal. Mean and SD are
// those of the values, not of their logarithms.
type LogNormal struct {
	Mean float64 `key:"mean" unit:"*" range:"(0, inf)" required:"true" help:"Mean of the values, not of their logarithms."`
	SD   float64 `key:"sd" unit:"*" range:"(0, inf)" required:"true" help:"Standard deviation of the values, not of their logarithms."`
}

func (n LogNormal) resolve(use) (*law, error) {
	if err := param.Complete(&n); err != nil {
		return nil, err
	}
	if err := checkSpread(n.Mean, n.SD); err != nil {
		return nil, err
	}
	cv2 := float64((n.SD / n.Mean) * (n.SD / n.Mean))
	sigma := math.Sqrt(portable.Log1p(cv2))
	mu := portable.Log(n.Mean) - float64(portable.Log1p(cv2)/2)
	score := func(x float64) float64 { return (portable.Log(x) - mu) / sigma }
	survival := func(x float64) float64 { return distuv.UnitNormal.CDF(-score(x)) }
	return &law{
		mean: n.Mean, variance: n.SD * n.SD, skew: (cv2 + 3) * cv2 * n.Mean * n.SD * n.SD,
		most:     math.Inf(1),
		draw:     func(r *rand.Rand) float64 { return portable.Exp(mu + float64(sigma*portable.Normal(r))) },
		survival: survival,
		limited: func(x float64) float64 {
			return float64(n.Mean*distuv.UnitNormal.CDF(score(x)-sigma)) + float64(x*survival(x))
		},
	}, nil
}
