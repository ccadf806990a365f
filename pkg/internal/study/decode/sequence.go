package decode

import (
	"errors"
	"fmt"
	"math"
	"reflect"
	"strconv"

	"lindley/pkg/internal/param"
	"lindley/pkg/internal/study/document"
	"lindley/pkg/internal/study/kind"
)

// maxList bounds a range that is written out as one list.
const maxList = 100_000

// Range is a run of evenly spaced values.
type Range struct {
	From  *document.Node `key:"from" required:"true" help:"The first value."`
	To    *document.Node `key:"to" required:"true" help:"The last value, which a step includes if it lands there."`
	Count int64          `key:"count" range:"[1, inf)" help:"How many values."`
	Step  *document.Node `key:"step" help:"Instead of count: the distance between values or, on a log scale, their ratio."`
	Scale string         `key:"scale" enum:"linear log" default:"linear" help:"How the values are spaced."`
}

func isRange(n *document.Node) bool { return n.Get("from") != nil || n.Get("to") != nil }

// sequence reads a range: an axis, or the list itself where the key takes one.
func (d *Decoder) sequence(k *Key, n *document.Node) *Space {
	var r Range
	inner := Decoder{Faults: d.Faults, Section: document.Join(d.Section, k.Path)}
	if !inner.Into(&r, n) {
		return nil
	}
	f := k.best(r.From)
	if first, last := d.value(k, r.From), d.value(k, r.To); first == nil || last == nil {
		return nil
	} else if f == nil || r.From.Scalar == nil {
		return d.failf(n, k.Path, "from and to must each be one number or quantity")
	}
	how := notationOf(f.Type, k.Unit, r.From)
	count, at, err := r.plan(how)
	if err != nil {
		return d.failf(n, k.Path, "%w", err)
	}
	form, _ := FormOf(f.Type)
	if count > maxList && (form == List || how.doubtful) {
		return d.failf(n, k.Path, "the range holds %d values, and this key takes at most %d; take a larger step", count, maxList)
	}
	if form != List {
		stride := max(1, count-1) // just the ends, as they are once rounded
		if how.doubtful {
			stride = 1
		}
		for i := 0; i < count; i += stride {
			if d.value(k, at(i)) == nil {
				return nil
			}
		}
		return &Space{n: count, axis: k.Path, leaf: func(i int) leaf { return d.typed(k, f, f.Type, at(i)).leaf(0) }}
	}
	list := &document.Node{Place: n.Place}
	for i := range count {
		list.Items = append(list.Items, at(i))
	}
	return d.typed(k, f, f.Type, list)
}

// notation says how the values of a range are read and written.
type notation struct {
	read   func(*document.Node) (float64, error)
	whole  bool
	suffix string // for types that read their own text
	// doubtful is set if a value between two good ones may not be good.
	doubtful bool
}

func notationOf(t reflect.Type, unit param.Unit, from *document.Node) notation {
	form, t := FormOf(t)
	in := func(u param.Unit) func(*document.Node) (float64, error) {
		return func(n *document.Node) (float64, error) { return Quantity(n, u) }
	}
	switch {
	case form == List:
		return notationOf(t.Elem(), unit, from)
	case form == Number || form == Choice && kind.FamilyOf(t).Bare != "":
		return notation{read: in(unit), whole: form == Number && t.Kind() != reflect.Float64 || unit == param.Bytes}
	case form != Parsed:
		return notation{read: func(n *document.Node) (float64, error) {
			return 0, fmt.Errorf("%s is not a number, so there is no range; list the values", n)
		}}
	}
	if _, isCount, _ := param.Packets(fmt.Sprint(from.Scalar)); isCount {
		return notation{read: packetCount, whole: true, suffix: " packets"}
	} else if _, err := Quantity(from, param.Plain); err == nil {
		return notation{read: in(param.Plain), doubtful: true}
	} else if _, err := Quantity(from, param.Seconds); err == nil {
		return notation{read: in(param.Seconds), suffix: " s"}
	}
	return notation{read: in(param.Bytes), whole: true, suffix: " B"}
}

func packetCount(n *document.Node) (float64, error) {
	count, isCount, err := param.Packets(fmt.Sprint(n.Scalar))
	if !isCount {
		return Quantity(n, param.Plain)
	}
	return float64(count), err
}

// plan returns how many values the range holds, and a function for each.
func (r *Range) plan(how notation) (int, func(int) *document.Node, error) {
	from, errFrom := how.read(r.From)
	to, errTo := how.read(r.To)
	if errFrom != nil {
		return 0, nil, errFrom
	} else if errTo != nil {
		return 0, nil, errTo
	}
	forward, back := func(x float64) float64 { return x }, func(x float64) float64 { return x }
	if r.Scale == "log" {
		if from <= 0 || to <= 0 {
			return 0, nil, errors.New("a log scale needs both ends above 0")
		}
		forward, back, how.read = math.Log, math.Exp, notationOf(reflect.TypeFor[float64](), param.Plain, nil).read
	}
	start, length := forward(from), forward(to)-forward(from)
	count, step, err := r.spacing(length, how, forward)
	return count, func(i int) *document.Node {
		// Twelve digits take off the rounding in 0.1 + 0.2, and leave what was meant.
		x, _ := strconv.ParseFloat(strconv.FormatFloat(back(start+float64(float64(i)*step)), 'g', 12, 64), 64)
		if i == 0 {
			x = from
		} else if x = max(min(from, to), min(x, max(from, to))); math.Abs(x) < 1e-12*math.Abs(step) && r.Scale != "log" {
			x = 0
		}
		if how.whole {
			x = math.Round(x)
		}
		if how.suffix != "" {
			return &document.Node{Place: r.From.Place, Scalar: param.Format(x) + how.suffix}
		}
		return &document.Node{Place: r.From.Place, Scalar: x}
	}, err
}

// spacing divides a length, on the scale that forward maps to, into steps.
func (r *Range) spacing(length float64, how notation, forward func(float64) float64) (count int, step float64, err error) {
	switch {
	case (r.Step == nil) == (r.Count == 0):
		return 0, 0, errors.New("a range needs either count or step")
	case r.Count == 1 && length != 0:
		return 0, 0, errors.New("count = 1 cannot reach from one end to the other; give one value instead")
	case r.Step == nil:
		return int(min(r.Count, Many)), length / max(1, float64(r.Count-1)), nil
	}
	if step, err = how.read(r.Step); err != nil {
		return 0, 0, err
	}
	if step = math.Abs(forward(step)); !(step > 0) || math.IsInf(step, 0) {
		return 0, 0, fmt.Errorf("a step of %s goes nowhere; give a distance, or on a log scale a ratio such as 2", r.Step)
	}
	return int(min(math.Abs(length)/step*(1+1e-9), Many)) + 1, math.Copysign(step, length), nil
}
