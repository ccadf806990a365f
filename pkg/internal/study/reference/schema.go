package main

import (
	"maps"
	"math"
	"reflect"
	"slices"
	"strings"

	"lindley/pkg/internal/param"
	"lindley/pkg/internal/study/analysis"
	"lindley/pkg/internal/study/decode"
	"lindley/pkg/internal/study/figure"
	"lindley/pkg/internal/study/grid"
	"lindley/pkg/internal/study/kind"
	"lindley/pkg/internal/study/result"
	"lindley/pkg/internal/study/voice"
)

type object = map[string]any

func ref(name string) object { return object{"$ref": "#/definitions/" + name} }

func arrayOf(item any) object { return object{"type": "array", "items": item} }

func anyOf(options ...any) object {
	if len(options) == 1 {
		return options[0].(object)
	}
	return object{"anyOf": options}
}

// schema builds the definitions that keys refer to. Keys that take the same values
// share one, which keeps the file short.
type schema struct{ definitions object }

func scenarioSchema() object {
	s := &schema{object{}}
	s.definitions["range"] = s.record(reflect.TypeFor[decode.Range](), false)
	for _, family := range kind.Families {
		s.definitions[family.Noun] = s.family(family)
	}
	named := func(member object) object { return object{"type": "object", "additionalProperties": member} }
	blocks := func(block object) object { return anyOf(arrayOf(block), block) }
	link := s.record(reflect.TypeFor[grid.Link](), true)
	expect := s.record(reflect.TypeFor[grid.ExpectKeys](), false)
	set(expect, "table", object{"enum": tableNames()})

	// A sweep holds only part of a source or queue, so its keys cannot be judged alone.
	sweep := s.block(object{"type": "object"}, object{"type": "object"}, object{"type": "object"})
	maps.Copy(properties(sweep), properties(s.record(reflect.TypeFor[grid.Sweep](), false)))
	sweep["patternProperties"] = object{`\.`: object{}}
	s.definitions["sweep"], s.definitions["expect"] = sweep, expect
	s.definitions["figure"] = s.record(reflect.TypeFor[figure.Figure](), false)
	s.definitions["hop"] = s.record(reflect.TypeFor[grid.HopKeys](), true)

	top := s.block(named(ref("source")), named(ref("queue")), link)
	maps.Copy(properties(top), properties(s.record(reflect.TypeFor[grid.Header](), false)))
	for _, name := range []string{"hop", "sweep", "expect", "figure"} {
		set(top, name, blocks(ref(name)))
	}
	set(top, "analysis", s.record(reflect.TypeFor[analysis.Options](), false))
	set(top, "compare", s.record(reflect.TypeFor[grid.Compare](), false))
	set(top, "capacity", s.record(reflect.TypeFor[grid.CapacityKeys](), false))
	set(top, "voice", s.record(reflect.TypeFor[voice.Options](), false))
	top["$schema"], top["title"], top["definitions"] = "http://json-schema.org/draft-07/schema#", "Lindley scenario", s.definitions
	top["anyOf"] = []object{{"required": []string{"source"}}, {"required": []string{"sweep"}}}
	return top
}

func tableNames() (names []string) {
	for _, t := range result.Tables {
		names = append(names, t.Name)
	}
	return names
}

func properties(table object) object { return table["properties"].(object) }

// set replaces what a key takes, and keeps its description.
func set(table object, key string, takes object) {
	takes = maps.Clone(takes)
	takes["description"] = properties(table)[key].(object)["description"]
	properties(table)[key] = takes
}

// block returns the keys that make cells.
func (s *schema) block(sources, queues, link object) object {
	b, swept := s.record(reflect.TypeFor[grid.Block](), false), s.record(reflect.TypeFor[grid.Block](), true)
	for _, key := range []string{"seed", "warmup"} {
		properties(b)[key] = properties(swept)[key]
	}
	engine := object{"enum": kind.EngineNames()}
	set(b, "engines", anyOf(arrayOf(engine), engine))
	set(b, "source", sources)
	set(b, "queue", queues)
	set(b, "link", link)
	return b
}

// family returns a table whose kind decides its other keys.
func (s *schema) family(f *kind.Family) object {
	var names, rules []any
	common := object{}
	if f == kind.Sources {
		common = properties(s.record(reflect.TypeFor[grid.SourceKeys](), true))
	}
	for _, k := range f.Kinds {
		names = append(names, object{"const": k.Name, "description": k.Help})
		keys := s.record(k.Type, true)
		properties(keys)[f.Key] = object{}
		for key := range common {
			properties(keys)[key] = object{}
		}
		delete(keys, "required") // a sweep may supply what the table lacks
		when := object{"properties": object{f.Key: object{"const": k.Name}}}
		if k.Name != f.Default {
			when["required"] = []string{f.Key}
		}
		rules = append(rules, object{"if": when, "then": keys})
	}
	picks := object{"description": "The kind of " + f.Noun + ".", "anyOf": append(names, arrayOf(object{"enum": f.Names()}))}
	table := object{"type": "object", "properties": object{f.Key: picks}, "allOf": rules}
	maps.Copy(properties(table), common)
	if f.Default == "" {
		table["required"] = []string{f.Key}
	}
	return table
}

