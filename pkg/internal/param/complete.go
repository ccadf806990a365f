package param

import (
	"encoding"
	"errors"
	"reflect"
	"strconv"
)

// Complete gives each zero field of the struct at ptr its default, and checks
// the rest against their tags. Every fault is an *Error. It does not look
// inside nested structs or interfaces, which complete themselves.
func Complete(ptr any) error {
	v := reflect.ValueOf(ptr).Elem()
	fields := Fields(v.Type())
	var faults []error
	for i := range fields {
		f := &fields[i]
		value := v.FieldByIndex(f.Index)
		switch {
		case !value.IsZero():
			if err := f.check(value); err != nil {
				faults = append(faults, &Error{Key: f.Key, Err: err})
			}
		case given(v, fields, f.Key):
		case f.Default != "":
			f.SetDefault(value)
		case f.Required:
			faults = append(faults, Errorf(f.Key, "is missing; set it (%s)", f.Help))
		}
	}
	return errors.Join(faults...)
}

// given reports whether any of the fields that share a key is set.
func given(v reflect.Value, fields []Field, key string) bool {
	for i := range fields {
		if fields[i].Key == key && !v.FieldByIndex(fields[i].Index).IsZero() {
			return true
		}
	}
	return false
}

func (f *Field) check(v reflect.Value) error {
	switch {
	case v.CanFloat():
		return f.CheckNumber(v.Float())
	case v.CanInt():
		return f.CheckNumber(float64(v.Int()))
	case v.CanUint():
		return f.CheckNumber(float64(v.Uint()))
	case v.Kind() == reflect.String:
		return f.CheckWord(v.String())
	case v.Kind() == reflect.Pointer && !v.IsNil():
		return f.check(v.Elem())
	case v.Kind() == reflect.Slice || v.Kind() == reflect.Map:
		for _, element := range v.Seq2() {
			if err := f.check(element); err != nil {
				return err
			}
		}
	}
	return nil
}

// SetDefault stores the field's default in v, which is a scalar of the field's
// type, a pointer to one, or a slice that gets one element.
func (f *Field) SetDefault(v reflect.Value) {
	var err error
	switch text, isText := v.Addr().Interface().(encoding.TextUnmarshaler); {
	case isText:
		err = text.UnmarshalText([]byte(f.Default))
	case v.Kind() == reflect.Pointer:
		v.Set(reflect.New(v.Type().Elem()))
		f.SetDefault(v.Elem())
	case v.Kind() == reflect.Slice:
		v.Set(reflect.MakeSlice(v.Type(), 1, 1))
		f.SetDefault(v.Index(0))
	case v.Kind() == reflect.String:
		v.SetString(f.Default)
	case v.Kind() == reflect.Bool:
		var b bool
		b, err = strconv.ParseBool(f.Default)
		v.SetBool(b)
	default:
		var x float64
		x, err = f.Unit.Parse(f.Default)
		v.Set(reflect.ValueOf(x).Convert(v.Type()))
	}
	if err != nil {
		panic("param: bad default for " + f.Key + ": " + err.Error())
	}
}

// Editable returns a copy of the struct in an interface, whose fields can be set.
func Editable(v any) reflect.Value {
	copied := reflect.New(reflect.TypeOf(v)).Elem()
	copied.Set(reflect.ValueOf(v))
	return copied
}
