package analytic

import (
	"fmt"
	"math"
)

// Class is a Poisson stream of packets with independent service times S.
type Class struct {
	// Rate is the number of packets per unit of time.
	Rate float64
	// Service holds E[S], E[S^2] and E[S^3]. Only the variance of the wait
	// needs the last, and is NaN or infinite if that is.
	Service [3]float64
}

// rateMoments holds the sums over classes of Rate x E[S^k], for k from 1 to 3.
type rateMoments [3]float64

func (m *rateMoments) add(c Class) {
	for k, s := range c.Service {
		m[k] += float64(c.Rate * s)
	}
}

func sumClasses(classes []Class) (rateMoments, error) {
	var all rateMoments
	for i, c := range classes {
		if !positive(c.Rate) || !(c.Service[0] >= 0 && c.Service[1] >= 0) {
			return all, fmt.Errorf("class %d needs a rate above 0 and moments of 0 or more, not %v", i, c)
		}
		all.add(c)
	}
	if err := stable(all[0]); err != nil {
		return all, err
	}
	if math.IsInf(all[1], 1) {
		return all, fmt.Errorf("%w: service times have an infinite variance", ErrDiverges)
	}
	return all, nil
}

// MG1 returns the moments of the wait in a FIFO queue with an infinite buffer,
// which are the same for every class. The mean is Pollaczek and Khinchine's,
// rate E[S^2] / (2 (1 - load)).
func MG1(classes ...Class) (Moments, error) {
	all, err := sumClasses(classes)
	if err != nil {
		return Moments{}, err
	}
	return priorityWait(rateMoments{}, all, all), nil
}

// Cobham returns the moments of each class's wait under non-preemptive
// priority, with an infinite buffer. The first class is served first.
func Cobham(classes ...Class) ([]Moments, error) {
	all, err := sumClasses(classes)
	if err != nil {
		return nil, err
	}
	waits := make([]Moments, len(classes))
	var through rateMoments
	for i, c := range classes {
		above := through
		through.add(c)
		waits[i] = priorityWait(above, through, all)
	}
	return waits, nil
}

// priorityWait returns the wait of one class, from the sums over the classes
// above it, over those and itself, and over all.
func priorityWait(above, through, all rateMoments) Moments {
	a, b := 1-above[0], 1-through[0]
	mean := all[1] / (2 * a * b)
	square := all[2]/(3*a*a*b) + float64(mean*(through[1]/(a*b)+above[1]/(a*a)))
	return Moments{Mean: mean, Variance: square - float64(mean*mean)}
}
