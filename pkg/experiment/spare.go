package experiment

import (
	"fmt"
	"os"
	"slices"

	"lindley/pkg/internal/study/document"
	"lindley/pkg/internal/study/grid"
	"lindley/pkg/internal/study/input"
	"lindley/pkg/scenario"
)

// CheckOutputs refuses, with an InputError, to let a command write over the
// scenario's own file or over any that it names, by whatever path or link. The
// outputs are files that the caller is about to write; "-" is standard output.
// Run and Merge check their own.
func CheckOutputs(s *scenario.Scenario, o Options, outputs ...string) error {
	return spareInputs(grid.Of(s), o, outputs)
}

func spareInputs(g *grid.Grid, o Options, outputs []string) error {
	var inputs []string
	for _, output := range outputs {
		target, err := os.Stat(output)
		if output == "-" {
			output = "standard output"
			target, err = os.Stdout.Stat()
		}
		if err != nil || !target.Mode().IsRegular() {
			continue
		}
		if inputs == nil {
			inputs = append(namedFiles(g.Root, append([]string{g.Dir}, o.DataDirs...)), g.File)
			if g.File == "stdin" {
				inputs = append(inputs, "/dev/stdin")
			}
		}
		for _, file := range inputs {
			if info, err := os.Stat(file); err == nil && os.SameFile(info, target) {
				return &InputError{fmt.Errorf("%s is not written, since it is the input %s; send the output elsewhere, or read from a copy", output, file)}
			}
		}
	}
	return nil
}

// fileKeys are the keys whose values name files, in whatever table they stand.
var fileKeys = []string{"path", "schedule"}

// namedFiles returns the files that a document names, even in a source that no cell uses.
func namedFiles(n *document.Node, dirs []string) (files []string) {
	for _, item := range n.Items {
		files = append(files, namedFiles(item, dirs)...)
	}
	for key, value := range n.All {
		if files = append(files, namedFiles(value, dirs)...); !slices.Contains(fileKeys, key) {
			continue
		}
		searched := dirs
		if fromFlag(value) {
			searched = append([]string{"."}, dirs...)
		}
		for _, path := range texts(value) {
			for _, url := range append(texts(n.Get("url")), "") {
				files = append(files, input.Locate(path, url, searched)...)
			}
		}
	}
	return files
}

// texts returns a value's text, or that of its lists at any depth.
func texts(n *document.Node) (all []string) {
	if n == nil {
		return nil
	} else if text, ok := n.Scalar.(string); ok {
		return []string{text}
	}
	for _, item := range n.Items {
		all = append(all, texts(item)...)
	}
	return all
}
