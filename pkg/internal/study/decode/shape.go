package decode

import (
	"encoding"
	"reflect"

	"lindley/pkg/internal/param"
	"lindley/pkg/internal/study/document"
	"lindley/pkg/internal/study/kind"
	"lindley/pkg/traffic"
)

// Form is the way in which a Go type is written in a scenario.
type Form int

// The forms of a value.
const (
	Number  Form = iota // a number, or text with a unit
	Word                // text
	Boolean             // true or false
	Parsed              // text or a number that the type reads itself
	Name                // the name of a source
	Choice              // a table whose kind picks a struct from a kind.Family
	Record              // a table with declared keys
	Mapping             // a table with keys of the user's choosing
	List                // a list
	Raw                 // anything, left for the caller to read
)

var (
	sourceType = reflect.TypeFor[*traffic.Source]()
	nodeType   = reflect.TypeFor[*document.Node]()
	parsedType = reflect.TypeFor[encoding.TextUnmarshaler]()
)

// FormOf returns the form of a field's type, and the type without any pointer
// that only makes it optional.
func FormOf(t reflect.Type) (Form, reflect.Type) {
	switch {
	case t == sourceType:
		return Name, t
	case t == nodeType:
		return Raw, t
	case reflect.PointerTo(t).Implements(parsedType):
		return Parsed, t
	case kind.FamilyOf(t) != nil:
		return Choice, t
	}
	switch t.Kind() {
	case reflect.Pointer:
		return FormOf(t.Elem())
	case reflect.Interface:
		return Raw, t
	case reflect.Struct:
		return Record, t
	case reflect.Map:
		return Mapping, t
	case reflect.Slice:
		return List, t
	case reflect.String:
		return Word, t
	case reflect.Bool:
		return Boolean, t
	default:
		return Number, t
	}
}

func isRaw(t reflect.Type) bool {
	form, _ := FormOf(t)
	return form == Raw
}

// fit scores how well a type takes a value as a whole: 0 if it cannot, and
// highest where nothing has to be converted.
func fit(t reflect.Type, n *document.Node) int {
	form, t := FormOf(t)
	switch {
	case form == Raw:
		return 3
	case form == List && !n.IsList():
		return min(1, fit(t.Elem(), n))
	case form == List:
		for _, item := range n.Items {
			if inner, _ := FormOf(t.Elem()); item.IsList() && (inner != List || fit(t.Elem(), item) == 0) || isRange(item) {
				return 0
			}
		}
		if len(n.Items) > 0 && fit(t.Elem(), n.Items[0]) == 0 {
			return 0
		}
		return 3
	case n.IsTable():
		return score(form == Choice || form == Record || form == Mapping, 3)
	}
	switch v := n.Scalar.(type) {
	case bool:
		return score(form == Boolean, 3)
	case int64, float64:
		unquoted := form == Word && n.Line == 0 // on a command line
		return max(score(form == Number, 3), score(form == Parsed || form == Choice && kind.FamilyOf(t).Bare != "", 2), score(unquoted, 1))
	case string:
		numeric := v != "" && (v[0] >= '0' && v[0] <= '9' || v[0] == '.')
		if form == Number || form == Choice && kind.FamilyOf(t).Bare != "" {
			return 1 + score(numeric, 2)
		}
		return score(form == Word || form == Parsed || form == Name || form == Choice && kind.FamilyOf(t).Named, 2)
	}
	return 0
}

func score(ok bool, points int) int {
	if ok {
		return points
	}
	return 0
}

// best returns the field of the key that takes the value best, or nil.
func (k *Key) best(n *document.Node) *param.Field {
	var best *param.Field
	most := 0
	for i := range k.fields {
		if points := fit(k.fields[i].Type, n); points > most {
			best, most = &k.fields[i], points
		}
	}
	return best
}

// expected describes what a field takes.
func expected(f *param.Field, t reflect.Type, unit param.Unit) string {
	switch form, t := FormOf(t); form {
	case Number:
		return unit.Example()
	case Word:
		if len(f.Enum) > 0 {
			return "a word (" + param.Suggest("", f.Enum) + ")"
		}
		return "text in quotes"
	case Boolean:
		return "true or false"
	case Parsed:
		return "text in quotes"
	case Name:
		return "the name of a source"
	case Choice:
		return "a table with the key " + kind.FamilyOf(t).Key
	case List:
		return "a list, each item " + expected(f, t.Elem(), unit)
	default:
		return "a table"
	}
}

// assign stores v in to, behind a new pointer if to is optional. The zero
// reflect.Value leaves to as it is.
func assign(to, v reflect.Value) {
	switch {
	case !v.IsValid():
	case v.Type().AssignableTo(to.Type()):
		to.Set(v)
	default:
		to.Set(reflect.New(to.Type().Elem()))
		assign(to.Elem(), v)
	}
}
