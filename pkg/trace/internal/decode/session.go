package decode

import (
	"fmt"
	"os"
	"slices"
	"strconv"
)

// Keys are the fields of trace.Options that decoders obey, under the same names.
type Keys struct {
	TimeColumn, SizeColumn, ClassColumn, SourceColumn, DestinationColumn Ref
	TimeUnit, SizeUnit, Sign, DateOrder, RefRows                         string
	Gaps                                                                 *bool
	Size, MTU                                                            int

	Delimiter, Decimal, Encoding string
	SkipLines, Jobs              int

	Event []string
	Link  string

	Interface               Ref
	MAC, Prefix, Host       []string
	Port                    []int
	Protocol                []Ref
	Direction, Class, Order string

	Destinations bool
	OpenColumns  func(file *os.File, format string) (Columns[Vector], error)
}

// ByEnds reports whether packets are classed by where they come from or go to.
func (k *Keys) ByEnds() bool {
	return k.Class == "source" || k.Class == "destination" || k.Class == "flow"
}

// Ends returns the ends of a packet that a filter looks at: 0 for the source, 1 for the destination.
func (k *Keys) Ends() []int {
	if end := slices.Index([]string{"from", "to"}, k.Direction); end >= 0 {
		return []int{end}
	}
	return []int{0, 1}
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
	// ClassNames and DestinationNames are nil in a trace that has none.
	ClassNames, DestinationNames *Names
	// opened is set once a file has settled whether there are destinations.
	opened bool
	Sides  Sides

	// Origin is the time of the first packet, where a filter may have left that out.
	Origin *Instant
	// Dated is set where times count from 1970, and Guessed where nothing states their unit.
	Dated, Guessed bool
	// Single is the unit, in seconds, of times that are stored as float32, or 0.
	Single float64
	// Wire is set where sizes are those of frames, which an MTU bounds.
	Wire bool
	// Elapsed and LastClock carry a table's gaps or times of day from file to file.
	Elapsed, LastClock Instant

	Captured
}

// Captured is what the captures of a trace show that deserves a word.
type Captured struct {
	// These count the packets that have no timestamp, those that a filter left
	// out without knowing, or seeing only their tunnel, and those whose size
	// still holds a header of the capturing program.
	Untimed, Undecided, Tunnelled, Wrapped int64
	// Devices lists the interfaces that the cooked headers of the packets kept
	// name. Forwarded is set if one packet was seen to come in and go out.
	Devices   []string
	Forwarded bool
	// InterfaceFilters has the display filter for the name or number of each
	// interface, and OutgoingFilter is that for the packets sent.
	InterfaceFilters map[string]string
	OutgoingFilter   string
}

// UseDestinations reports whether a file should deliver destinations, given
// whether it has any. The first file decides for the whole trace.
func (s *Session) UseDestinations(has bool) bool {
	if !s.opened {
		s.opened = true
		if has && (s.Destinations || s.DestinationColumn != "") {
			s.DestinationNames = new(Names)
		}
	}
	return s.DestinationNames != nil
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
