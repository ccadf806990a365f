package scenario

import (
	"maps"
	"slices"
	"strings"

	"lindley/pkg/internal/study/document"
	"lindley/pkg/internal/study/grid"
)

// zip is a group of axes that move together.
type zip struct {
	axes   []axis
	length int
}

// axis is a key of one of a block's spaces.
type axis struct{ space, key string }

func (a axis) String() string {
	if a.space == a.key {
		return a.key
	}
	return a.space + "." + a.key
}

func (r *reader) readZips(b *block) {
	n := b.sweep.Get("zip")
	if n == nil {
		return
	} else if n.IsList() && len(n.Items) > 0 && !n.Items[0].IsList() { // one group may stand alone
		n = &document.Node{Place: n.Place, Items: []*document.Node{n}}
	}
	var keys grid.Sweep
	r.decoder("sweep").Into(&keys, document.Nest([]string{"zip"}, n))
	zipped := map[axis]bool{}
	for _, paths := range keys.Zip {
		z, first := zip{}, ""
		for _, path := range paths {
			axes := b.axesAt(path)
			if len(axes) == 0 && b.root.Nearest(path).Line != 0 && !b.fixed(path) { // else --set has fixed it
				r.faults.Addf(n, "sweep.zip", "%q is not an axis; name a key that has a list or a range, such as link.load or source.NAME.KEY", path)
			}
			for _, a := range axes {
				if zipped[a] {
					r.faults.Addf(n, "sweep.zip", "%s is named twice; put all the axes that move together in one group", a)
				}
				zipped[a], z.axes = true, append(z.axes, a)
				for _, length := range b.spaces[a.space].Axes(a.key) {
					if z.length == 0 {
						z.length, first = length, a.String()
					} else if length != z.length {
						r.faults.Addf(n, "sweep.zip", "%s has %d values and %s has %d; axes that move together need as many each", first, z.length, a, length)
					}
				}
			}
		}
		if z.length > 0 {
			b.zips = append(b.zips, z)
		}
	}
}

// fixed reports whether --set has given a key that names no queue or hop, such as queue.buffer.
func (b *block) fixed(path string) bool {
	section, key, _ := strings.Cut(path, ".")
	names := map[string][]string{"queue": b.queues, "hop": b.hops}[section]
	return len(names) > 0 && b.root.Get(section).Get(names[0]).Nearest(key).Line == 0
}

// axesAt returns the axes that a dotted path names. A path such as queue.buffer
// names that key of every queue, and hop.speed that of every hop.
func (b *block) axesAt(path string) (axes []axis) {
	for _, name := range slices.Sorted(maps.Keys(b.spaces)) {
		key, ok := strings.CutPrefix(path, name+".")
		if section, _, _ := strings.Cut(name, "."); !ok && (section == "queue" || section == "hop") {
			key, ok = strings.CutPrefix(path, section+".")
		} else if name == path {
			key, ok = path, true
		}
		if ok && key != "" && len(b.spaces[name].Axes(key)) > 0 {
			axes = append(axes, axis{name, key})
		}
	}
	return axes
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