func (s *schema) record(t reflect.Type, sweepable bool) object {
	keys, required := object{}, []string(nil)
	for _, fields := range decode.Keys(t) {
		if fields[0].Refused {
			continue
		}
		var options []any
		for i := range fields {
			options = append(options, s.value(&fields[i], fields[i].Type, sweepable))
		}
		key := object{}
		if len(options[0].(object)) > 0 {
			key["anyOf"] = options
		}
		key["description"] = describe(fields)
		if keys[fields[0].Key] = key; fields[0].Required {
			required = append(required, fields[0].Key)
		}
	}
	table := object{"type": "object", "properties": keys, "additionalProperties": false}
	if required != nil {
		table["required"] = required
	}
	return table
}

// value returns what a field takes, axes included.
func (s *schema) value(f *param.Field, t reflect.Type, sweepable bool) object {
	one, name := s.single(f, t, sweepable)
	if !sweepable || len(one) == 0 {
		return one
	}
	options := []any{one}
	if ranged(t) {
		options = append(options, ref("range"))
	}
	axis := anyOf(append(slices.Clone(options), object{"type": "array", "minItems": 1, "items": anyOf(options...)})...)
	if name == "" {
		return axis
	}
	s.definitions[name] = axis
	return ref(name)
}

func ranged(t reflect.Type) bool {
	form, t := decode.FormOf(t)
	return form == decode.Number || form == decode.Parsed || form == decode.List && ranged(t.Elem()) || form == decode.Choice && kind.FamilyOf(t).Bare != ""
}

var nameOfRange = strings.NewReplacer("(", "above_", "[", "from_", ", inf)", "", ", ", "_to_", ")", "_exclusive", "]", "")

// single returns what one value of a type looks like and, for one that many keys share, a name.
func (s *schema) single(f *param.Field, t reflect.Type, sweepable bool) (_ object, name string) {
	switch form, t := decode.FormOf(t); form {
	case decode.Number:
		return number(f.Range)
	case decode.Word:
		if len(f.Enum) > 0 {
			return object{"enum": f.Enum}, ""
		}
		return object{"type": "string"}, "text"
	case decode.Name:
		return object{"type": "string"}, "text"
	case decode.Boolean:
		return object{"type": "boolean"}, "flag"
	case decode.Parsed:
		return object{"type": []string{"string", "number"}}, "text_or_number"
	case decode.Choice:
		family := kind.FamilyOf(t)
		if family.Bare != "" {
			return anyOf(ref(family.Noun), object{"type": []string{"number", "string"}}), family.Noun + "_or_number"
		} else if family.Named {
			return anyOf(ref(family.Noun), object{"type": "string"}), ""
		}
		return ref(family.Noun), ""
	case decode.Record:
		return s.record(t, sweepable), ""
	case decode.Mapping:
		return object{"type": "object", "additionalProperties": s.value(f, t.Elem(), sweepable)}, ""
	case decode.List:
		item, _ := s.single(f, t.Elem(), false)
		return anyOf(arrayOf(item), item), ""
	default:
		return object{}, ""
	}
}

// number is a number in its range, or text that starts as a quantity does.
func number(r *param.Interval) (object, string) {
	n := object{"type": []string{"number", "string"}, "pattern": `^\s*([-+]?\.?[0-9]|[Oo][Cc]|[Ss][Tt][Mm])`}
	if r == nil {
		return n, "number"
	}
	for _, bound := range []struct {
		x             float64
		open          bool
		closed, other string
	}{{r.Min, r.OpenMin, "minimum", "exclusiveMinimum"}, {r.Max, r.OpenMax, "maximum", "exclusiveMaximum"}} {
		if math.IsInf(bound.x, 0) {
			continue
		} else if bound.open {
			n[bound.other] = bound.x
		} else {
			n[bound.closed] = bound.x
		}
	}
	return n, "number_" + nameOfRange.Replace(r.String())
}

// describe joins the help of the fields that share a key.
func describe(fields []param.Field) string {
	var parts []string
	for _, f := range fields {
		if !slices.Contains(parts, f.Help) {
			parts = append(parts, f.Help)
		}
	}
	return strings.Join(parts, " ")
}
