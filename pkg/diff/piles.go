package diff

import (
	"encoding/binary"
	"errors"
	"fmt"
	"os"

	"github.com/klauspost/compress/snappy"

	"lindley/pkg/internal/study/result"
	"lindley/pkg/table"
)

// Rows that do not come in step are dealt to so many piles, and one pile of each
// table is compared at a time: a million rows, of a table of a thousand million.
const pileCount = 1024

// heldBytes is how much of one table's piles stays in memory. Tests lower it.
var heldBytes = 16 << 20

// piles holds rows of one table, and moves them to a temporary file once they are many.
type piles struct {
	piles [pileCount]struct {
		held   []byte
		blocks []block
	}
	held   int
	file   *os.File
	end    int64
	packed []byte
}

type block struct{ start, length int64 }

// add puts a row, with its place in the table, on the pile that a hash selects.
func (p *piles) add(hash uint64, place int, row table.Row) error {
	pile := &p.piles[hash%pileCount]
	before := len(pile.held)
	pile.held = result.AppendValues(binary.AppendUvarint(pile.held, uint64(place)), row)
	if p.held += len(pile.held) - before; p.held < heldBytes {
		return nil
	}
	if err := p.spill(); err != nil {
		return fmt.Errorf("setting rows aside: %w; set TMPDIR to a folder with room for them", err)
	}
	return nil
}

func (p *piles) spill() (err error) {
	if p.file == nil {
		if p.file, err = os.CreateTemp("", "lindley-diff-"); err != nil {
			return err
		}
		_ = os.Remove(p.file.Name()) // where an open file can go, not even a kill leaves it behind
	}
	for i := range p.piles {
		if pile := &p.piles[i]; len(pile.held) > 0 {
			p.packed = snappy.Encode(p.packed[:cap(p.packed)], pile.held)
			if _, err := p.file.Write(p.packed); err != nil {
				return err
			}
			pile.held, pile.blocks = nil, append(pile.blocks, block{p.end, int64(len(p.packed))})
			p.end += int64(len(p.packed))
		}
	}
	p.held = 0
	return nil
}

// encoded is a row on a pile.
type encoded struct {
	place  int
	values []byte
}

// take returns the rows of a pile in order, and shows each to see.
func (p *piles) take(i int, row table.Row, see func(table.Row)) (rows []encoded, err error) {
	decode := func(data []byte) {
		for len(data) > 0 {
			place, size := binary.Uvarint(data)
			rows = append(rows, encoded{int(place), data[size:]})
			data = result.DecodeValues(row, data[size:])
			see(row)
		}
	}
	for _, b := range p.piles[i].blocks {
		packed := make([]byte, b.length)
		_, errRead := p.file.ReadAt(packed, b.start)
		data, err := snappy.Decode(nil, packed)
		if err = errors.Join(errRead, err); err != nil {
			return nil, err
		}
		decode(data)
	}
	decode(p.piles[i].held)
	return rows, nil
}

func (p *piles) close() {
	if p.file != nil {
		_, _ = p.file.Close(), os.Remove(p.file.Name()) // nothing in it is needed
	}
}
