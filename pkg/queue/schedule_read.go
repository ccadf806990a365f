package queue

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strconv"
	"strings"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"lindley/pkg/packet"
)

const (
	// opportunity is the bytes that one line of Mahimahi's format lets leave.
	opportunity = 1504
	// maxSteps keeps a schedule within 120 MB.
	maxSteps = 5_000_000
)

// ReadSchedule reads a schedule from text, which may be compressed by gzip. Its
// errors begin with the name given, and the line.
//
// A table has a time and a rate on each line, and may have a header that gives
// their units. Time counts from the first line. A rate holds until the next line's
// time, and the last for as long as the one before it; or the last line is a time
// alone, at which the table ends.
//
// Mahimahi's format has one whole millisecond on each line, at which 1504 B may
// leave. The last is the period.
func ReadSchedule(r io.Reader, name string) (*Schedule, error) {
	lines, err := scanText(r)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	s := &Schedule{times: []packet.Time{0}, bytes: []float64{0}}
	var format scheduleFormat
	table, number := new(rateTable), 1
	for ; lines.Scan(); number++ {
		line, comment := cutComment(lines.Text())
		if strings.Trim(line, blanks) == "" {
			if format == nil && strings.Trim(comment, blanks) != "" {
				table.readComment(comment)
			}
			continue
		}
		if format == nil {
			format = table
			if _, err := strconv.ParseFloat(line, 64); err == nil {
				format = new(mahimahi)
			}
		}
		if err = format.add(s, line); err == nil && s.steps() > maxSteps {
			err = fmt.Errorf("a schedule may have %d different times at most; shorten it, or average it over longer steps", maxSteps)
		}
		if err != nil {
			return nil, fmt.Errorf("%s:%d: %w", name, number, err)
		}
	}
	if err := lines.Err(); errors.Is(err, bufio.ErrTooLong) {
		return nil, fmt.Errorf("%s:%d: the line is too long for a schedule; %s", name, number, scheduleFormats)
	} else if err != nil {
		return nil, fmt.Errorf("%s:%d: %w", name, number, err)
	}
	if format == nil {
		return nil, fmt.Errorf("%s: the schedule is empty; %s", name, scheduleFormats)
	}
	if err := format.finish(s); err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	if s.Mean() < minSpeed {
		return nil, fmt.Errorf("%s: the schedule never sends, so no packet would leave; give at least one rate above 0", name)
	}
	return s, nil
}

const scheduleFormats = `write a time and a rate on each line, such as "0, 10 Mbit/s", or a millisecond on each as Mahimahi does`

// blanks are all that an empty line may hold.
const blanks = ",;\t \"\x1a"

// spreadsheetError matches what follows the # of a value such as #N/A or #DIV/0!.
var spreadsheetError = regexp.MustCompile(`^(N/A|[A-Z/0]+[!?])`)

func cutComment(text string) (line, comment string) {
	line, comment, found := strings.Cut(text, "#")
	if found && spreadsheetError.MatchString(comment) {
		return strings.TrimSpace(text), ""
	}
	return strings.TrimSpace(line), strings.TrimSpace(strings.TrimLeft(comment, "#"))
}

// scanText returns the lines of a text in UTF-8 or, by its mark, UTF-16.
func scanText(r io.Reader) (*bufio.Scanner, error) {
	buffered := bufio.NewReader(r)
	r = buffered
	if head, _ := buffered.Peek(2); string(head) == "\x1f\x8b" { // a failure to read recurs below
		var err error
		if r, err = gzip.NewReader(buffered); err != nil {
			return nil, err
		}
	}
	lines := bufio.NewScanner(transform.NewReader(r, unicode.BOMOverride(transform.Nop)))
	lines.Split(func(data []byte, atEOF bool) (int, []byte, error) {
		if i := bytes.IndexAny(data, "\r\n"); i >= 0 && i+1 < len(data) && data[i] == '\r' && data[i+1] != '\n' {
			return i + 1, data[:i], nil
		}
		return bufio.ScanLines(data, atEOF)
	})
	return lines, nil
}

// scheduleFormat builds a schedule from the lines of a file that are not blank.
type scheduleFormat interface {
	add(s *Schedule, line string) error
	finish(s *Schedule) error
}

// mahimahi is Mahimahi's format.
type mahimahi struct {
	// atZero counts the lines of 0, which fall together with the end of the previous period.
	atZero float64
}

func (m *mahimahi) add(s *Schedule, line string) error {
	const longest = int64(packet.MaxGap / packet.Millisecond)
	ms, err := strconv.ParseInt(line, 10, 64)
	switch at := packet.Time(ms) * packet.Millisecond; {
	case err != nil && !errors.Is(err, strconv.ErrRange) || ms < 0:
		return fmt.Errorf("%.40q is not a whole number of milliseconds, as a file of one column must have; %s", line, scheduleFormats)
	case ms > longest:
		return fmt.Errorf("%.40s ms is over 100 days; count from the start of the schedule", line)
	case at < s.period():
		return fmt.Errorf("%d ms comes after %d ms; put the times in order", ms, s.period()/packet.Millisecond)
	case at == 0:
		m.atZero++
	case at == s.period():
		s.bytes[s.steps()] += opportunity
	default:
		s.times, s.bytes = append(s.times, at), append(s.bytes, s.total()+opportunity)
	}
	return nil
}

func (m *mahimahi) finish(s *Schedule) error {
	if s.period() == 0 {
		return errors.New("the last line is the period, and it is 0 ms, so the schedule never sends; end with a later time")
	}
	s.bytes[s.steps()] += float64(m.atZero * opportunity)
	return nil
}
