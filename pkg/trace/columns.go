package trace

import (
	"os"

	"lindley/pkg/packet"
	"lindley/pkg/trace/internal/columnar"
	"lindley/pkg/trace/internal/decode"
)

// Columns is a table stored by column, such as a Parquet file.
type Columns interface {
	// Names returns the name of every column.
	Names() []string
	// Read returns the next rows of the wanted columns, which are the same in
	// every call, or io.EOF. The vectors are valid until the next call.
	Read(wanted []int) ([]Vector, error)
	// Close releases the table's memory.
	Close() error
}

// Vector holds consecutive values of one column in one of its three slices.
type Vector struct {
	Ints   []int64
	Floats []float64
	Texts  []string
	// Tick is the unit of Ints where the column's type is a time, or else 0.
	Tick packet.Time
	// Null marks the missing values. It is empty if there are none.
	Null []bool
}

// OpenColumns opens a file whose format is "parquet" or "arrow".
func OpenColumns(file *os.File, format string) (Columns, error) {
	c, err := columnar.OpenColumns(file, format)
	if err != nil {
		return nil, err
	}
	return retyped[decode.Vector, Vector]{c}, nil
}

// retyped passes a table between this package's Vector and the decoders' twin of it.
type retyped[From, To Vector | decode.Vector] struct{ decode.Columns[From] }

func (r retyped[From, To]) Read(wanted []int) (vectors []To, err error) {
	stored, err := r.Columns.Read(wanted)
	for _, v := range stored {
		vectors = append(vectors, To(v))
	}
	return vectors, err
}
