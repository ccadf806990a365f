package experiment

import (
	"time"

	"lindley/pkg/experiment/internal/journal"
	"lindley/pkg/table"
)

// worthKeeping is how long a step must take for the journal to hold its result.
const worthKeeping = time.Second

// remember returns the result of one named step towards a record, so that long work
// goes on after a kill from its last step. compute also reports whether the result is
// sound; it must be the same at every call.
func (e *execution) remember(j job, of journal.Key, step string, compute func() (table.Row, bool)) table.Row {
	key, r := j.keys.of(string(of[:])+step, 0, j.replication), new(record)
	if data, ok := e.journal.Copy(key); ok {
		r.decode(data)
		return r.batches
	}
	began := time.Now()
	row, sound := compute()
	if r.batches = row; sound && e.ctx.Err() == nil && time.Since(began) >= worthKeeping {
		e.save(key, r, false)
	}
	return row
}
