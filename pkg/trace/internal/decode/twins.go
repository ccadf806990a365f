package decode

import "lindley/pkg/packet"

// Package trace declares these for its callers, and converts.

// Layout is trace.Layout, field for field.
type Layout struct {
	Encoding, Delimiter, Decimal                                         string
	Preamble                                                             int
	Columns                                                              []string
	TimeColumn, SizeColumn, ClassColumn, SourceColumn, DestinationColumn string
	TimeUnit, SizeUnit                                                   string
	Gaps                                                                 bool
	Interfaces, SizeIncludes                                             []string
}

// Columns is trace.Columns.
type Columns[V any] interface {
	Names() []string
	Read(wanted []int) ([]V, error)
	Close() error
}

// Vector is trace.Vector, field for field.
type Vector struct {
	Ints   []int64
	Floats []float64
	Texts  []string
	Tick   packet.Time
	Null   []bool
}
