package traffic

import (
	"math/rand/v2"

	"lindley/pkg/internal/param"
)

// Constant is the distribution that always gives Value.
type Constant struct {
	Value float64 `key:"value" unit:"*" range:"(0, inf)" required:"true" help:"The only value."`
}

func (c Constant) resolve(u use) (*law, error) {
	if c.Value == 0 {
		return nil, param.Errorf("value", "0 is not a possible %s; use a number above 0", u.noun)
	}
	if err := param.Complete(&c); err != nil {
		return nil, err
	}
	return pointLaw(c.Value), u.value("value", c.Value)
}

func pointLaw(x float64) *law {
	return &law{
		mean: x, least: x, most: x,
		draw: func(*rand.Rand) float64 { return x },
		mass: func(float64) float64 { return 1 },
	}
}
