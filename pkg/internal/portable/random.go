package portable

import (
	"math"
	"math/rand/v2"
)

// layer is one layer of a ziggurat, as Marsaglia and Tsang (2000) lay them out
// and round them. math/rand does the same, so on amd64 a seed gives its numbers.
type layer struct {
	inside  uint32  // a smaller draw lies wholly under the density
	unit    float32 // turns a draw into a value
	density float32 // at the layer's outer edge
}

// stack fills a ziggurat of layers of the given area, whose base reaches to edge,
// for draws of up to span.
func stack(layers []layer, span, edge, area float64, density, inverse func(float64) float64) {
	base := area / density(edge)
	layers[0] = layer{uint32(edge / base * span), float32(base / span), 1}
	for i := len(layers) - 1; i > 0; i-- {
		inner := 0.0
		if i > 1 {
			inner = inverse(area/edge + density(edge))
		}
		layers[i] = layer{uint32(inner / edge * span), float32(edge / span), float32(density(edge))}
		edge = inner
	}
}

// under reports whether a random height between two layers lies under the density.
func under(r *rand.Rand, this, above *layer, density float64) bool {
	return this.density+float32(float32(r.Float64())*(above.density-this.density)) < float32(density)
}

// Where the tails begin.
const exponentialEdge, normalEdge = 7.69711747013104972, 3.442619855899

var exponentialLayers = func() (layers [256]layer) {
	stack(layers[:], 1<<32, 7.697117470131487, 3.949659822581572e-3,
		func(x float64) float64 { return Exp(-x) }, func(y float64) float64 { return -Log(y) })
	return layers
}()

var normalLayers = func() (layers [128]layer) {
	stack(layers[:], 1<<31, normalEdge, 9.91256303526217e-3, bell, func(y float64) float64 { return math.Sqrt(-2 * Log(y)) })
	return layers
}()

func bell(x float64) float64 { return Exp(-0.5 * x * x) }

// Uniform draws from [0, 1). The scaling within r.Float64 could be fused with a sum.
func Uniform(r *rand.Rand) float64 { return float64(r.Float64()) }

// Exponential draws from the exponential law of mean 1.
func Exponential(r *rand.Rand) float64 {
	for {
		bits := r.Uint64()
		draw, i := uint32(bits), uint8(bits>>32)
		l := &exponentialLayers[i]
		x := float64(draw) * float64(l.unit)
		switch {
		case draw < l.inside:
			return x
		case i == 0:
			return exponentialEdge - Log(r.Float64())
		case under(r, l, &exponentialLayers[i-1], Exp(-x)):
			return x
		}
	}
}

// Normal draws from the normal law of mean 0 and variance 1.
func Normal(r *rand.Rand) float64 {
	for {
		bits := r.Uint64()
		draw, i := int32(bits), bits>>32%128
		l := &normalLayers[i]
		x := float64(draw) * float64(l.unit)
		switch sign := draw >> 31; {
		case uint32(draw^sign-sign) < l.inside:
			return x
		case i == 0:
			return math.Copysign(normalTail(r), x)
		case under(r, l, &normalLayers[i-1], bell(x)):
			return x
		}
	}
}

func normalTail(r *rand.Rand) float64 {
	for {
		beyond := float64(Log(r.Float64()) * (-1 / normalEdge))
		if -2*Log(r.Float64()) >= beyond*beyond {
			return normalEdge + beyond
		}
	}
}

// Gamma returns a sampler of the gamma law with the given shape and a scale of 1.
// It makes the draws that gonum's distuv.Gamma does.
func Gamma(shape float64) func(*rand.Rand) float64 {
	switch {
	case shape == 1:
		return Exponential
	case shape < 0.2:
		return smallGamma(shape)
	case shape < 1:
		larger := cubedNormal(shape - 1.0/3 + 1)
		return func(r *rand.Rand) float64 { return larger(r, Pow(r.Float64(), 1/shape)) }
	}
	draw := cubedNormal(shape - 1.0/3)
	return func(r *rand.Rand) float64 { return draw(r, 1) }
}

// cubedNormal is Marsaglia and Tsang's method for a shape of d + 1/3, at least 1.
func cubedNormal(d float64) func(r *rand.Rand, scale float64) float64 {
	c := 1 / (3 * math.Sqrt(d))
	return func(r *rand.Rand, scale float64) float64 {
		for {
			x := Normal(r)
			root := 1 + float64(x*c)
			if root <= 0 {
				continue
			}
			v, u, square := float64(root*root*root), r.Float64(), x*x
			if u < 1-float64(0.0331*square*square) || Log(u) < float64(square/2)+float64(d*(1-v+Log(v))) {
				return scale * d * v
			}
		}
	}
}

// smallGamma is the method of Liu, Martin and Syring (2017). It draws
// z = -shape ln x, by rejection from an exponential on each side of 0.
func smallGamma(shape float64) func(*rand.Rand) float64 {
	steepness := 1/shape - 1
	negative := Log1p(1 / steepness / math.E) // an exponential below this picks that side
	return func(r *rand.Rand) float64 {
		for {
			z := Exponential(r) - negative
			envelope := -z
			if z < 0 {
				z = -Exponential(r) / steepness
				envelope = float64(steepness*z) - 1
			}
			if x := Exp(-z / shape); -z-x-envelope > -Exponential(r) {
				return x
			}
		}
	}
}
