package columnar

import (
	"fmt"
	"io"
	"math"
	"math/big"
	"os"
	"strconv"
	"strings"
	"time"

	"lindley/pkg/trace/internal/decode"
)

// vector adds to a Vector what reads and builds it.
type vector struct{ *decode.Vector }

func (v vector) len() int { return len(v.Ints) + len(v.Floats) + len(v.Texts) }

func (v vector) missing(i int) bool {
	return len(v.Null) > 0 && v.Null[i] || len(v.Floats) > 0 && math.IsNaN(v.Floats[i])
}

// appendText appends value i as a text file would hold it.
func (v vector) appendText(text []byte, i int) []byte {
	switch {
	case v.missing(i):
		return text
	case len(v.Ints) > 0:
		return strconv.AppendInt(text, v.Ints[i], 10)
	case len(v.Floats) > 0:
		return strconv.AppendFloat(text, v.Floats[i], 'f', -1, 64)
	}
	return append(text, strings.TrimSpace(v.Texts[i])...)
}

// OpenColumns opens a Parquet or Arrow file.
func OpenColumns(file *os.File, format string) (_ decode.Columns[decode.Vector], err error) {
	defer blameFile(format, &err)
	open := openArrowTrace
	if format == "parquet" {
		open = openParquetTrace
	}
	info, err := file.Stat()
	if err != nil {
		return nil, err
	}
	// The section hides Close, which the libraries would otherwise call.
	columns, err := open(io.NewSectionReader(file, 0, info.Size()))
	if err != nil {
		return nil, fmt.Errorf("the %s file is damaged or cut short: %w", format, err)
	}
	return columns, nil
}

// blameFile turns a panic into an error. Arrow v17 panics on many damaged files.
func blameFile(format string, err *error) {
	if cause := recover(); cause != nil {
		*err = fmt.Errorf("the %s file is damaged: %v", format, cause)
	}
}

func errTraceType(name string, stored any) error {
	return fmt.Errorf("column %q is of type %v; choose one of numbers, times or text", name, stored)
}

func (v vector) reset() {
	v.Ints, v.Floats, v.Texts, v.Null = v.Ints[:0], v.Floats[:0], v.Texts[:0], v.Null[:0]
}

func (v vector) addInt(n int64) { v.Ints = append(v.Ints, n) }

func (v vector) addFloat(x float64) { v.Floats = append(v.Floats, x) }

func (v vector) addDate(days int64) {
	v.addText(time.Unix(days*decode.SecondsPerDay, 0).UTC().Format(time.DateOnly))
}
func (v vector) addText(s string) { v.Texts = append(v.Texts, s) }

// addFloat32 adds the shortest decimal that gives x, since that is what it was written from.
func (v vector) addFloat32(x float32) {
	var buffer [32]byte
	wide, _ := strconv.ParseFloat(string(strconv.AppendFloat(buffer[:0], float64(x), 'e', -1, 32)), 64)
	v.addFloat(wide)
}

// addDecimal adds units / 10^scale as text, which keeps every digit.
func (v vector) addDecimal(units *big.Int, scale int32) {
	v.addText(units.String() + "e" + strconv.Itoa(int(-scale)))
}

type table = decode.Columns[decode.Vector]
