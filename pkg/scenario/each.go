package scenario

import (
	"slices"

	"lindley/pkg/internal/study/document"
	"lindley/pkg/internal/study/input"
)

// eachFile returns a source's table with its path restated as an axis of single
// files, if it asks for that.
func (r *reader) eachFile(n *document.Node, section string) *document.Node {
	each, path := n.Get("each"), n.Get("path")
	if each.IsList() {
		r.faults.Addf(each, section+".each", "cannot be swept; declare one source with it and one without")
	}
	if each == nil || each.Scalar != true || path == nil {
		return n
	}
	axis := &document.Node{Place: path.Place, Items: []*document.Node{}}
	for _, pattern := range scalars(path) {
		name, isText := pattern.Scalar.(string)
		if !isText {
			return n // decoding says what is wrong
		}
		for _, file := range r.files(name, pattern.Line == 0) {
			one := &document.Node{Place: pattern.Place, Scalar: file}
			axis.Items = append(axis.Items, &document.Node{Place: pattern.Place, Items: []*document.Node{one}})
		}
	}
	return n.With("path", axis)
}

// scalars returns the values in a list, at any depth.
func scalars(n *document.Node) (all []*document.Node) {
	if !n.IsList() {
		return []*document.Node{n}
	}
	for _, item := range n.Items {
		all = append(all, scalars(item)...)
	}
	return all
}

// files returns what a pattern matches, and pins that in the grid's origin. A pattern
// that matches nothing stands for itself, and is reported when its trace is looked for.
func (r *reader) files(pattern string, fromFlag bool) []string {
	if pinned, ok := r.grid.Files[pattern]; ok {
		return pinned
	}
	dirs := slices.Concat([]string{r.grid.Dir}, r.dataDirs)
	if fromFlag {
		dirs = slices.Insert(dirs, 0, ".")
	}
	if r.grid.Files == nil {
		r.grid.Files = map[string][]string{}
	}
	r.grid.Files[pattern] = input.Each(pattern, dirs)
	return r.grid.Files[pattern]
}
