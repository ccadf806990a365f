package stats

import (
	"fmt"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/stat/distuv"
)

const (
	longestRun   = 6    // longer runs are counted with those of this length
	minRunValues = 100  // below this there is no result
	reliableRuns = 4000 // below this the longest runs are too rare for the chi-squared law
)

// RunsUp is the runs-up test of independence (Law and Kelton, after Knuth). It
// compares the lengths of the rising runs in a sequence with those expected of
// independent values, whatever their distribution. The zero value is ready for use.
//
// Ties are broken at random, as if each value had further random digits, which
// keeps the test exact for values from a coarse clock. The digits come from a
// fixed seed, so a sequence always gives the same result.
type RunsUp struct {
	values int64
	runs   [longestRun + 1]int64 // finished runs, by length
	length int                   // of the open run
	last   float64
	digits uint64 // those of the last value
	random rand.PCG
	varies bool
}

// Independence is the outcome of a test of independence.
type Independence struct {
	// OK is false if the values support no test. Statistic and P are then 0.
	OK bool
	// Statistic is chi-squared with 6 degrees of freedom if the values are
	// independent, and P is the chance that they would give one as large.
	Statistic, P float64
	// Note says why there is no test, or else is a warning or empty.
	Note string
}

// Add takes the next values of the sequence.
func (r *RunsUp) Add(values ...float64) {
	if r.values == 0 && len(values) > 0 {
		r.last = values[0]
	}
	last, lastDigits, length, random, changes := r.last, r.digits, r.length, r.random, 0
	for _, v := range values {
		// Branches would be mispredicted at every other value.
		digits := random.Uint64()
		tie := count(v == last)
		falls := count(v < last) | tie&count(digits < lastDigits)
		r.runs[min(length, longestRun)] += int64(falls)
		last, lastDigits, length, changes = v, digits, length&(falls-1)+1, changes+1-tie
	}
	r.last, r.digits, r.length, r.random = last, lastDigits, length, random
	r.values, r.varies = r.values+int64(len(values)), r.varies || changes > 0
}

func count(b bool) int {
	if b {
		return 1
	}
	return 0
}

// Result tests the values so far.
func (r *RunsUp) Result() Independence {
	switch {
	case r.values < minRunValues:
		return Independence{Note: fmt.Sprintf("no runs test: it has %d of the %d values needed", r.values, minRunValues)}
	case !r.varies:
		return Independence{Note: "no runs test: the values are all equal"}
	}
	runs, n := r.runs, float64(r.values)
	runs[min(r.length, longestRun)]++

	// The statistic is the same for counts of runs of each length or more, whose
	// moments are simpler. They are exact here, where the textbooks' matrix is
	// the limit for large n, to five digits.
	var excess [longestRun]float64
	var covariance [longestRun][longestRun]float64
	var atLeast int64
	for p := longestRun; p >= 1; p-- {
		atLeast += runs[p]
		excess[p-1] = float64(atLeast) - runsMean(p, n)
		for q := 1; q <= longestRun; q++ {
			covariance[p-1][q-1] = runsCovariance(p, q, n)
		}
	}
	result := Independence{OK: true, Statistic: mahalanobis(excess, covariance)}
	result.P = distuv.ChiSquared{K: longestRun}.Survival(result.Statistic)
	if r.values < reliableRuns {
		result.Note = fmt.Sprintf("the runs test has only %d values: unreliable under %d", r.values, reliableRuns)
	}
	return result
}

// runsMean is the expected number of runs of length p or more in n values.
func runsMean(p int, n float64) float64 {
	return (n+1)*float64(p)/factorial(p+1) - float64(p-1)/factorial(p)
}

// runsCovariance is the covariance of the numbers of runs of length p or more
// and of length q or more, for n >= p+q. Levene and Wolfowitz derived it.
func runsCovariance(p, q int, n float64) float64 {
	s, pq, both := p+q, p*q, factorial(p+1)*factorial(q+1)
	perValue := float64(s*(1-pq)+pq)/both - float64(2*s)/factorial(s+1)
	ends := float64(2*(s-1))/factorial(s) + float64((s*s-s-2)*pq-s*s-pq*pq+1)/both
	return runsMean(max(p, q), n) + float64((n+1)*perValue) + ends
}

func factorial(k int) float64 { return math.Gamma(float64(k + 1)) }

// mahalanobis returns x' inverse(c) x, by elimination. gonum's solvers round
// differently on different processors.
func mahalanobis(x [longestRun]float64, c [longestRun][longestRun]float64) (distance float64) {
	for i := range x {
		distance += square(x[i]) / c[i][i]
		for j := i + 1; j < len(x); j++ {
			share := c[j][i] / c[i][i]
			x[j] -= float64(share * x[i])
			for k := range x {
				c[j][k] -= float64(share * c[i][k])
			}
		}
	}
	return distance
}
