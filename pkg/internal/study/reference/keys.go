package main

import (
	"bytes"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"lindley/pkg/internal/param"
	"lindley/pkg/internal/study/analysis"
	"lindley/pkg/internal/study/decode"
	"lindley/pkg/internal/study/grid"
	"lindley/pkg/internal/study/kind"
	"lindley/pkg/report"
)

const generated = "<!-- Generated from the declarations in the code by `make generate`. -->\n"

// page is Markdown being written.
type page struct{ bytes.Buffer }

func (p *page) printf(format string, args ...any) { fmt.Fprintf(p, format, args...) }

func (p *page) row(cells ...string) {
	for _, cell := range cells {
		p.printf("| %s ", strings.ReplaceAll(cell, "|", `\|`))
	}
	p.printf("|\n")
}

func (p *page) header(cells ...string) {
	p.printf("\n")
	p.row(cells...)
	p.row(slices.Repeat([]string{"---"}, len(cells))...)
}

func keysPage() []byte {
	p := new(page)
	p.printf("# Scenario keys\n\n%s\nEvery key of a scenario. [Scenarios](scenarios.md) explains how they combine. A unit in brackets is that of a bare number.\n", generated)
	for _, section := range []struct {
		title string
		types []reflect.Type
	}{
		{"Top level", []reflect.Type{reflect.TypeFor[grid.Header](), reflect.TypeFor[grid.Block]()}},
		{"`[link]`", []reflect.Type{reflect.TypeFor[grid.Link]()}},
		{"A range", []reflect.Type{reflect.TypeFor[decode.Range]()}},
		{"`[[sweep]]`, beside the keys that it overrides", []reflect.Type{reflect.TypeFor[grid.Sweep]()}},
		{"`[[expect]]`", []reflect.Type{reflect.TypeFor[grid.ExpectKeys]()}},
		{"`[analysis]`", []reflect.Type{reflect.TypeFor[analysis.Options]()}},
		{"`[compare]`", []reflect.Type{reflect.TypeFor[grid.Compare]()}},
		{"`[capacity]`", []reflect.Type{reflect.TypeFor[grid.CapacityKeys]()}},
		{"`[[figure]]`", []reflect.Type{reflect.TypeFor[report.Figure]()}},
	} {
		p.printf("\n## %s\n", section.title)
		p.keys(section.types...)
	}
	p.printf("\n## Engines\n")
	p.header("engine", "what it does")
	for _, e := range kind.Engines {
		p.row("`"+e.Name+"`", e.Help)
	}
	for _, family := range kind.Families {
		p.printf("\n## %s%ss\n", strings.ToUpper(family.Noun[:1]), family.Noun[1:])
		for _, k := range family.Kinds {
			p.printf("\n### `%s = %q`\n\n%s\n", family.Key, k.Name, k.Help)
			if len(param.Fields(k.Type)) > 0 {
				p.keys(k.Type)
			}
		}
	}
	return p.Bytes()
}

func (p *page) keys(types ...reflect.Type) {
	p.header("key", "takes", "default", "meaning")
	for _, t := range types {
		p.keyRows("", t)
	}
}

func (p *page) keyRows(prefix string, t reflect.Type) {
	for _, fields := range decode.Keys(t) {
		var forms []string
		for i := range fields {
			forms = append(forms, takes(&fields[i], fields[i].Type))
		}
		fallback := fields[0].Default
		if fields[0].Required {
			fallback = "*required*"
		}
		p.row("`"+prefix+fields[0].Key+"`", strings.Join(forms, "; or "), fallback, describe(fields))
		for _, f := range fields {
			if form, inner := decode.FormOf(f.Type); form == decode.Record {
				p.keyRows(prefix+f.Key+".", inner)
			}
		}
	}
}

func takes(f *param.Field, t reflect.Type) string {
	unit := ""
	if f.Unit != param.Plain && f.Unit != param.Inherited {
		unit = " (" + string(f.Unit) + ")"
	}
	switch form, t := decode.FormOf(t); form {
	case decode.Number:
		noun := "whole number"
		if t.Kind() == reflect.Float64 {
			noun = "number"
		}
		if f.Range != nil {
			return noun + unit + " in " + f.Range.String()
		}
		return noun + unit
	case decode.Word, decode.Parsed:
		if len(f.Enum) > 0 {
			return "`" + strings.Join(f.Enum, "`, `") + "`"
		}
		return "text"
	case decode.Boolean:
		return "true or false"
	case decode.Name:
		return "name of a source"
	case decode.Choice:
		return fmt.Sprintf("[%s](#%[1]ss)%s", kind.FamilyOf(t).Noun, unit)
	case decode.Record:
		return "table"
	case decode.Mapping:
		if inner, _ := decode.FormOf(t.Elem()); inner == decode.Raw {
			return "table"
		}
		return "table of " + takes(f, t.Elem())
	case decode.List:
		return "list of " + takes(f, t.Elem())
	default:
		return "see [Scenarios](scenarios.md)"
	}
}
