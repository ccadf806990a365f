package param

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/agext/levenshtein"
)

// Error blames one parameter. A scenario turns its key into a file and line.
// Several may be joined with errors.Join.
type Error struct {
	Key string // dotted, relative to the struct that declares it
	Err error  // the value, what is wrong with it, and the way out
}

// Errorf returns an *Error for key.
func Errorf(key, format string, args ...any) error {
	return &Error{Key: key, Err: fmt.Errorf(format, args...)}
}

func (e *Error) Error() string { return e.Key + ": " + e.Err.Error() }
func (e *Error) Unwrap() error { return e.Err }

// Under returns err with every key in it placed below the given one.
func Under(key string, err error) error {
	var all []error
	for _, e := range Split(err) {
		if blamed, ok := e.(*Error); ok { //nolint:errorlint // a wrapped Error has its own context
			all = append(all, &Error{Key: key + "." + blamed.Key, Err: blamed.Err})
		} else {
			all = append(all, &Error{Key: key, Err: e})
		}
	}
	return errors.Join(all...)
}

// Split undoes errors.Join, at any depth.
func Split(err error) []error {
	if err == nil {
		return nil
	}
	joined, ok := err.(interface{ Unwrap() []error })
	if !ok {
		return []error{err}
	}
	var all []error
	for _, e := range joined.Unwrap() {
		all = append(all, Split(e)...)
	}
	return all
}

// Suggest returns the way out of an unknown word: the nearest known one, or
// else all of them.
func Suggest(word string, known []string) string {
	if len(known) == 0 {
		return "there are none to choose from"
	}
	best, least := "", math.MaxInt
	for _, k := range known {
		if d := distance(word, k); Near(word, k) && d < least {
			best, least = k, d
		}
	}
	if best != "" {
		return fmt.Sprintf("did you mean %q?", best)
	}
	return "choose from " + strings.Join(known, ", ")
}

// Near reports whether word could be a slip for known.
func Near(word, known string) bool {
	return distance(word, known) < min(len(word)/3+2, len(word))
}

func distance(word, known string) int {
	word, known = strings.ToLower(word[:min(len(word), 100)]), strings.ToLower(known)
	d := levenshtein.Distance(word, known, nil)
	if len(word) > 2 && (strings.HasPrefix(known, word) || strings.HasPrefix(word, known+"_")) {
		return min(d, 2)
	}
	return d
}

// Format returns the shortest text that reads back as x, with no exponent for
// numbers of everyday size.
func Format(x float64) string {
	if size := max(x, -x); size == 0 || size >= 1e-5 && size < 1e15 {
		return strconv.FormatFloat(x, 'f', -1, 64)
	}
	return strconv.FormatFloat(x, 'g', -1, 64)
}
