package document

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/hashicorp/go-multierror"

	"lindley/pkg/internal/param"
)

// maxFaults bounds the report of a sweep whose every point is wrong.
const maxFaults = 100

// Faults collects what is wrong with a document, to report it all at once.
// The zero value is empty.
type Faults struct {
	list  []*fault
	count int
}

type fault struct {
	Place
	key string
	err error
}

func (f *fault) Error() string {
	if f.key == "" {
		return fmt.Sprintf("%s: %v", f.Place, f.err)
	}
	return fmt.Sprintf("%s: %s: %v", f.Place, f.key, f.err)
}

func (f *fault) Unwrap() error { return f.err }

// Addf records a fault in the value of a dotted key.
func (f *Faults) Addf(at *Node, key, format string, args ...any) {
	f.add(&fault{at.Place, key, fmt.Errorf(format, args...)})
}

// Add records each of the errors joined in err, if any. Those that blame a
// parameter are placed at that key below at.
func (f *Faults) Add(at *Node, key string, err error) {
	for _, e := range param.Split(err) {
		if blamed, ok := e.(*param.Error); ok { //nolint:errorlint // a wrapped Error has its own context
			f.Add(at.Nearest(blamed.Key), Join(key, blamed.Key), blamed.Err)
		} else {
			f.add(&fault{at.Place, key, e})
		}
	}
}

func (f *Faults) add(next *fault) {
	f.count++
	if len(f.list) > maxFaults {
		return
	}
	text := next.Error()
	if !slices.ContainsFunc(f.list, func(old *fault) bool { return old.Error() == text }) {
		f.list = append(f.list, next)
	}
}

// Count returns a number that grows with every fault, repeated ones too.
func (f *Faults) Count() int { return f.count }

// Err returns the faults, one to a line in the order of the file, or nil.
func (f *Faults) Err() error {
	all := &multierror.Error{ErrorFormat: func(errs []error) string {
		var lines []string
		for _, err := range errs[:min(len(errs), maxFaults)] {
			lines = append(lines, err.Error())
		}
		if len(errs) > maxFaults {
			lines = append(lines, "and more; mend these first")
		}
		return strings.Join(lines, "\n")
	}}
	slices.SortStableFunc(f.list, func(a, b *fault) int { return cmp.Compare(a.Line, b.Line) })
	for _, fault := range f.list {
		all = multierror.Append(all, fault)
	}
	return all.ErrorOrNil()
}

// Join joins two dotted paths, either of which may be empty.
func Join(a, b string) string {
	if a == "" || b == "" {
		return a + b
	}
	return a + "." + b
}
