// Package table holds result tables, and stores them as Parquet, Arrow IPC or
// CSV. It is the only package that imports Arrow.
package table

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"lindley/pkg/internal/param"
)

// Type is the type of a column or a value.
type Type uint8

// The types of a column. Null is the type only of a missing value.
const (
	Null Type = iota
	Int64
	Float64
	Bool
	String
)

var typeNames = []string{"null", "int64", "float64", "bool", "string"}

func (t Type) String() string { return typeNames[t] }

// MarshalText returns the name of the type.
func (t Type) MarshalText() ([]byte, error) { return []byte(t.String()), nil }

// UnmarshalText reads the name of a column's type.
func (t *Type) UnmarshalText(text []byte) error {
	i := slices.Index(typeNames, string(text))
	if i <= int(Null) {
		return fmt.Errorf("%q is not the type of a column", text)
	}
	*t = Type(i)
	return nil
}

// Column describes one column of a table.
type Column struct {
	Name string `json:"name"`
	Type Type   `json:"type"`
	// Unit is "s", "B", "bit/s", "packets" and so on, or empty.
	Unit string `json:"unit,omitempty"`
	Help string `json:"help,omitempty"`
	// Key is set on the columns that together tell one row from another.
	Key bool `json:"key,omitempty"`
}

// Index returns the position of the named column, or -1.
func Index(columns []Column, name string) int {
	return slices.IndexFunc(columns, func(c Column) bool { return c.Name == name })
}

// Row holds one value for each column.
type Row []Value

// Value is one field of a row. The zero value is null. Values compare with ==.
type Value struct {
	kind Type
	bits uint64
	text string
}

// Int returns an int64 value.
func Int[T ~int | ~int64 | ~uint32](n T) Value { return Value{kind: Int64, bits: uint64(n)} }

// Float returns a float64 value, or null if x is NaN or infinite.
func Float(x float64) Value {
	if math.IsNaN(x) || math.IsInf(x, 0) {
		return Value{}
	}
	return Value{kind: Float64, bits: math.Float64bits(x)}
}

// Flag returns a bool value.
func Flag(b bool) Value {
	if b {
		return Value{kind: Bool, bits: 1}
	}
	return Value{kind: Bool}
}

// Text returns a string value, or null if s is empty: CSV cannot tell the two apart.
func Text(s string) Value {
	if s == "" {
		return Value{}
	}
	return Value{kind: String, text: s}
}

// Type returns the type of the value, which is Null if it is missing.
func (v Value) Type() Type { return v.kind }

// IsNull reports whether the value is missing.
func (v Value) IsNull() bool { return v.kind == Null }

// Int returns the value of an Int64.
func (v Value) Int() int64 { return int64(v.bits) }

// Bool returns the value of a Bool, and false for null.
func (v Value) Bool() bool { return v.bits != 0 }

// Float returns the value of a Float64 or Int64, and NaN for any other.
func (v Value) Float() float64 {
	switch v.kind {
	case Float64:
		return math.Float64frombits(v.bits)
	case Int64:
		return float64(v.Int())
	default:
		return math.NaN()
	}
}

// String returns the value as text that reads back exactly. Null is empty.
func (v Value) String() string {
	switch v.kind {
	case Int64:
		return strconv.FormatInt(v.Int(), 10)
	case Float64:
		return param.Format(v.Float())
	case Bool:
		return strconv.FormatBool(v.Bool())
	default:
		return v.text
	}
}
