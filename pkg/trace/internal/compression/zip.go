package compression

import (
	"archive/zip"
	"errors"
	"fmt"
	"io"
	"path"
	"slices"
	"strings"

	"github.com/klauspost/compress/flate"

	"lindley/pkg/trace/internal/decode"
)

// openZip returns the member of that name, or else the only one that could be a trace.
func openZip(in *decode.Input, member string) (io.Reader, error) {
	file, err := in.Stored()
	if err != nil {
		return nil, err
	}
	info, err := file.Stat()
	if err != nil {
		return nil, err
	}
	archive, err := zip.NewReader(file, info.Size())
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) { // nothing is written to those paths
		return nil, errors.New("its directory is damaged or cut short; fetch it again, or if it is a spreadsheet, save the sheet as CSV")
	}
	archive.RegisterDecompressor(zip.Deflate, flate.NewReader) // the one that gzip uses, for its speed
	var names []string
	var chosen []*zip.File
	for _, f := range archive.File {
		if f.Name == "[Content_Types].xml" || f.Name == "mimetype" {
			return nil, errors.New("is a spreadsheet or document; save the sheet as CSV")
		}
		if f.Name == member || path.Base(f.Name) == member && !f.Mode().IsDir() || member == "" && !isAside(f) {
			chosen = append(chosen, f)
		}
		if !isAside(f) {
			names = append(names, f.Name)
		}
	}
	switch {
	case len(names) == 0 && len(chosen) == 0:
		return nil, errors.New("holds no trace")
	case len(chosen) != 1:
		return nil, fmt.Errorf("holds %s; set member to one of %q, or unpack it", decode.Count(len(names), "file"), names[:min(len(names), 10)])
	}
	r, err := chosen[0].Open()
	if err != nil || chosen[0].Flags&1 != 0 {
		return nil, fmt.Errorf("%q in it is encrypted, damaged, or compressed in a way that is not read; unpack it", chosen[0].Name)
	}
	return r, nil
}

// isAside reports whether a member is a folder, a note, or what macOS adds.
func isAside(f *zip.File) bool {
	name := strings.ToLower(path.Base(f.Name))
	stem, _, _ := strings.Cut(name, ".")
	return f.Mode().IsDir() || strings.HasPrefix(f.Name, "__MACOSX/") || slices.Contains([]string{"", "readme", "license", "licence", "copying", "citation"}, stem) ||
		slices.Contains([]string{".md", ".pdf", ".html"}, path.Ext(name))
}
