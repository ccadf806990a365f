package decode

import (
	"fmt"
	"os"
	"slices"
	"strconv"

	"lindley/pkg/packet"
)

// Keys are the fields of trace.Options that decoders obey, under the same names.
type Keys struct {
	TimeColumn, SizeColumn, ClassColumn, DestinationColumn, Interface    Ref
	TimeUnit, SizeUnit, Delimiter, Decimal, Encoding, DateOrder, RefRows string
	Direction, Class, Order                                              string
	MAC, Prefix                                                          []string
	Port                                                                 []int
	Protocol                                                             []Ref
	Gaps                                                                 *bool
	SkipLines, Jobs                                                      int
	Destinations                                                         bool
	OpenColumns                                                          func(file *os.File, format string) (Columns[Vector], error)
}

// Ref is a name or a number.
type Ref string

// Number returns the number that r is, if it is one.
func (r Ref) Number() (int, bool) {
	n, err := strconv.Atoi(string(r))
	return n, err == nil
}

// maxWarnings keeps a trace of many damaged files from flooding its note.
const maxWarnings = 20

// Session is what the files of one trace share. Only the goroutine that calls
// Read changes it.
type Session struct {
	Keys
	// Files counts those of the trace. The rest are as in trace.Summary.
	Files                    int
	Comments, Filtered, Lost int64
	Warnings                 []string
	// ClassNames and destinations are nil in a trace that has none.
	ClassNames, DestinationNames *labels
	// opened is set once a file has settled whether there are destinations.
	opened bool

	// Origin is the time of a capture's first packet, whether or not it is kept.
	Origin *Instant
	// Untimed and undecided count the captured packets that have no timestamp,
	// and those whose headers do not tell whether they pass the filters.
	Untimed, Undecided int64
	// Wire is set where sizes are those of frames, which an MTU bounds.
	Wire bool
	// Elapsed and lastClock carry a table's gaps or times of day from file to file.
	Elapsed, LastClock Instant
}

// Warn adds a warning, unless it has been given.
func (s *Session) Warn(format string, args ...any) {
	switch text, n := fmt.Sprintf(format, args...), len(s.Warnings); {
	case slices.Contains(s.Warnings, text):
	case n < maxWarnings:
		s.Warnings = append(s.Warnings, text)
	case n == maxWarnings:
		s.Warnings = append(s.Warnings, "further warnings are left out")
	}
}

// Layout is trace.Layout, field for field.
type Layout struct {
	Encoding, Delimiter, Decimal                                               string
	Preamble                                                                   int
	Columns                                                                    []string
	TimeColumn, SizeColumn, ClassColumn, DestinationColumn, TimeUnit, SizeUnit string
	Gaps                                                                       bool
	Interfaces                                                                 []string
}

// Columns is trace.Columns.
type Columns[V any] interface {
	Names() []string
	Read(wanted []int) ([]V, error)
	Close() error
}

// Vector is trace.Vector, field for field.
type Vector struct {
	Ints   []int64
	Floats []float64
	Texts  []string
	Tick   packet.Time
	Null   []bool
}
