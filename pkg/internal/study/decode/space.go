// Package decode turns a table of a scenario into values of the structs that
// declare its keys. Lists and ranges make that a space of values, which is
// counted and indexed without being built.
package decode

import (
	"reflect"
	"slices"
	"sort"

	"lindley/pkg/internal/param"
	"lindley/pkg/internal/study/document"
	"lindley/pkg/table"
	"lindley/pkg/traffic"
)

// Key is a place in a section that takes a value.
type Key struct {
	// Path is dotted, and starts below the section.
	Path string
	Unit param.Unit
	// fields are those that share the key, each for another shape of value.
	fields []param.Field
}

// Setting is the value of one key at one point of a space.
type Setting struct {
	*Key
	// Value is in the key's unit. A list is text.
	Value table.Value
	// Axis is set if the value came from a list or range of alternatives, and
	// Default if leaving the key out would mean the same.
	Axis, Default bool
	// Sources are the names of other sources in the value.
	Sources []*document.Node
}

// Resolver returns the built source of a name.
type Resolver func(name string) *traffic.Source

// Space is a set of values, numbered from zero. It is a run of leaves, a union
// of options, or the product of its members.
type Space struct {
	n int
	// axis is the path at which the leaves or options were listed, if they were.
	axis string

	leaf    func(i int) leaf
	options []*Space
	ends    []int // how many points lie in each option and those before it
	members []*Space
	join    func(members []reflect.Value) reflect.Value
}

type leaf struct {
	Setting
	make func(Resolver) reflect.Value
}

// Many is where counts saturate.
const Many = 1 << 60

// Times multiplies counts, saturating at Many.
func Times(counts ...int) int {
	n := 1
	for _, c := range counts {
		if c > 0 && n > Many/c {
			n = Many
		} else {
			n *= c
		}
	}
	return n
}

// Empty is the space of a table without keys. Its one point cannot be made.
var Empty = product(nil, nil)

func single(l leaf) *Space { return &Space{n: 1, leaf: func(int) leaf { return l }} }

func union(axis string, options []*Space) *Space {
	s := &Space{axis: axis, options: options}
	for _, o := range options {
		s.n = min(s.n+o.n, Many)
		s.ends = append(s.ends, s.n)
	}
	return s
}

func product(members []*Space, join func([]reflect.Value) reflect.Value) *Space {
	s := &Space{n: 1, members: members, join: join}
	for _, m := range members {
		s.n = Times(s.n, m.n)
	}
	return s
}

// Len returns the number of points, or Many.
func (s *Space) Len() int { return s.n }

// option returns the option that holds point i, and the point's number there.
func (s *Space) option(i int) (*Space, int) {
	k := sort.SearchInts(s.ends, i+1)
	return s.options[k], i - (s.ends[k] - s.options[k].n)
}

// points visits each member's share of point i. The last member varies fastest.
func (s *Space) points(i int, visit func(m *Space, i int)) {
	stride := s.n
	for _, m := range s.members {
		stride /= m.n
		visit(m, i/stride%m.n)
	}
}

// Settings appends the settings of point i.
func (s *Space) Settings(to []Setting, i int) []Setting {
	start := len(to)
	switch {
	case s.leaf != nil:
		to = append(to, s.leaf(i).Setting)
	case s.options != nil:
		option, j := s.option(i)
		to = option.Settings(to, j)
	default:
		s.points(i, func(m *Space, j int) { to = m.Settings(to, j) })
	}
	for k := start; k < len(to) && s.axis != ""; k++ {
		to[k].Axis = to[k].Axis || to[k].Path == s.axis
	}
	return to
}

// Make returns point i. Only values that name sources need a resolver.
func (s *Space) Make(i int, resolve Resolver) any { return s.make(i, resolve).Interface() }

func (s *Space) make(i int, resolve Resolver) reflect.Value {
	switch {
	case s.leaf != nil:
		return s.leaf(i).make(resolve)
	case s.options != nil:
		option, j := s.option(i)
		return option.make(j, resolve)
	}
	values := make([]reflect.Value, 0, len(s.members))
	s.points(i, func(m *Space, j int) { values = append(values, m.make(j, resolve)) })
	return s.join(values)
}

// Axes returns how many values are listed at a path, for each place that lists some.
func (s *Space) Axes(path string) (lengths []int) {
	if s.axis == path {
		return []int{s.listed(path)}
	}
	for _, inner := range slices.Concat(s.options, s.members) {
		lengths = append(lengths, inner.Axes(path)...)
	}
	return lengths
}

// listed returns how many values of the axis at path the space stands for. A range
// inside a list counts for each of its own.
func (s *Space) listed(path string) (n int) {
	if s.axis != path {
		return 1
	} else if s.leaf != nil {
		return s.n
	}
	for _, option := range s.options {
		n = min(n+option.listed(path), Many)
	}
	return n
}

// Pin returns the part of the space in which the axis at path has its i-th value.
func (s *Space) Pin(path string, i int) *Space {
	pinAll := func(spaces []*Space) []*Space {
		pinned := make([]*Space, len(spaces))
		for k, inner := range spaces {
			pinned[k] = inner.Pin(path, i)
		}
		return pinned
	}
	switch {
	case s.axis == path && s.leaf != nil:
		return union(path, []*Space{single(s.leaf(i))})
	case s.axis == path:
		k := 0
		for ; i >= s.options[k].listed(path); k++ {
			i -= s.options[k].listed(path)
		}
		return union(path, []*Space{s.options[k].Pin(path, i)})
	case s.leaf != nil:
		return s
	case s.options != nil:
		return union(s.axis, pinAll(s.options))
	}
	return product(pinAll(s.members), s.join)
}

// Survey visits a setting of every key that some point has, and every mention
// of a source, in time that does not grow with the length of a range.
func (s *Space) Survey(visit func(Setting)) {
	if s.leaf != nil {
		visit(s.leaf(0).Setting)
	}
	for _, inner := range slices.Concat(s.options, s.members) {
		inner.Survey(visit)
	}
}
