package observe

import (
	"cmp"
	"math"
	"slices"

	"lindley/pkg/queue"
)

// fairness returns each class's bytes sent over its fair share, and Jain's index of those
// ratios. The shares divide all that was sent by weighted max-min fairness: no class gets
// more than it offered, and the rest get in proportion to their weights.
//
// All are NaN unless two classes competed and something was dropped. Otherwise every class
// got what it offered, however long it waited, and an index of 1 would say nothing.
func fairness(d queue.Discipline, names []string, classes []queue.Summary) (ratios []float64, index float64) {
	type claim struct {
		class                 int
		weight, offered, sent float64
	}
	var claims []claim
	var offered, sent, weight float64
	for class, name := range names {
		if r := &classes[class]; r.Bytes > 0 {
			c := claim{class, cmp.Or(weightsOf(d)[name], 1), float64(r.Bytes), float64(r.Bytes - r.DroppedBytes)}
			claims, offered, sent = append(claims, c), offered+c.offered, sent+c.sent
		}
	}
	ratios = slices.Repeat([]float64{math.NaN()}, len(names))
	if len(claims) < 2 || sent == offered || sent == 0 {
		return ratios, math.NaN()
	}
	// Those that are soonest satisfied go first. Weights may differ so much that the sum of
	// the rest cannot be had by subtraction.
	slices.SortStableFunc(claims, func(a, b claim) int { return cmp.Compare(a.offered/a.weight, b.offered/b.weight) })
	rest := make([]float64, len(claims))
	for i, c := range slices.Backward(claims) {
		weight += c.weight
		rest[i] = weight
	}
	var sum, squares float64
	level := math.Inf(1) // the share for each unit of weight, once it satisfies no more
	for i, c := range claims {
		if math.IsInf(level, 1) && c.offered/c.weight > sent/rest[i] {
			level = sent / rest[i]
		}
		x := c.sent / min(c.offered, level*c.weight)
		ratios[c.class], sum, squares, sent = x, sum+x, squares+float64(x*x), sent-c.offered
	}
	return ratios, min(1, sum*sum/(float64(len(claims))*squares))
}

// weightsOf returns the weights that a discipline gives the classes, if it does.
func weightsOf(d queue.Discipline) map[string]float64 {
	switch d := d.(type) {
	case queue.WFQ:
		return d.Weights
	case queue.DRR:
		return d.Weights
	}
	return nil
}
