// Package kind lists everything that a scenario can name: sources,
// distributions, disciplines and engines. Adding one takes a line in the file of its family.
package kind

import (
	"reflect"
	"slices"

	"lindley/pkg/internal/study/engine"
)

// Kind is one member of a family. Its keys are the tags of its struct.
type Kind struct {
	Name, Help string
	Type       reflect.Type
	// Fixed marks a source that draws no random numbers of its own.
	Fixed bool
}

func of[T any](name, help string) Kind {
	return Kind{Name: name, Help: help, Type: reflect.TypeFor[T]()}
}

func (k Kind) fixed() Kind {
	k.Fixed = true
	return k
}

// Family is the set of structs that may stand for an interface.
type Family struct {
	// Noun is what a member is called, and Key the key that picks one.
	Noun, Key string
	Interface reflect.Type
	// Default is the kind of a table without Key, and Bare the kind that a
	// bare number stands for, as its first field. Either may be empty.
	Default, Bare string
	// Named is set if text stands for the [queue] table of that name.
	Named bool
	// Hints give the way out of words that users take for kinds.
	Hints map[string]string
	Kinds []Kind
}

// Families lists every family.
var Families = []*Family{Sources, Distributions, Disciplines}

// FamilyOf returns the family of an interface type, or nil.
func FamilyOf(t reflect.Type) *Family {
	for _, f := range Families {
		if f.Interface == t {
			return f
		}
	}
	return nil
}

// Find returns the kind of a name, or nil.
func (f *Family) Find(name string) *Kind {
	if i := slices.IndexFunc(f.Kinds, func(k Kind) bool { return k.Name == name }); i >= 0 {
		return &f.Kinds[i]
	}
	return nil
}

// Names returns the names of the kinds.
func (f *Family) Names() (names []string) {
	for _, k := range f.Kinds {
		names = append(names, k.Name)
	}
	return names
}

// Lindley is the engine that simulates. It alone has no Solve, since it is fed
// packets in passes that many cells share.
var Lindley = &engine.Solver{
	Name: "lindley",
	Help: "Sends every packet through the queue: Lindley's recursion for FIFO, and its event-by-event form for the other disciplines.",
}

// Engine returns the engine of a name, or nil.
func Engine(name string) *engine.Solver {
	if i := slices.IndexFunc(Engines, func(e *engine.Solver) bool { return e.Name == name }); i >= 0 {
		return Engines[i]
	}
	return nil
}

// EngineNames returns the names of the engines.
func EngineNames() (names []string) {
	for _, e := range Engines {
		names = append(names, e.Name)
	}
	return names
}
