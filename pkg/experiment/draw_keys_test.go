package experiment_test

import (
	"encoding"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"

	"lindley/pkg/internal/param"
	"lindley/pkg/internal/study/decode"
	"lindley/pkg/internal/study/kind"
)

// keys are a table of a scenario.
type keys = map[string]any

// guesser fills tables from their declarations alone. It knows no kind, so much of
// what it writes is refused, and is then mended by what the refusal says.
type guesser struct {
	*rand.Rand
	// sources and classes are the names that a key may give.
	sources, classes []string
	// hint is the latest refusal. The kinds that it names are preferred.
	hint string
	// pace scales the rates of a matrix.
	pace  float64
	depth int
}

func pick[T any](g *guesser, from ...T) T { return from[g.IntN(len(from))] }

func (g *guesser) chance(p float64) bool { return g.Float64() < p }

// usual are sizes that suit a link of a few Mbit/s and a run of a few seconds, by unit.
var usual = map[param.Unit][]float64{
	"s": {2e-4, 1e-3, 4e-3, 0.02, 0.1, 1, 5}, "bit/s": {2e5, 1e6, 4e6, 1e7}, "B": {40, 200, 576, 1500, 4000},
	"packets": {2, 300, 1000, 2500}, "slots": {3, 12, 3000, 10_000}, "packets/s": {100, 400, 2000}, "bit s": {500, 5000},
	"": {0.1, 0.3, 0.5, 0.6, 0.7, 0.8, 0.9, 1, 1.2, 1.6, 1.9, 2, 3, 5, 10},
}

// spelt are candidates for a type that reads its own text.
var spelt = []string{"inf", "4 packets", "30 packets", "3000 B", "20 kB", "50ms", "class"}

// named are candidates for the keys that name the files of writeData.
var named = map[string][]string{"path": {"a.txt", "b.txt", "?.txt", "absent.txt"}, "schedule": {"rates.csv", "mahimahi.down"}}

func fieldsOf(t reflect.Type) []param.Field {
	return slices.DeleteFunc(slices.Clone(param.Fields(t)), func(f param.Field) bool {
		form, _ := decode.FormOf(f.Type)
		return f.Refused || form == decode.Raw
	})
}

// table draws every required key, and a few of the others.
func (g *guesser) table(fields []param.Field, unit param.Unit) keys {
	t := keys{}
	for i := range fields {
		if fields[i].Required || g.chance(min(0.4, 3/float64(len(fields)))) {
			g.set(t, &fields[i], unit)
		}
	}
	return t
}

func (g *guesser) set(t keys, f *param.Field, unit param.Unit) {
	if f.Unit != "*" {
		unit = f.Unit
	}
	if t[f.Key] = g.value(f, f.Type, unit); t[f.Key] == nil {
		delete(t, f.Key)
	}
}

// mend changes one key, mostly one that the latest refusal names.
func (g *guesser) mend(t keys, fields []param.Field, unit param.Unit) {
	words := strings.FieldsFunc(g.hint, func(r rune) bool { return r != '_' && (r < '0' || r > '9') && (r < 'a' || r > 'z') })
	blamed := slices.DeleteFunc(slices.Clone(fields), func(f param.Field) bool { return !slices.Contains(words, strings.ToLower(f.Key)) })
	if len(blamed) == 0 || g.chance(0.1) {
		blamed = fields
	}
	if len(blamed) == 0 {
		return
	}
	if f := pick(g, blamed...); t[f.Key] != nil && !f.Required && g.chance(0.5) {
		delete(t, f.Key)
	} else {
		g.set(t, &f, unit)
	}
}

// value returns nil where there is nothing to choose from.
func (g *guesser) value(f *param.Field, t reflect.Type, unit param.Unit) any {
	g.depth++
	defer func() { g.depth-- }()
	switch form, t := decode.FormOf(t); form {
	case decode.Number:
		return g.number(f, t, unit)
	case decode.Boolean:
		return g.chance(0.7)
	case decode.Word:
		return g.one(slices.Concat(f.Enum, named[f.Key]), g.classes)
	case decode.Name:
		return g.one(g.sources)
	case decode.Parsed:
		return g.one(slices.DeleteFunc(slices.Clone(spelt), func(text string) bool {
			return reflect.New(t).Interface().(encoding.TextUnmarshaler).UnmarshalText([]byte(text)) != nil
		}))
	case decode.Record:
		return g.table(fieldsOf(t), unit)
	case decode.Choice:
		if family := kind.FamilyOf(t); g.depth < 4 {
			return g.member(family, g.kind(family), unit)
		}
	case decode.Mapping:
		all := keys{}
		for _, class := range g.classes {
			all[class] = g.value(f, t.Elem(), unit)
		}
		return all
	case decode.List:
		return g.list(f, t.Elem(), unit)
	}
	return nil
}

// one picks from the first of the lists that is not empty.
func (g *guesser) one(lists ...[]string) any {
	for _, list := range lists {
		if len(list) > 0 {
			return pick(g, list...)
		}
	}
	return nil
}

func (g *guesser) kind(family *kind.Family) kind.Kind {
	hinted := slices.DeleteFunc(slices.Clone(family.Kinds), func(k kind.Kind) bool { return !strings.Contains(g.hint, k.Name) })
	if len(hinted) > 0 && g.chance(0.5) {
		return pick(g, hinted...)
	}
	return pick(g, family.Kinds...)
}

func (g *guesser) member(family *kind.Family, k kind.Kind, unit param.Unit) keys {
	t := g.table(fieldsOf(k.Type), unit)
	t[family.Key] = k.Name
	return t
}

func (g *guesser) number(f *param.Field, t reflect.Type, unit param.Unit) any {
	whole := t.Kind() != reflect.Float64
	for _, pool := range [][]float64{usual[unit], usual[""]} {
		pool = slices.DeleteFunc(slices.Clone(pool), func(x float64) bool { return f.CheckNumber(x) != nil || whole && x != math.Trunc(x) })
		if len(pool) > 0 && whole {
			return int64(pick(g, pool...))
		} else if len(pool) > 0 {
			return pick(g, pool...)
		}
	}
	return f.Range.Min + min(1, (f.Range.Max-f.Range.Min)/2)
}

// list draws one or two items, or else the sort of list that has rules of its own:
// every class, probabilities, or a matrix of a Markov chain.
func (g *guesser) list(f *param.Field, item reflect.Type, unit param.Unit) any {
	switch form, item := decode.FormOf(item); {
	case form == decode.Word && len(f.Enum)+len(named[f.Key]) == 0 && len(g.classes) > 0:
		all := slices.Clone(g.classes)
		g.Shuffle(len(all), func(i, j int) { all[i], all[j] = all[j], all[i] })
		return all
	case item.Kind() == reflect.Float64 && unit == "":
		return pick(g, []float64{0.25, 0.75}, []float64{0.9, 0.1}, []float64{0, 0.6, 0.4})
	case form == decode.List && item.Elem().Kind() == reflect.Float64:
		r := g.pace
		return pick(g, [][]float64{{0.9, 0.1}, {0.5, 0.5}}, [][]float64{{0, r}, {2 * r, 0}},
			[][]float64{{-9 * r, r}, {2 * r, -4 * r}}, [][]float64{{8 * r, 0}, {0, 2 * r}})
	}
	var items []any
	for range 1 + g.IntN(2) {
		if v := g.value(f, item, unit); v != nil {
			items = append(items, v)
		}
	}
	if items == nil {
		return nil
	}
	return items
}
