package figure

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"lindley/pkg/internal/param"
	"lindley/pkg/table"
)

func findColumn(columns []table.Column, tableName, name string) (table.Column, error) {
	if i := table.Index(columns, name); i >= 0 {
		return columns[i], nil
	}
	names := make([]string, len(columns))
	for i, c := range columns {
		names[i] = c.Name
	}
	return table.Column{}, fmt.Errorf("%s has no column %q; %s", tableName, name, param.Suggest(name, names))
}

// Condition reports whether a column may have a value.
type Condition func(table.Value) bool

// slack allows for the rounding in the points of a range.
const slack = 1e-9

// OneOf returns the condition of being among the values.
func OneOf(values ...table.Value) Condition {
	return func(v table.Value) bool {
		return slices.ContainsFunc(values, func(want table.Value) bool {
			return v == want || math.Abs(v.Float()-want.Float()) <= slack*math.Abs(want.Float())
		})
	}
}

// ParseCondition reads an entry of Figure.Where: a value, a list, or bounds.
func ParseCondition(c table.Column, given any) (Condition, error) {
	list := []any{given}
	switch given := given.(type) {
	case map[string]any:
		return parseBounds(c, given)
	case []any:
		list = given
	}
	if len(list) == 0 {
		return nil, errors.New("an empty list keeps no row; give a value")
	}
	values := make([]table.Value, len(list))
	for i, item := range list {
		var err error
		if values[i], err = parseValue(c, item); err != nil {
			return nil, err
		}
	}
	return OneOf(values...), nil
}

func parseBounds(c table.Column, given map[string]any) (Condition, error) {
	if !IsNumber(c) {
		return nil, fmt.Errorf("%s takes a value or a list; name a swept key by its column, such as queue_buffer or source_hurst", c.Name)
	}
	bounds := map[string]float64{"from": math.Inf(-1), "to": math.Inf(1)}
	for _, key := range slices.Sorted(maps.Keys(given)) {
		if _, ok := bounds[key]; !ok {
			return nil, fmt.Errorf("%q is not a bound; write from, to or both", key)
		}
		v, err := parseValue(c, given[key])
		if err != nil {
			return nil, err
		}
		if !v.IsNull() {
			bounds[key] = v.Float()
		}
	}
	from, to := bounds["from"]-slack*math.Abs(bounds["from"]), bounds["to"]+slack*math.Abs(bounds["to"])
	return func(v table.Value) bool { return from <= v.Float() && v.Float() <= to }, nil
}

// parseValue reads one value for a column. The empty string stands for null, as
// does "inf" for a number: an infinite buffer is stored as null.
func parseValue(c table.Column, given any) (table.Value, error) {
	if c.Name == BufferColumn {
		return parseBuffer(given)
	}
	var v table.Value
	switch given := given.(type) {
	case string:
		if given == "" || given == "inf" && IsNumber(c) {
			return table.Value{}, nil
		}
		if v = table.Text(given); IsNumber(c) {
			x, err := param.Unit(c.Unit).Parse(given)
			return table.Float(x), err
		}
	case bool:
		v = table.Flag(given)
	case float64:
		v = table.Float(given)
	case int64:
		v = table.Float(float64(given))
	case int:
		v = table.Float(float64(given))
	}
	switch {
	case v.IsNull():
	case v.Type() == c.Type, v.Type() == table.Float64 && IsNumber(c):
		return v, nil
	case c.Type == table.String: // a swept key of mixed types is stored as text
		return table.Text(v.String()), nil
	}
	return v, fmt.Errorf("%v cannot be a value of %s, whose type is %s", given, c.Name, c.Type)
}
