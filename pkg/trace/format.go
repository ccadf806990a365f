package trace

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
)

// format is one kind of file.
type format struct {
	name string
	// sniff reports whether a file that starts with head is of this format.
	sniff func(head []byte) bool
	open  func(*input, *session) (decoder, error)
	// refuses lists the keys that the format cannot obey.
	refuses []string
}

var notForCaptures, notForColumns = slices.Concat(textKeys, tableKeys), slices.Concat(textKeys, captureKeys)

// formats is in the order of sniffing: those with a magic number come first.
var formats = []format{
	{"pcap", sniffPcap, openCapture(newPcap), notForCaptures},
	{"pcapng", sniffPcapng, openCapture(newPcapng), notForCaptures},
	{"parquet", magic("PAR1"), openColumnar("parquet"), notForColumns},
	{"arrow", sniffArrow, openColumnar("arrow"), notForColumns},
	{"text", sniffText, openText, captureKeys},
	{"legacy_pos", sniffLegacyPoS, openCapture(newLegacyPoS), notForCaptures},
	{"erf", sniffERF, openCapture(newERF), notForCaptures},
}

// foreign lists the files that are often mistaken for a trace, with the way out.
var foreign = []struct {
	sniff  func([]byte) bool
	advice string
}{
	{magic("PK\x03\x04"), "is a zip archive or a spreadsheet; unpack it, or save the sheet as CSV"},
	{magic("\xd0\xcf\x11\xe0"), "is an Excel workbook; save the sheet as CSV"},
	{func(head []byte) bool { return bytes.HasPrefix(head[min(257, len(head)):], []byte("ustar")) }, "is a tar archive; unpack it"},
	{magic("7z\xbc\xaf", "Rar!\x1a", "\x04\x22\x4d\x18", "\x89LZO"), "is compressed in a way that is not read; unpack it"},
	{magic("snoop\x00", "GMBU"), "is a capture in a format that is not read; convert it with editcap"},
	{magic("version https://git-lfs"), "is a Git LFS pointer; fetch its content with git lfs pull"},
	{magic("<!DOCTYPE", "<!doctype", "<html", "<?xml"), "is a web page or XML, as a failed download may leave"},
}

// magic returns a test for any of the given beginnings, in which ? is any byte.
func magic(patterns ...string) func([]byte) bool {
	return func(head []byte) bool {
		return slices.ContainsFunc(patterns, func(p string) bool {
			for i := range len(p) {
				if i >= len(head) || p[i] != '?' && p[i] != head[i] {
					return false
				}
			}
			return true
		})
	}
}

// recognise returns the format that the options name, or else the one that fits head.
func recognise(head []byte, o *Options) (*format, error) {
	name := o.Format
	for _, f := range foreign {
		if name == "" && f.sniff(head) {
			return nil, errors.New("the file " + f.advice)
		}
	}
	i := slices.IndexFunc(formats, func(f format) bool {
		return f.name == name || name == "" && (f.sniff(head) || f.name == "text" && o.Encoding != "")
	})
	if i < 0 {
		return nil, fmt.Errorf("the format is not recognised (the file starts % x); if it is a trace, set format or encoding", head[:min(8, len(head))])
	}
	f := &formats[i]
	if key := o.firstGiven(f.refuses); key != "" {
		return nil, fmt.Errorf("%s does not apply to a %s file; remove that key", key, f.name)
	}
	return f, nil
}
