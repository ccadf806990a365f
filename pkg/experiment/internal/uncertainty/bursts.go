package uncertainty

import (
	"lindley/pkg/internal/study/result"
	"lindley/pkg/queue"
)

// Few is the number of bursts below which what they show is rough.
const Few = 5

// Bursts counts the separate times that something happened in a run. Neither count
// exceeds the number of stretches.
type Bursts struct {
	Count float64
	// Effective is the number of equal bursts that would be as uncertain. It is near 1
	// if one outweighs the rest.
	Effective float64
}

// DropBursts counts the bursts in which packets were dropped.
func DropBursts(stretches []queue.Stretch) Bursts {
	return bursts(stretches, 0, func(s *queue.Stretch) float64 { return float64(s.Dropped) })
}

// WaitBursts counts the bursts in which a share of the packets waited longer than so many seconds.
func WaitBursts(stretches []queue.Stretch, seconds, share float64) Bursts {
	b := bursts(stretches, share, func(s *queue.Stretch) float64 {
		if s.WaitMax > seconds {
			return 1
		}
		return 0
	})
	b.Effective = b.Count // their sizes are not known
	return b
}

// bursts counts the stretches that have a weight. While those are sparse, neighbours
// are one burst. Otherwise each counts, but for as many as the packets in question,
// a share of all, would fill if they came together.
func bursts(stretches []queue.Stretch, share float64, weight func(*queue.Stretch) float64) Bursts {
	var hits, runs, sum, squares, runSquares, current float64
	for i := range stretches {
		w := weight(&stretches[i])
		if w == 0 {
			runSquares, current = runSquares+float64(current*current), 0
			continue
		} else if current == 0 {
			runs++
		}
		hits, sum, squares, current = hits+1, sum+w, squares+float64(w*w), current+w
	}
	switch n := float64(len(stretches)); {
	case hits == 0:
		return Bursts{}
	case 8*hits <= n:
		return Bursts{runs, sum * sum / (runSquares + float64(current*current))}
	default:
		return Bursts{max(runs, hits-float64(share*n)), sum * sum / squares}
	}
}

// BurstSize returns about how many packets a full buffer would drop before it eased.
// For M/M/1/K that is 1/(1 - load), which is the mean time in the system over that of
// a transmission, and the ratio grows with the burstiness of other traffic.
func BurstSize(m *result.Measures) float64 {
	sojourn := m[result.SojournMean].Float()
	if service := sojourn - m[result.WaitMean].Float(); service > 0 {
		return sojourn / service
	}
	return 1
}
