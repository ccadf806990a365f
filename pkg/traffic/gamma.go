package traffic

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/mathext"

	"lindley/pkg/internal/param"
	"lindley/pkg/internal/portable"
)

// Gamma is the gamma distribution with shape (Mean/SD)² and scale SD²/Mean.
type Gamma struct {
	Mean float64 `key:"mean" unit:"*" range:"(0, inf)" required:"true" help:"Mean."`
	SD   float64 `key:"sd" unit:"*" range:"(0, inf)" required:"true" help:"Standard deviation."`
}

func (g Gamma) resolve(use) (*law, error) {
	if err := param.Complete(&g); err != nil {
		return nil, err
	}
	if err := checkSpread(g.Mean, g.SD); err != nil {
		return nil, err
	}
	if g.SD == g.Mean {
		return exponentialLaw(g.Mean), nil
	}
	shape, scale := float64((g.Mean/g.SD)*(g.Mean/g.SD)), float64(g.SD/g.Mean*g.SD)
	draw := portable.Gamma(shape)
	survival := func(x float64) float64 { return upperGamma(shape, x/scale) }
	l := &law{
		mean: g.Mean, variance: g.SD * g.SD, skew: 2 * scale * g.SD * g.SD,
		most:     math.Inf(1),
		draw:     func(r *rand.Rand) float64 { return scale * draw(r) },
		survival: survival,
		limited: func(x float64) float64 {
			return float64(g.Mean*(1-upperGamma(shape+1, x/scale))) + float64(x*survival(x))
		},
	}
	return l.erlangPhases(shape), nil
}

// upperGamma is the regularised upper incomplete gamma function.
func upperGamma(shape, x float64) float64 {
	if math.IsInf(x, 1) {
		return 0
	}
	return mathext.GammaIncRegComp(shape, x)
}

// checkSpread bounds the coefficient of variation of a law given by mean and sd.
func checkSpread(mean, sd float64) error {
	if cv := sd / mean; cv < 1e-6 || cv > 1e3 {
		return param.Errorf("sd", "%s is %.3g times the mean; keep it between 1e-6 and 1000 times the mean, or give a constant",
			param.Format(sd), cv)
	}
	return nil
}
