package text

import (
	"bufio"
	"bytes"
	"cmp"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/transform"

	"lindley/pkg/internal/param"
	"lindley/pkg/trace/internal/decode"
)

const utf8Mark = "\xef\xbb\xbf"

// wideEncodings show by a byte-order mark, or by the zeros in ASCII text.
var wideEncodings = []struct {
	name     string
	sniff    func([]byte) bool
	encoding encoding.Encoding
}{
	{"utf-32le", decode.Magic("\xff\xfe\x00\x00"), utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)},
	{"utf-32be", decode.Magic("\x00\x00\xfe\xff"), utf32.UTF32(utf32.BigEndian, utf32.UseBOM)},
	{"utf-16le", decode.Magic("\xff\xfe", "?\x00?\x00?\x00?\x00"), unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)},
	{"utf-16be", decode.Magic("\xfe\xff", "\x00?\x00?\x00?\x00?"), unicode.UTF16(unicode.BigEndian, unicode.UseBOM)},
}

// codePages has the Windows names that the index of web encodings lacks.
var codePages = map[string]string{"cp932": "shift_jis", "cp936": "gbk", "cp949": "euc-kr", "cp950": "big5", "latin-1": "latin1"}

// NamedEncoding returns nil for UTF-8, which needs no decoding.
func NamedEncoding(name string) (encoding.Encoding, error) {
	if name == "" {
		return nil, nil
	}
	e, err := htmlindex.Get(cmp.Or(codePages[strings.ToLower(name)], name))
	if err != nil {
		return nil, param.Errorf("encoding", `%q is not known; use a name such as "utf-8", "utf-16le", "windows-1252" or "shift_jis"`, name)
	}
	if e == unicode.UTF8 {
		return nil, nil
	}
	return e, nil
}

// findEncoding goes by what the file shows, and then by the name given.
func findEncoding(head []byte, name string) (string, encoding.Encoding) {
	for _, wide := range wideEncodings {
		if wide.sniff(head) {
			return wide.name, wide.encoding
		}
	}
	if e, _ := NamedEncoding(name); e != nil && !bytes.HasPrefix(head, []byte(utf8Mark)) {
		return name, e
	}
	return "utf-8", nil
}

// Sniff allows a stray control character, such as a NUL that pads a name.
func Sniff(head []byte) bool {
	head = head[:min(len(head), decode.HeadSize)]
	if _, e := findEncoding(head, ""); e != nil {
		head, _ = e.NewDecoder().Bytes(head) // what is invalid is replaced
	}
	controls := 0
	for _, c := range head {
		if c < ' ' && c != '\t' && c != '\n' && c != '\r' {
			controls++
		}
	}
	return controls <= 1+len(head)/32
}

// decodeText makes the input deliver text whose lines end in LF or CRLF. Text
// in an unnamed code page passes as it is, since its numbers are ASCII.
func decodeText(in *decode.Input, name string) {
	name, e := findEncoding(in.Ahead(decode.HeadSize), name)
	if e != nil {
		in.Reader = bufio.NewReaderSize(transform.NewReader(in.Reader, e.NewDecoder()), decode.BufferSize)
	}
	if bytes.HasPrefix(in.Ahead(decode.HeadSize), []byte(utf8Mark)) {
		in.Skip(len(utf8Mark))
	}
	head := in.Ahead(maxLine)
	head = head[:min(len(head), maxLine)]
	if in.Layout.Encoding = name; !utf8.Valid(head[:bytes.LastIndexAny(head, "\r\n")+1]) {
		in.Layout.Encoding = "a code page"
	}
	if hasBareReturn(head) {
		in.Reader = bufio.NewReaderSize(transform.NewReader(in.Reader, new(lineEnds)), decode.BufferSize)
	}
}

func hasBareReturn(text []byte) bool {
	for {
		_, rest, found := bytes.Cut(text, []byte{'\r'})
		if !found || len(rest) == 0 {
			return false
		}
		if text = rest; rest[0] != '\n' && rest[0] != '\r' {
			return true
		}
	}
}

// lineEnds turns CR and CRLF into LF.
type lineEnds struct{ afterReturn bool }

func (l *lineEnds) Reset() { l.afterReturn = false }

func (l *lineEnds) Transform(dst, src []byte, _ bool) (written, read int, err error) {
	for ; read < len(src); read++ {
		c := src[read]
		if c != '\n' || !l.afterReturn {
			if written == len(dst) {
				return written, read, transform.ErrShortDst
			}
			if dst[written] = c; c == '\r' {
				dst[written] = '\n'
			}
			written++
		}
		l.afterReturn = c == '\r'
	}
	return written, read, nil
}

// headerName returns a column's name. Bytes that are not UTF-8 are taken as
// Windows-1252, whose micro sign the other Western code pages share.
func headerName(cell []byte) string {
	if !utf8.Valid(cell) {
		cell, _ = charmap.Windows1252.NewDecoder().Bytes(cell) // every byte has a meaning
	}
	return decode.Printable(cell)
}
