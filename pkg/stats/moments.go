package stats

// Moments are the mean of some values and their variance, with divisor n.
type Moments struct{ Mean, Variance float64 }

// MomentsOf returns the moments of x, or zeros if it is empty. Identical values
// give exactly that value and no variance, however large they are.
func MomentsOf(x []float64) Moments {
	if len(x) == 0 {
		return Moments{}
	}
	n, pivot := float64(len(x)), x[0]
	var sum, squares float64
	for _, v := range x {
		sum += v - pivot
	}
	mean := pivot + sum/n
	for _, v := range x {
		squares += square(v - mean)
	}
	return Moments{Mean: mean, Variance: squares / n}
}

// square returns x*x, rounded, so that no processor fuses it with an addition.
func square(x float64) float64 { return float64(x * x) }
