// Package cascade models how long a stream takes over each quantum of its bytes.
//
// The bytes are cut into a few dozen equal blocks, each block into halves, and so
// on down to quanta. At each level the pieces are sorted into classes by their
// duration, and the model counts the pairs of classes into which each class
// divides. To generate, it deals those pairs out again at random. The two halves
// always share the whole's time, so no error builds up from level to level.
//
// Bytes are divided, and not time, because a silence of any length then costs
// nothing, and every burst is seen at a resolution that suits its size.
package cascade

import (
	"slices"

	"lindley/pkg/internal/param"
)

// Model is a fitted cascade. Durations are in seconds.
type Model struct {
	// Blocks holds the duration of each piece of the first level, and Classes its class.
	Blocks  []float64
	Classes []int64
	// Levels runs from the blocks down to the quanta.
	Levels []Level
}

// Level describes the pieces of one size. Its classes are in order of duration.
type Level struct {
	// Least is the duration of the quickest piece.
	Least          float64
	Means, Spreads []float64
	// Splits has a row for each class, of triples: the classes of two halves at the
	// next level, and a count. The first half is the one beside the quicker of the
	// piece's neighbours, which keeps a burst whole across the edge of a piece.
	// The last level has none.
	Splits [][]int64
}

// Piece is a block, a quantum, or anything between.
type Piece struct {
	Class    int
	Duration float64
}

// reversed reports whether a split is stored with its later half first, given the
// half before the piece and the whole piece after it.
func reversed(before, after Piece) bool { return after.Duration < 2*before.Duration }

// Limits on a model, which are far above what a fit gives.
const (
	mostBlocks, mostLevels, mostClasses = 1024, 64, 256
	// mostCount bounds a count, so that no sum of them overflows.
	mostCount = 1e15
)

// Check returns an error, under the key at fault, unless the model can be run.
// Its numbers must already be known to be finite and not negative.
func (m *Model) Check() error {
	switch {
	case len(m.Levels) == 0 || len(m.Levels) > mostLevels:
		return param.Errorf("level", "has %d tables, outside 1 to %d", len(m.Levels), mostLevels)
	case len(m.Blocks) == 0 || len(m.Blocks) > mostBlocks || slices.Max(m.Blocks) == 0:
		return param.Errorf("blocks", "must hold 1 to %d durations, not all 0", mostBlocks)
	case len(m.Classes) != len(m.Blocks) || slices.Max(m.Classes) >= int64(len(m.Levels[0].Means)):
		return param.Errorf("block_classes", "must give one of the %d classes of the first level for each of the %d blocks", len(m.Levels[0].Means), len(m.Blocks))
	}
	for i, l := range m.Levels {
		classes, rows, below := len(l.Means), 0, 0
		if i+1 < len(m.Levels) {
			rows, below = classes, len(m.Levels[i+1].Means)
		}
		if classes == 0 || classes > mostClasses || len(l.Spreads) != classes || len(l.Splits) != rows {
			return param.Errorf("level", "number %d must have 1 to %d means, as many spreads, and %d rows of splits", i+1, mostClasses, rows)
		}
		for class, row := range l.Splits {
			if len(row) == 0 || !Triples(row, below, below) {
				return param.Errorf("level", "number %d: row %d of splits must hold triples of two classes below %d and a count above 0", i+1, class+1, below)
			}
		}
	}
	return nil
}

// Triples reports whether row is a run of triples: a number below first, a number
// below second, and a count.
func Triples(row []int64, first, second int) bool {
	for t := range slices.Chunk(row, 3) {
		if len(t) < 3 || t[0] >= int64(first) || t[1] >= int64(second) || t[2] < 1 || t[2] > mostCount {
			return false
		}
	}
	return len(row) <= 3*4096
}
