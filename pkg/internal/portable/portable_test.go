package portable

import (
	"encoding/binary"
	"hash/fnv"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat/distuv"
)

func seeded() *rand.Rand { return rand.New(rand.NewPCG(1, 2)) }

func between(low, high float64) func(*rand.Rand) float64 {
	return func(r *rand.Rand) float64 { return low + float64((high-low)*r.Float64()) }
}

// anySize draws numbers of every magnitude from e^low to e^high.
func anySize(low, high float64) func(*rand.Rand) float64 {
	return func(r *rand.Rand) float64 { return Exp(between(low, high)(r)) }
}

func negative(draw func(*rand.Rand) float64) func(*rand.Rand) float64 {
	return func(r *rand.Rand) float64 { return -draw(r) }
}

func power(pow func(x, y float64) float64, y float64) func(float64) float64 {
	return func(x float64) float64 { return pow(x, y) }
}

var functions = []struct {
	name               string
	ours, theirs       func(float64) float64
	argument           func(*rand.Rand) float64
	relative, absolute float64
}{
	{"Exp", Exp, math.Exp, between(-750, 709), 1e-15, 1e-323},
	{"Expm1 above 0", Expm1, math.Expm1, anySize(-60, 5), 1e-15, 0},
	{"Expm1 below 0", Expm1, math.Expm1, negative(anySize(-60, 5)), 1e-15, 0},
	{"Log", Log, math.Log, anySize(-700, 700), 5e-16, 0},
	{"Log near 1", Log, math.Log, between(0.5, 2), 5e-16, 0},
	{"Log1p above 0", Log1p, math.Log1p, anySize(-60, 60), 1e-15, 0},
	{"Log1p below 0", Log1p, math.Log1p, negative(anySize(-60, 0)), 1e-15, 0},
	{"Log2", Log2, math.Log2, anySize(-50, 50), 1e-15, 5e-16},
	{"Log10", Log10, math.Log10, anySize(-50, 50), 1e-15, 5e-16},
	{"Pow 0.65", power(Pow, 0.65), power(math.Pow, 0.65), anySize(-20, 20), 4e-15, 0},
	{"Pow -37.4", power(Pow, -37.4), power(math.Pow, -37.4), anySize(-9, 9), 4e-15, 0},
	{"Zeta", Zeta, func(s float64) float64 { return mathext.Zeta(s, 1) }, between(1, 4), 4e-15, 0},
	{"LogGamma", LogGamma, func(x float64) float64 { y, _ := math.Lgamma(x); return y }, anySize(-5, 22), 1e-14, 1e-14},
}

func TestFunctionsAgreeWithTheLibraries(t *testing.T) {
	for _, f := range functions {
		for r, i := seeded(), 0; i < 5000; i++ {
			x := f.argument(r)
			if got, want := f.ours(x), f.theirs(x); !(math.Abs(got-want) <= f.relative*math.Abs(want)+f.absolute) {
				t.Fatalf("%s of %v = %v, want %v", f.name, x, got, want)
			}
		}
	}
	for _, n := range []int{1, 2, 3, 8, 1000, 1<<20 + 1} {
		for k := 0; k <= 2*n; k += 1 + n/500 {
			sin, cos := Turn(k, n)
			wantSin, wantCos := math.Sincos(2 * math.Pi * float64(k%n) / float64(n))
			if math.Abs(sin-wantSin) > 2e-15 || math.Abs(cos-wantCos) > 2e-15 {
				t.Fatalf("Turn(%d, %d) = %v, %v, want %v, %v", k, n, sin, cos, wantSin, wantCos)
			}
		}
	}
}

func TestEnds(t *testing.T) {
	inf := math.Inf(1)
	for i, c := range [][2]float64{
		{Exp(-inf), 0}, {Exp(inf), inf}, {Exp(710), inf}, {Exp(0), 1}, {Expm1(-inf), -1}, {Expm1(inf), inf},
		{Log(0), -inf}, {Log(inf), inf}, {Log(1), 0}, {math.Round(Log(0x1p-1070) / math.Ln2), -1070},
		{Log1p(-1), -inf}, {Log1p(inf), inf}, {Log1p(1e-300), 1e-300}, {Log2(1024), 10}, {Log2(0.125), -3},
		{Pow(0, 2), 0}, {Pow(0, -1), inf}, {Pow(0, 0), 1}, {Pow(inf, -2), 0}, {Pow(-3, 3), -27}, {Pow(1e300, 5), inf}, {Pow(0.5, 1e9), 0},
	} {
		if c[0] != c[1] {
			t.Errorf("case %d gives %v, want %v", i, c[0], c[1])
		}
	}
	for i, x := range []float64{Exp(math.NaN()), Log(-1), Log(math.NaN()), Log1p(-2), Expm1(math.NaN()), Pow(2, math.NaN())} {
		if !math.IsNaN(x) {
			t.Errorf("case %d gives %v, want NaN", i, x)
		}
	}
}

func gonumGamma(shape float64) func(*rand.Rand) float64 {
	return func(r *rand.Rand) float64 { return distuv.Gamma{Alpha: shape, Beta: 1, Src: r}.Rand() }
}

var samplers = []struct {
	name         string
	ours, theirs func(*rand.Rand) float64
}{
	{"Exponential", Exponential, (*rand.Rand).ExpFloat64},
	{"Normal", Normal, (*rand.Rand).NormFloat64},
	{"Gamma 0.05", Gamma(0.05), gonumGamma(0.05)},
	{"Gamma 0.7", Gamma(0.7), gonumGamma(0.7)},
	{"Gamma 9", Gamma(9), gonumGamma(9)},
}

func TestSamplersMakeTheDrawsOfTheLibraries(t *testing.T) {
	for _, s := range samplers {
		for ours, theirs, i := seeded(), seeded(), 0; i < 200_000; i++ {
			if got, want := s.ours(ours), s.theirs(theirs); !(math.Abs(got-want) <= 1e-12*math.Abs(want)) {
				t.Fatalf("draw %d of %s = %v, want %v", i, s.name, got, want)
			}
		}
	}
}

// The digest is no theory: it is what one processor gave, which all must give.
func TestSameBitsEverywhere(t *testing.T) {
	digest, r := fnv.New64a(), seeded()
	add := func(x float64) { digest.Write(binary.LittleEndian.AppendUint64(nil, math.Float64bits(x))) }
	for i := range 5000 {
		for _, f := range functions {
			add(f.ours(f.argument(r)))
		}
		for _, s := range samplers {
			add(s.ours(r))
		}
		sin, cos := Turn(i, 4999)
		add(sin)
		add(cos)
	}
	if got, want := digest.Sum64(), uint64(0x5ce3d984ee3bb5b3); got != want {
		t.Errorf("the digest is %#x, want %#x", got, want)
	}
}
