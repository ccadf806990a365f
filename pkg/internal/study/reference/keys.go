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
	"lindley/pkg/internal/study/figure"
	"lindley/pkg/internal/study/grid"
	"lindley/pkg/internal/study/kind"
	"lindley/pkg/internal/study/voice"
	"lindley/pkg/queue"
	"lindley/pkg/traffic"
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

// section is a table of the language that is not a kind.
type section struct {
	// key is the top-level key that holds it, if one does, and guide the page that explains it.
	key, title, guide string
	keys              reflect.Type
}

var sections = []section{
	{"link", "`[link]`", "scenarios.md", reflect.TypeFor[grid.Link]()},
	{"hop", "`[[hop]]`", "paths.md", reflect.TypeFor[grid.HopKeys]()},
	{"", "A source of any kind", "scenarios.md", reflect.TypeFor[grid.SourceKeys]()},
	{"", "A range", "scenarios.md", reflect.TypeFor[decode.Range]()},
	{"sweep", "`[[sweep]]`", "scenarios.md", reflect.TypeFor[grid.Sweep]()},
	{"expect", "`[[expect]]`", "scenarios.md", reflect.TypeFor[grid.ExpectKeys]()},
	{"analysis", "`[analysis]`", "analysis.md", reflect.TypeFor[analysis.Options]()},
	{"compare", "`[compare]`", "planning.md", reflect.TypeFor[grid.Compare]()},
	{"capacity", "`[capacity]`", "planning.md", reflect.TypeFor[grid.CapacityKeys]()},
	{"voice", "`[voice]`", "voice.md", reflect.TypeFor[voice.Options]()},
	{"figure", "`[[figure]]`", "report.md", reflect.TypeFor[figure.Figure]()},
}

// shared are the keys that many kinds embed, which are listed once.
var shared = []section{
	{title: "Length", keys: reflect.TypeFor[traffic.Length]()},
	{title: "Slotted", keys: reflect.TypeFor[traffic.Slotted]()},
	{title: "Buffer", keys: reflect.TypeFor[queue.Buffer]()},
}

func keysPage() []byte {
	p := new(page)
	p.printf("# Scenario keys\n\n%s\nEvery key of a scenario. [Scenarios](scenarios.md) explains how they combine. A unit in brackets is that of a bare number.\n", generated)
	p.printf("\n## Top level\n")
	p.keys(reflect.TypeFor[grid.Header](), reflect.TypeFor[grid.Block]())
	for _, s := range sections {
		p.printf("\n## %s\n\nExplained in [%s](%[2]s).\n", s.title, s.guide)
		p.keys(s.keys)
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
			p.keys(k.Type)
		}
	}
	p.printf("\n## Shared keys\n\nEach kind above says which of these it takes.\n")
	for _, s := range shared {
		p.printf("\n### %s\n", s.title)
		p.keys(s.keys)
	}
	return p.Bytes()
}

// keys lists the keys that some structs declare, and then names those that they share.
func (p *page) keys(types ...reflect.Type) {
	var rows page
	borrowed := map[string][]string{}
	for _, t := range types {
		for _, fields := range decode.Keys(t) {
			owner := t
			if at := fields[0].Index; len(at) > 1 {
				owner = t.FieldByIndex(at[:len(at)-1]).Type
			}
			switch i := slices.IndexFunc(shared, func(s section) bool { return s.keys == owner }); {
			case fields[0].Refused:
			case i >= 0 && owner != t:
				borrowed[shared[i].title] = append(borrowed[shared[i].title], "`"+fields[0].Key+"`")
			default:
				rows.keyRows("", fields)
			}
		}
	}
	if rows.Len() > 0 {
		p.header("key", "takes", "default", "meaning")
		p.Write(rows.Bytes())
	}
	var also []string
	for _, s := range shared {
		if keys := borrowed[s.title]; keys != nil {
			also = append(also, fmt.Sprintf("[%s](#%s)", strings.Join(keys, ", "), strings.ToLower(s.title)))
		}
	}
	if also != nil {
		p.printf("\nShared keys: %s.\n", strings.Join(also, "; "))
	}
}

// keyRows lists one key, and those of the table that it may hold.
func (p *page) keyRows(prefix string, fields []param.Field) {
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
			for _, within := range decode.Keys(inner) {
				p.keyRows(prefix+f.Key+".", within)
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
	}
	if i := slices.IndexFunc(sections, func(s section) bool { return s.key == f.Key }); i >= 0 {
		return fmt.Sprintf("[%s](#%s)", sections[i].title, f.Key)
	}
	switch f.Key {
	case "source", "queue":
		return fmt.Sprintf("[%ss](#%[1]ss)", f.Key)
	case "where", "versus", "exclude", "target":
		return "table"
	}
	return "value, in the unit of what it is for"
}
