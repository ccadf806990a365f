package scenario

import (
	"maps"
	"slices"
	"strings"

	"lindley/pkg/internal/document"
	"lindley/pkg/internal/grid"
)

// zip is a group of axes that move together.
type zip struct {
	axes   []axis
	length int
}

// axis is a key of one of a block's spaces.
type axis struct{ space, key string }

func (r *reader) readZips(b *block) {
	n := b.sweep.Get("zip")
	if n == nil {
		return
	} else if n.IsList() && len(n.Items) > 0 && !n.Items[0].IsList() { // one group may stand alone
		n = &document.Node{Place: n.Place, Items: []*document.Node{n}}
	}
	var keys grid.Sweep
	r.decoder("sweep").Into(&keys, document.Nest([]string{"zip"}, n))
	var seen []string
	for _, paths := range keys.Zip {
		z, first := zip{}, ""
		for _, path := range paths {
			axes, length := b.axesAt(path)
			switch {
			case slices.Contains(seen, path):
				r.faults.Addf(n, "sweep.zip", "%q is named twice; put all the axes that move together in one group", path)
			case length == 0 && b.root.Nearest(path).Line == 0: // --set has fixed it
			case length == 0:
				r.faults.Addf(n, "sweep.zip", "%q is not an axis; name a key that has a list or a range, such as link.load or source.NAME.KEY", path)
			case z.length == 0:
				z, first = zip{axes, length}, path
			case length != z.length:
				r.faults.Addf(n, "sweep.zip", "%s has %d values and %s has %d; axes that move together need as many each", first, z.length, path, length)
			default:
				z.axes = append(z.axes, axes...)
			}
			seen = append(seen, path)
		}
		if z.length > 0 {
			b.zips = append(b.zips, z)
		}
	}
}

// axesAt returns the axes that a dotted path names, and their length. A path
// such as queue.buffer names that key of every queue.
func (b *block) axesAt(path string) (axes []axis, length int) {
	for name, space := range b.spaces {
		key, ok := strings.CutPrefix(path, name+".")
		if !ok && strings.HasPrefix(name, "queue.") {
			key, ok = strings.CutPrefix(path, "queue.")
		} else if name == path {
			key, ok = path, true
		}
		if ok && space.Axis(key) > 0 {
			axes, length = append(axes, axis{name, key}), max(length, space.Axis(key))
		}
	}
	return axes, length
}

// pinned returns the block at one position of its first zip, without that zip.
func (b *block) pinned(position int) *block {
	p := *b
	p.spaces, p.zips = maps.Clone(b.spaces), b.zips[1:]
	for _, a := range b.zips[0].axes {
		p.spaces[a.space] = p.spaces[a.space].Pin(a.key, position)
	}
	return &p
}

// unzipped visits the block at every position of its zips.
func (b *block) unzipped(visit func(*block)) {
	if len(b.zips) == 0 {
		visit(b)
		return
	}
	for position := range b.zips[0].length {
		b.pinned(position).unzipped(visit)
	}
}
