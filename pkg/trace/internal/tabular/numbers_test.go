package tabular

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strconv"
	"testing"
)

func TestFloatsComeOutAsTheirDecimals(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	for range 20_000 {
		// Up to 15 digits always survive a float64, and so do epoch microseconds.
		digits, decimals, shift := random.Int64N(1e15), 3+random.IntN(10), -3*random.IntN(4)
		if random.IntN(4) == 0 {
			digits, decimals = 17e14+digits, 6
		}
		var d Decimal
		d.Scan(fmt.Appendf(nil, "%de-%d", digits, decimals), '.')
		want, _ := d.value(shift)
		if got, ok := FloatInstant(d.float(), shift); !ok || got != want {
			t.Fatalf("%de-%d x 10^%d came out as %v", digits, decimals, shift, got)
		}
	}
}

func TestFloatsOfFullPrecision(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 7))
	for range 20_000 {
		x, shift := math.Exp(70*random.Float64()-40), -3*random.IntN(4)
		var d Decimal
		d.Scan(strconv.AppendFloat(nil, x, 'f', -1, 64), '.')
		want, inRange := d.value(shift)
		if got, ok := FloatInstant(x, shift); ok != inRange || ok && got != want {
			t.Fatalf("%v x 10^%d came out as %v", x, shift, got)
		}
	}
}
