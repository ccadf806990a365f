// Package param reads the parameters that a source, queue or trace declares in
// its struct tags. One declaration feeds validation, the JSON Schema and the
// reference docs:
//
//	Hurst float64 `key:"hurst" range:"(0.5, 1)" default:"0.8" help:"Hurst parameter."`
//
// The tags are key, help, unit (see [Unit]), range (an interval, which may end
// in inf), enum (words between spaces), default, and required:"true". Range,
// enum and unit apply to each element of a slice or map. The fields of an
// embedded struct count as the outer struct's own, and its tag refuses names those
// that are read only to be refused with a reason. Several fields may share a key if
// they take different shapes of value (number, text, list, table).
//
// A zero field means "not given". Where zero is a valid value that differs from
// the default, the field is a pointer.
package param

import (
	"fmt"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"sync"
)

// Field is one declared parameter.
type Field struct {
	Key, Help string
	Default   string
	Unit      Unit
	Range     *Interval
	Enum      []string
	Required  bool
	Refused   bool
	Type      reflect.Type
	Index     []int // for reflect.Value.FieldByIndex
}

var declared sync.Map // reflect.Type -> []Field

// Fields returns the parameters of a struct type, in the order declared.
func Fields(t reflect.Type) []Field {
	if fields, ok := declared.Load(t); ok {
		return fields.([]Field)
	}
	var fields []Field
	for _, f := range reflect.VisibleFields(t) {
		key, ok := f.Tag.Lookup("key")
		if !ok {
			continue
		}
		fields = append(fields, Field{
			Key:      key,
			Help:     f.Tag.Get("help"),
			Default:  f.Tag.Get("default"),
			Unit:     Unit(f.Tag.Get("unit")),
			Range:    parseInterval(f.Tag.Get("range")),
			Enum:     strings.Fields(f.Tag.Get("enum")),
			Required: f.Tag.Get("required") == "true",
			Refused:  slices.Contains(strings.Fields(t.Field(f.Index[0]).Tag.Get("refuses")), key),
			Type:     f.Type,
			Index:    f.Index,
		})
	}
	declared.Store(t, fields)
	return fields
}

// CheckNumber returns why x is not allowed, or nil.
func (f *Field) CheckNumber(x float64) error {
	switch {
	case x-x != 0:
		return fmt.Errorf("%v is not a finite number", x)
	case f.Range != nil && !f.Range.contains(x):
		return fmt.Errorf("%s is outside %s", Format(x), f.Range)
	}
	return nil
}

// CheckWord returns why s is not allowed, or nil.
func (f *Field) CheckWord(s string) error {
	if len(f.Enum) == 0 || slices.Contains(f.Enum, s) {
		return nil
	}
	return fmt.Errorf("%q is not known; %s", s, Suggest(s, f.Enum))
}

// Interval is the range of a number.
type Interval struct {
	Min, Max         float64
	OpenMin, OpenMax bool
	text             string
}

func (r *Interval) String() string { return r.text }

func (r *Interval) contains(x float64) bool {
	return (x > r.Min || x == r.Min && !r.OpenMin) && (x < r.Max || x == r.Max && !r.OpenMax)
}

func parseInterval(text string) *Interval {
	if text == "" {
		return nil
	}
	low, high, _ := strings.Cut(text[1:len(text)-1], ",")
	lo, errLow := strconv.ParseFloat(strings.TrimSpace(low), 64)
	hi, errHigh := strconv.ParseFloat(strings.TrimSpace(high), 64)
	if errLow != nil || errHigh != nil {
		panic("param: bad range tag " + text)
	}
	return &Interval{Min: lo, Max: hi, OpenMin: text[0] == '(', OpenMax: text[len(text)-1] == ')', text: text}
}
