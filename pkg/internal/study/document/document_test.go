package document

import (
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
)

// Each number in this text is the line that it stands on.
const lined = `zebra = 1
text = """ [fake]
  x = 0 \""" # """
"quoted.\u006bey" = 4 # y = 0
list = [ 5, # ]
  { a = 6, 'b]' = "}" },
  [7] ]
[[block]]
a.b = 9
[block.inner]
c = 11
[[block]]
a . b = 13
`

func TestEveryValueKnowsItsLine(t *testing.T) {
	root, err := Parse("f", lined)
	if err != nil {
		t.Fatal(err)
	}
	var lines []int
	var visit func(*Node)
	visit = func(n *Node) {
		if want, ok := n.Scalar.(int64); ok {
			if lines = append(lines, n.Line); n.Line != int(want) {
				t.Errorf("%d is said to be on line %d", want, n.Line)
			}
		}
		for _, item := range n.Items {
			visit(item)
		}
		for _, value := range n.All {
			visit(value)
		}
	}
	if visit(root); !slices.Equal(lines, []int{1, 4, 5, 6, 7, 9, 11, 13}) {
		t.Errorf("visited lines %v, not all in the order written", lines)
	}
}

// The library would fill one field of a struct from either of these.
func TestKeysThatDifferInCaseStayApart(t *testing.T) {
	root, err := Parse("f", "load = 1\nLoad = 2")
	if err != nil || root.Get("load").Scalar != int64(1) || root.Get("Load").Scalar != int64(2) {
		t.Errorf("got %v, %v", root.Plain(), err)
	}
}

func TestSyntaxErrorsGiveTheWayOut(t *testing.T) {
	for text, want := range map[string]string{
		"a = 1\nspeed = 10 Mbit/s":        `f:2: .* as in "10 Mbit/s"`,
		`path = "C:\data\x.pcap"`:         "single quotes",
		"name = “x”":                      "curly quotes",
		"load = 0,5":                      "decimals with a point",
		"a = " + strings.Repeat("[", 1e6): "nested more than",
		strings.Repeat("a.", 1e5) + "b=1": "nested more than",
	} {
		before, after, _ := strings.Cut(want, ".*")
		if _, err := Parse("f", text); err == nil || !strings.Contains(err.Error(), before) || !strings.Contains(err.Error(), after) {
			t.Errorf("%.30q: got %v, want %s", text, err, want)
		}
	}
}

func TestTextReadsWhatEditorsSave(t *testing.T) {
	const want = "a = \"8 µs\"\nb = 2\n"
	windows := strings.ReplaceAll(want, "\n", "\r\n")
	encode := func(e interface{ String(string) (string, error) }) string {
		s, err := e.String(windows)
		if err != nil {
			t.Fatal(err)
		}
		return s
	}
	for name, saved := range map[string]string{
		"CRLF":              windows,
		"CR":                strings.ReplaceAll(want, "\n", "\r"),
		"BOM":               "\ufeff" + windows,
		"UTF-16LE":          encode(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder()),
		"UTF-16BE":          encode(unicode.UTF16(unicode.BigEndian, unicode.UseBOM).NewEncoder()),
		"UTF-16LE unmarked": encode(unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM).NewEncoder()),
		"code page":         encode(charmap.Windows1252.NewEncoder()),
	} {
		if got, guessed, err := Text([]byte(saved)); got != want || err != nil || guessed != (name == "code page") {
			t.Errorf("%s: got %q, guessed %v, %v", name, got, guessed, err)
		}
	}
}

func FuzzParse(f *testing.F) {
	f.Add(lined)
	f.Add(`a = '''x''''` + "\n[b.'c'\n")
	f.Fuzz(func(t *testing.T, text string) {
		root, err := Parse("f", text)
		if err != nil {
			return
		}
		for key, value := range root.All {
			if value.Line < 1 || value.Line > 1+strings.Count(text, "\n") {
				t.Errorf("%q is said to be on line %d", key, value.Line)
			}
		}
	})
}
