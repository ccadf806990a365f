package table

import (
	"fmt"
	"os"
	"strings"

	"lindley/pkg/internal/param"
)

// Format is a way to store a table. Its value is the extension of the file.
type Format string

// The formats.
const (
	Parquet Format = "parquet" // compressed with zstd
	Arrow   Format = "arrow"   // the IPC file format, uncompressed so that it can be mapped
	CSV     Format = "csv"
)

// codec is how one format is written and read.
type codec struct {
	encode func(out *sink, columns []Column, m *Metadata) (encoder, error)
	decode func(f *os.File) (decoder, error)
}

var codecs = map[Format]codec{
	Parquet: {newParquetEncoder, openParquet},
	Arrow:   {newArrowEncoder, openArrow},
	CSV:     {newCSVEncoder, openCSV},
}

// ParseFormat returns the format of that name, in any case.
func ParseFormat(name string) (Format, error) {
	f := Format(strings.ToLower(name))
	if _, ok := codecs[f]; !ok {
		known := []string{string(Parquet), string(Arrow), string(CSV)}
		return "", fmt.Errorf("%q is not a table format; %s", name, param.Suggest(name, known))
	}
	return f, nil
}
