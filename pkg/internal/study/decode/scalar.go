package decode

import (
	"encoding"
	"errors"
	"fmt"
	"math"
	"reflect"

	"lindley/pkg/internal/param"
	"lindley/pkg/internal/study/document"
	"lindley/pkg/table"
)

// scalar reads a value that fits type t, and checks it against the field.
func scalar(f *param.Field, t reflect.Type, unit param.Unit, n *document.Node) (reflect.Value, table.Value, error) {
	form, t := FormOf(t)
	v := reflect.New(t).Elem()
	var err error
	switch form {
	case Boolean:
		v.SetBool(n.Scalar.(bool))
	case Word:
		v.SetString(fmt.Sprint(n.Scalar))
		if err = f.CheckWord(v.String()); err == nil && f.Required && v.String() == "" {
			err = errors.New("is empty; give it a value")
		}
	case Parsed:
		err = v.Addr().Interface().(encoding.TextUnmarshaler).UnmarshalText(fmt.Append(nil, n.Scalar))
	default:
		err = setNumber(v, f, unit, n)
	}
	return v, show(v), err
}

func setNumber(v reflect.Value, f *param.Field, unit param.Unit, n *document.Node) error {
	x, err := Quantity(n, unit)
	if err == nil {
		err = f.CheckNumber(x)
	}
	exact, isInt := n.Scalar.(int64)
	if !isInt {
		exact = int64(x)
	}
	switch {
	case err != nil:
		return err
	case v.CanFloat():
		v.SetFloat(x)
	case x != math.Trunc(x):
		return fmt.Errorf("%s is not a whole number", n)
	case v.CanInt() && (isInt || math.Abs(x) < 1<<63) && !v.OverflowInt(exact):
		v.SetInt(exact)
	case v.CanUint() && x >= 0 && x < 1<<63 && !v.OverflowUint(uint64(exact)):
		v.SetUint(uint64(exact))
	default:
		return fmt.Errorf("%s is out of range", n)
	}
	return nil
}

// Quantity reads a finite number, or text with a unit.
func Quantity(n *document.Node, unit param.Unit) (float64, error) {
	switch v := n.Scalar.(type) {
	case int64:
		return float64(v), nil
	case float64:
		return v, new(param.Field).CheckNumber(v)
	case string:
		return unit.Parse(v)
	}
	return 0, fmt.Errorf("got %s; write %s", n, unit.Example())
}

// show returns a scalar as a table holds it.
func show(v reflect.Value) table.Value {
	v = reflect.Indirect(v)
	if s, ok := v.Addr().Interface().(fmt.Stringer); ok {
		return table.Text(s.String())
	}
	switch {
	case v.CanFloat():
		return table.Float(v.Float())
	case v.CanInt():
		return table.Int(v.Int())
	case v.CanUint():
		return table.Int(int64(v.Uint()))
	case v.Kind() == reflect.Bool:
		return table.Flag(v.Bool())
	case v.Kind() == reflect.Slice:
		return show(v.Index(0))
	}
	return table.Text(v.String())
}

func defaultValue(f *param.Field) table.Value {
	v := reflect.New(f.Type).Elem()
	f.SetDefault(v)
	return show(v)
}

func isDefault(f *param.Field, value table.Value) bool {
	return f.Default != "" && value == defaultValue(f)
}
