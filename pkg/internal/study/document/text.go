package document

import (
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// Text returns a file as UTF-8 with plain line ends, however an editor saved it.
// It reports whether it had to guess that the file is in Windows-1252.
func Text(data []byte) (text string, guessed bool, err error) {
	unmarked := encoding.Nop
	switch {
	case len(data) > 1 && data[0] != 0 && data[1] == 0:
		unmarked = unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case len(data) > 1 && data[0] == 0 && data[1] != 0:
		unmarked = unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	data, _, err = transform.Bytes(unicode.BOMOverride(unmarked.NewDecoder()), data)
	if guessed = err == nil && !utf8.Valid(data); guessed {
		data, err = charmap.Windows1252.NewDecoder().Bytes(data)
	}
	text = strings.TrimRight(string(data), "\x1a") // the end-of-file mark of DOS
	return strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(text), guessed, err
}
