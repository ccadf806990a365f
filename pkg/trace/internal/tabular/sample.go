package tabular

import (
	"fmt"
	"slices"
	"strings"

	"lindley/pkg/internal/param"
	"lindley/pkg/packet"
	"lindley/pkg/trace/internal/decode"
)

// SampleRows is how many of a table's rows its conventions are inferred from.
const SampleRows = 256

// maxSearched is the most columns whose values are looked at for what their names do not say.
const maxSearched = 64

// Sample is the top of a table.
type Sample struct {
	// Names are empty if the table has no header.
	Names []string
	// Idle marks the columns that cannot be times or sizes: empty ones and a row index.
	Idle []bool
	// Column returns the first values of a column as text, or nil if they cannot be read.
	Column func(i int) [][]byte
	// Type returns what the type of a column says. It is nil for text.
	Type func(i int) Type
	// TimeUnit and SizeUnit are those that a row below the header gives.
	TimeUnit, SizeUnit string
	// Remarks are the titles and comments above the rows.
	Remarks []string
	// Mark is the decimal mark where the format fixes it, or 0.
	Mark byte
	// CommaLikely makes the comma the mark where the values leave it open.
	CommaLikely bool
}

// Type is what a stored column's type says of times.
type Type struct {
	// Tick is the unit of a type of time, or 0.
	Tick packet.Time
	// OfDay is set for a time of day, and Single for a float32.
	OfDay, Single bool
}

func (h *Sample) typeOf(i int) Type {
	if h.Type == nil {
		return Type{}
	}
	return h.Type(i)
}

func (h *Sample) describe(i int) string {
	switch {
	case i < 0:
		return ""
	case h.Names[i] == "":
		return fmt.Sprint(i + 1)
	}
	return h.Names[i]
}

func (h *Sample) list() string {
	if strings.Join(h.Names, "") == "" {
		return fmt.Sprintf("the table has %s and no header", decode.Count(len(h.Names), "column"))
	}
	return fmt.Sprintf("the columns are %q", h.Names[:min(len(h.Names), 30)])
}

// find returns the column that a key picks, or -1 if the key is not given.
func (h *Sample) find(key string, ref decode.Ref) (int, error) {
	if ref == "" {
		return -1, nil
	}
	if number, ok := ref.Number(); ok {
		if number < 1 || number > len(h.Names) {
			return 0, fmt.Errorf("%s is %d, but columns are numbered from 1 and %s", key, number, h.list())
		}
		return number - 1, nil
	}
	found := h.where(func(name string) bool { return name == string(ref) })
	if len(found) == 0 {
		found = h.where(func(name string) bool { return SameName(name, ref) })
	}
	switch {
	case len(found) == 1:
		return found[0], nil
	case len(found) > 1:
		return 0, fmt.Errorf("%s is %q, which names %d columns; give its number instead", key, ref, len(found))
	case strings.Join(h.Names, "") == "":
		return 0, fmt.Errorf("%s is %q, but %s; give its number instead", key, ref, h.list())
	}
	return 0, fmt.Errorf("%s is %q, but no column has that name; %s", key, ref, param.Suggest(string(ref), h.Names))
}

// SameName ignores case and punctuation.
func SameName(name string, ref decode.Ref) bool {
	return name != "" && slices.Equal(Words(name), Words(string(ref)))
}

func (h *Sample) where(test func(name string) bool) (found []int) {
	for i, name := range h.Names {
		if test(name) {
			found = append(found, i)
		}
	}
	return found
}

func (h *Sample) withRole(wanted role) []int {
	return h.where(func(name string) bool { return ReadHeading(name).Role == wanted })
}
