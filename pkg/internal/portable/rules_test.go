package portable

import (
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"lindley/pkg/internal/testkit"
)

// deciding lists the folders and files, under pkg, whose arithmetic can change a
// packet: the generators, what fits them, and the queues, whose departures are traffic.
var deciding = []string{
	"traffic/", "queue/", "packet/", "internal/portable/", "internal/fft/",
	"stats/local_whittle.go", "stats/series.go", "stats/moments.go", "stats/binner.go",
	"analytic/law.go", "analytic/markov.go", "analytic/dmmp.go", "analytic/onoff_batch.go",
}

func decides(path string) bool {
	return !strings.HasSuffix(path, "_test.go") &&
		slices.ContainsFunc(deciding, func(prefix string) bool { return strings.HasPrefix(path, prefix) })
}

var (
	// varying matches the routines whose results may depend on the processor.
	varying = regexp.MustCompile(`^(math\.(Exp|Log(1p|2|10)?$|Pow$|A?(Sin|Cos|Tan)|A(sin|cos|tan)|Erf|Gamma|Lgamma|Cbrt|Hypot|[JY][01n]$)` +
		`|(cmplx|distuv|distmv|mathext|stat|floats|mat|fourier|optimize|quad)\.|.*\.(ExpFloat64|NormFloat64|NewZipf)$)`)
	// harmless matches those that only hold numbers, or round each result once.
	harmless = regexp.MustCompile(`^(floats\.(Scale|ScaleTo|Add|Max|Min|MaxIdx|MinIdx)|mat\.(Matrix|Col|Dense|NewDense|NewVecDense|DenseCopyOf))$`)
	// describing lists calls that only describe, such as by the probabilities of a law.
	describing = []string{"traffic/gamma.go mathext.GammaIncRegComp", "traffic/lognormal.go distuv.UnitNormal", "stats/local_whittle.go math.Log10"}
)

func TestNoPacketDependsOnAVaryingRoutine(t *testing.T) {
	root, files, checked := filepath.Join(testkit.Root(), "pkg"), token.NewFileSet(), 0
	err := filepath.WalkDir(root, func(path string, _ fs.DirEntry, err error) error {
		name := filepath.ToSlash(strings.TrimPrefix(path, root+string(filepath.Separator)))
		if err != nil || filepath.Ext(name) != ".go" || !decides(name) {
			return err
		}
		file, err := parser.ParseFile(files, path, nil, parser.SkipObjectResolution)
		if err != nil {
			return err
		}
		checked++
		for node := range ast.Preorder(file) {
			if routine := selected(node); varying.MatchString(routine) && !harmless.MatchString(routine) && !slices.Contains(describing, name+" "+routine) {
				t.Errorf("%s: %s differs between processors; use package portable", files.Position(node.Pos()), routine)
			}
		}
		return nil
	})
	if err != nil || checked < len(deciding) {
		t.Fatalf("%d files were checked: %v", checked, err)
	}
}

// selected returns "x.Name" for such a selector, ".Name" for a longer one, and otherwise "".
func selected(node ast.Node) string {
	selector, ok := node.(*ast.SelectorExpr)
	if !ok {
		return ""
	}
	if owner, ok := selector.X.(*ast.Ident); ok {
		return owner.Name + "." + selector.Sel.Name
	}
	return "." + selector.Sel.Name
}
