package scenario

import (
	"cmp"
	"fmt"
	"reflect"
	"slices"

	"lindley/pkg/internal/param"
	"lindley/pkg/internal/study/decode"
	"lindley/pkg/internal/study/document"
	"lindley/pkg/internal/study/grid"
)

// reader builds a grid, and goes on past a fault for as long as it safely can.
type reader struct {
	grid   *grid.Grid
	faults document.Faults
	sets   []*document.Node
	// dataDirs are searched for the files of each.
	dataDirs []string
	// sound is set if every block is, so that all keys of sources and queues are known.
	sound bool
}

func (r *reader) decoder(section string) *decode.Decoder {
	return &decode.Decoder{Faults: &r.faults, Section: section}
}

// warnf adds a warning about a key, once.
func (r *reader) warnf(at *document.Node, key, format string, args ...any) {
	if text := fmt.Sprintf("%s: %s: %s", at.Place, key, fmt.Sprintf(format, args...)); !slices.Contains(r.grid.Warnings, text) {
		r.grid.Warnings = append(r.grid.Warnings, text)
	}
}

func (r *reader) read(root *document.Node) error {
	if err := r.readSets(); err != nil {
		return err
	}
	written := r.withNamedHops(withDefaultQueue(root))
	root = r.withSets(written)
	r.grid.Root = root
	r.refuseUnknown(root, "", keysOf[grid.Header](), keysOf[grid.Block]())
	var header grid.Header
	r.decoder("").Into(&header, only(root, keysOf[grid.Header]()))
	r.grid.Name, r.grid.Description = header.Name, header.Description
	r.readAnalysis(root.Get("analysis"))
	r.readCapacity(root.Get("capacity"))

	var blocks []*block
	for _, sweep := range r.tables(root.Get("sweep"), "sweep") {
		blocks = append(blocks, r.readBlock(written, unfold(sweep)))
	}
	if len(blocks) == 0 {
		blocks = append(blocks, r.readBlock(written, document.NewTable(root.Place)))
	}
	r.checkSets(blocks)
	r.sound = !slices.ContainsFunc(blocks, func(b *block) bool { return !b.sound })
	if r.sound && r.withinLimit(blocks, cmp.Or(r.grid.MaxCells, header.MaxCells, 1e6)) {
		r.expand(blocks)
	}
	r.refuseDelays(root.Get("capacity"))
	r.addLinkRates()
	r.readVoice(root.Get("voice"))
	r.readCompare(root.Get("compare"))
	r.readExpects(root.Get("expect"))
	r.readFigures(root.Get("figure"))
	if r.faults.Count() > 0 {
		for _, b := range blocks {
			r.tryModels(b)
		}
	}
	return r.faults.Err()
}

func keysOf[T any]() (keys []string) {
	for _, f := range param.Fields(reflect.TypeFor[T]()) {
		keys = append(keys, f.Key)
	}
	return keys
}

// only returns a table without the keys that are not listed.
func only(n *document.Node, keys []string) *document.Node {
	kept := document.NewTable(n.Place)
	for _, key := range keys {
		kept = kept.With(key, n.Get(key))
	}
	return kept
}

func (r *reader) refuseUnknown(n *document.Node, section string, known ...[]string) {
	all := slices.Concat(known...)
	for key, value := range n.All {
		switch {
		case slices.Contains(all, key):
		case slices.Contains(keysOf[grid.Link](), key):
			r.faults.Addf(value, document.Join(section, key), "unknown key; did you mean %q?", "link."+key)
		default:
			r.faults.Addf(value, document.Join(section, key), "unknown key; %s", param.Suggest(key, all))
		}
	}
}

// tables returns the blocks of a [[key]]. One written as [key] is as good.
func (r *reader) tables(n *document.Node, key string) (tables []*document.Node) {
	if n == nil {
		return nil
	}
	items := n.Items
	if !n.IsList() {
		items = []*document.Node{n}
	}
	for _, item := range items {
		if item.IsTable() {
			tables = append(tables, item)
		} else {
			r.faults.Addf(item, key, "got %s; write a table of keys", item)
		}
	}
	return tables
}
