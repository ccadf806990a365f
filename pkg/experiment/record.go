package experiment

import (
	"cmp"
	"context"
	"encoding/binary"
	"math"
	"slices"

	"lindley/pkg/experiment/internal/journal"
	"lindley/pkg/internal/study/result"
	"lindley/pkg/table"
)

// record is the result of one piece of work, as the journal keeps it.
type record struct {
	// bitRate is the source's and speed the link's, or 0 if there is none.
	bitRate, speed float64
	// batches is a cell's result.Answer.Batches.
	batches table.Row
	// rows start, for a cell, with its row of cells.
	rows result.Rows
	// Further rows are in spool on their way to the journal, and in pieces on their way back.
	spool  *result.Spool
	pieces []journal.Key

	own, spooled result.Decoder
}

func (r *record) encode(to []byte) []byte {
	to = binary.LittleEndian.AppendUint64(to, math.Float64bits(r.bitRate))
	to = binary.LittleEndian.AppendUint64(to, math.Float64bits(r.speed))
	to = result.AppendValues(binary.AppendUvarint(to, uint64(len(r.batches))), r.batches)
	for _, row := range r.rows {
		to = result.AppendRow(to, row.Table, row.Values)
	}
	return to
}

// decode reads what encode wrote, reusing the record's memory. The journal's
// checksum and key vouch that this very build wrote it.
func (r *record) decode(data []byte) {
	r.bitRate = math.Float64frombits(binary.LittleEndian.Uint64(data))
	r.speed = math.Float64frombits(binary.LittleEndian.Uint64(data[8:]))
	n, size := binary.Uvarint(data[16:])
	r.batches = slices.Grow(r.batches[:0], int(n))[:n]
	r.rows, _ = r.own.Decode(result.DecodeValues(r.batches, data[16+size:]), math.MaxInt)
}

// load reads a record, all but its spooled rows.
func (r *record) load(j *journal.Journal, key journal.Key) error {
	data, err := j.Get(key)
	if err != nil {
		return err
	}
	r.decode(data)
	r.pieces, err = j.Pieces(key)
	return err
}

// unspoolRows is how many rows are decoded at a time: few enough to stay in the cache.
const unspoolRows = 256

// unspool hands the record's spooled rows to emit, which must not keep them.
func (r *record) unspool(ctx context.Context, j *journal.Journal, emit func(...result.TableRow)) error {
	for _, piece := range r.pieces {
		data, err := j.Get(piece)
		if err = cmp.Or(ctx.Err(), err); err != nil {
			return err
		}
		for len(data) > 0 {
			var rows result.Rows
			rows, data = r.spooled.Decode(data, unspoolRows)
			emit(rows...)
		}
	}
	return nil
}
