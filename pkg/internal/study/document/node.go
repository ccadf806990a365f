// Package document reads TOML into a tree that remembers the order and the line
// of everything in it, so that any later fault can name its place.
package document

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"

	"lindley/pkg/internal/param"
)

// Place is where a value was written: a line of a file, or a flag and no line.
type Place struct {
	File string
	Line int
}

func (p Place) String() string {
	if p.Line == 0 {
		return p.File
	}
	return p.File + ":" + strconv.Itoa(p.Line)
}

// Node is a table, a list or a scalar. Nodes are shared, and never changed once
// made. The methods that only read accept nil as an empty table.
type Node struct {
	Place
	// Scalar is a string, int64, float64, bool or time.Time, or else nil.
	Scalar any
	// Items is not nil for a list.
	Items []*Node
	// Keys are a table's, in the order written.
	Keys   []string
	fields map[string]*Node
	// Inline is set for a table written in braces.
	Inline bool
	// Blank is set for the value in key= on a command line, which lifts the key.
	// Lifted are the keys that a table has lost in that way.
	Blank  bool
	Lifted []string
}

// NewTable returns an empty table.
func NewTable(at Place) *Node { return &Node{Place: at, fields: map[string]*Node{}} }

// IsTable reports whether the node is a table.
func (n *Node) IsTable() bool { return n != nil && n.fields != nil }

// IsList reports whether the node is a list.
func (n *Node) IsList() bool { return n != nil && n.Items != nil }

// Get returns the value of a key, or nil.
func (n *Node) Get(key string) *Node {
	if n == nil {
		return nil
	}
	return n.fields[key]
}

// All iterates over a table in the order written.
func (n *Node) All(yield func(string, *Node) bool) {
	if n == nil {
		return
	}
	for _, key := range n.Keys {
		if !yield(key, n.fields[key]) {
			return
		}
	}
}

// Nearest follows a dotted path as far as it exists.
func (n *Node) Nearest(path string) *Node {
	for key := range strings.SplitSeq(path, ".") {
		if n.Get(key) == nil {
			break
		}
		n = n.Get(key)
	}
	return n
}

// With returns a copy of a table in which key has the value, or is absent if
// the value is nil.
func (n *Node) With(key string, value *Node) *Node {
	c := *n
	c.Keys, c.fields = slices.Clone(n.Keys), maps.Clone(n.fields)
	switch {
	case value == nil:
		c.Keys = slices.DeleteFunc(c.Keys, func(k string) bool { return k == key })
		delete(c.fields, key)
	case n.fields[key] == nil:
		c.Keys = append(c.Keys, key)
		fallthrough
	default:
		c.fields[key] = value
	}
	return &c
}

// Nest returns tables that lead along path to value.
func Nest(path []string, value *Node) *Node {
	for _, key := range slices.Backward(path) {
		value = NewTable(value.Place).With(key, value)
	}
	return value
}

// Plain returns the node as scalars, []any and map[string]any.
func (n *Node) Plain() any {
	switch {
	case n.IsTable():
		m := map[string]any{}
		for key, value := range n.All {
			m[key] = value.Plain()
		}
		return m
	case n.IsList():
		items := make([]any, len(n.Items))
		for i, item := range n.Items {
			items[i] = item.Plain()
		}
		return items
	}
	return n.Scalar
}

// Assignments returns each value in a table, at any depth, as "dotted.key = value".
func (n *Node) Assignments(prefix string) (all []string) {
	for key, value := range n.All {
		if value.IsTable() {
			all = append(all, value.Assignments(Join(prefix, key))...)
		} else {
			all = append(all, fmt.Sprint(Join(prefix, key), " = ", value.Plain()))
		}
	}
	return all
}

// String returns the node as a message shows it.
func (n *Node) String() string {
	switch v := n.Scalar.(type) {
	case string:
		return fmt.Sprintf("%.80q", v)
	case float64:
		return param.Format(v)
	case time.Time:
		return "a date or a time of day"
	case nil:
		if n.IsTable() {
			return "a table"
		}
		return "a list"
	}
	return fmt.Sprint(n.Scalar)
}
