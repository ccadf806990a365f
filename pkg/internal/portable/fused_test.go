//go:build processors

package portable

import (
	"os"
	"os/exec"
	"path"
	"regexp"
	"slices"
	"strings"
	"testing"

	"lindley/pkg/internal/testkit"
)

// arm64 fuses every form that any processor does. Asked to, the compiler names each
// place where it has fused of its own accord, so math.FMA is not among them.
// A first build for another processor is slow, hence the tag.
func TestNoPacketDependsOnAFusedOperation(t *testing.T) {
	const witness = "internal/portable/testdata/fused/"
	args := []string{"build", "-gcflags=-d=fmahash=1/0", "./pkg/" + witness}
	for _, prefix := range deciding {
		args = append(args, "./pkg/"+path.Dir(prefix)+"/...")
	}
	build := exec.Command("go", args...)
	build.Dir, build.Env = testkit.Root(), append(os.Environ(), "GOOS=linux", "GOARCH=arm64")
	output, err := build.CombinedOutput()
	if err != nil {
		t.Fatalf("%v\n%s", err, output)
	}
	var places []string
	// An inlined operation is named after its callers, with semicolons between.
	for _, found := range regexp.MustCompile(`triggered \S*?pkg/(\S+\.go)(:\S+)`).FindAllStringSubmatch(string(output), -1) {
		if decides(found[1]) {
			places = append(places, found[1]+found[2])
		}
	}
	slices.Sort(places)
	witnessed := false
	for _, place := range slices.Compact(places) {
		if strings.HasPrefix(place, witness) {
			witnessed = true
		} else {
			t.Errorf("%s: a product is fused with a sum; write float64(a*b)", place)
		}
	}
	if !witnessed {
		t.Errorf("the compiler did not report the operation in %s:\n%s", witness, output)
	}
}
