// Package records reads small tables as rows by name, and writes them as JSON.
package records

import (
	"encoding/json"
	"errors"
	"slices"

	"lindley/pkg/table"
)

// Record is one row. A column that it lacks is null.
type Record map[string]table.Value

// ErrLong is the error of a table with more rows than were wanted.
var ErrLong = errors.New("the table is too long")

// Read returns the rows of a table, which must be at most so many unless that is
// negative. A table that was not written has none.
func Read(results *table.Results, name string, most int) ([]Record, error) {
	all, columns := []Record{}, results.Columns(name)
	if !slices.Contains(results.Tables(), name) {
		return all, nil
	}
	for row, err := range results.Rows(name) {
		if err != nil {
			return nil, err
		} else if len(all) == most {
			return nil, ErrLong
		}
		record := make(Record, len(row))
		for i, value := range row {
			record[columns[i].Name] = value
		}
		all = append(all, record)
	}
	return all, nil
}

// Text returns a column's value as text, which is empty for null.
func (r Record) Text(column string) string {
	if r[column].IsNull() {
		return ""
	}
	return r[column].String()
}

// Number returns a column's value, or nil for null.
func (r Record) Number(column string) *float64 {
	if r[column].IsNull() {
		return nil
	}
	return new(r[column].Float())
}

// MarshalJSON implements json.Marshaler.
func (r Record) MarshalJSON() ([]byte, error) {
	plain := make(map[string]any, len(r))
	for name, v := range r {
		switch v.Type() {
		case table.Int64:
			plain[name] = v.Int()
		case table.Float64:
			plain[name] = v.Float()
		case table.Bool:
			plain[name] = v.Bool()
		case table.String:
			plain[name] = v.String()
		default:
			plain[name] = nil
		}
	}
	return json.Marshal(plain)
}
