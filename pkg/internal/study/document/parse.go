package document

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/BurntSushi/toml"
)

// Parse reads TOML text. It decodes into maps, since the library matches the
// fields of a struct without regard to case, and so at random.
func Parse(file, text string) (*Node, error) {
	marks, tooDeep := locate(text)
	if tooDeep > 0 {
		return nil, fmt.Errorf("%s: nested more than %d deep; no key of a scenario goes so far", Place{file, tooDeep}, maxDepth)
	}
	var root map[string]any
	if _, err := toml.Decode(text, &root); err != nil {
		var syntax toml.ParseError
		if !errors.As(err, &syntax) {
			return nil, fmt.Errorf("%s: %w", file, err)
		}
		line := syntax.Position.Line
		return nil, fmt.Errorf("%s: %s%s", Place{file, line}, syntax.Message, advice(text, line))
	}
	return build(root, marks, Place{file, 1}), nil
}

func build(value any, m *mark, at Place) *Node {
	if m == nil {
		m = &mark{}
	} else if m.line > 0 {
		at.Line = m.line
	}
	switch v := value.(type) {
	case map[string]any:
		n := NewTable(at)
		n.Inline = m.inline
		n.Keys = slices.SortedFunc(maps.Keys(v), func(a, b string) int {
			return cmp.Or(cmp.Compare(m.children[a].order(), m.children[b].order()), cmp.Compare(a, b))
		})
		for key, field := range v {
			n.fields[key] = build(field, m.children[key], at)
		}
		return n
	case []map[string]any:
		return buildList(v, m, at)
	case []any:
		return buildList(v, m, at)
	}
	return &Node{Place: at, Scalar: value}
}

func buildList[T any](items []T, m *mark, at Place) *Node {
	n := &Node{Place: at, Items: make([]*Node, len(items))}
	for i, item := range items {
		var itemMark *mark
		if i < len(m.items) {
			itemMark = m.items[i]
		}
		n.Items[i] = build(item, itemMark, at)
	}
	return n
}

// advice recognises the usual slips in a line that is not TOML.
func advice(text string, number int) string {
	lines := strings.Split(text, "\n")
	if number < 1 || number > len(lines) {
		return ""
	}
	line := lines[number-1]
	_, value, assigns := strings.Cut(line, "=")
	value, _, _ = strings.Cut(value, "#")
	value = strings.TrimSpace(value)
	switch {
	case strings.ContainsAny(line, "“”‘’„"):
		return `; replace the curly quotes with straight ones (")`
	case strings.HasPrefix(line, "```"):
		return "; delete the code fence"
	case strings.Contains(line, "\u00a0"):
		return "; replace the non-breaking spaces with ordinary ones"
	case strings.Contains(value, `\`):
		return `; write a Windows path in single quotes, as in 'C:\data\trace.pcap'`
	case !assigns || value == "" || strings.ContainsAny(value, `"'[{`) || isTOML(value):
		return ""
	case isTOML(strings.Replace(value, ",", ".", 1)):
		return "; write decimals with a point, and thousands with _ or nothing"
	}
	return "; text and quantities with a unit need quotes, as in " + strconv.Quote(value)
}

func isTOML(value string) bool {
	_, err := toml.Decode("v = "+value, new(map[string]any))
	return err == nil
}

// ParseAssignment reads key=value as given on a command line, where quotes
// around text are optional, and returns tables that lead to the value. With
// nothing after the sign, that is Blank.
func ParseAssignment(flag, assignment string) (*Node, error) {
	key, value, ok := strings.Cut(assignment, "=")
	key, value = strings.TrimSpace(key), strings.TrimSpace(value)
	if ok && !strings.ContainsAny(assignment, "\r\n") {
		for _, v := range []string{value, quoteItems(value), quote(value)} {
			if n, err := Parse(flag, key+" = "+v); err == nil {
				n.fromFlag(value == "")
				return n, nil
			}
		}
	}
	return nil, fmt.Errorf("%s %q: write key=value, as in link.load=0.5", flag, assignment)
}

// quoteItems turns [10M, 20M] into a list of strings.
func quoteItems(value string) string {
	if !strings.HasPrefix(value, "[") || !strings.HasSuffix(value, "]") {
		return value
	}
	items := strings.Split(value[1:len(value)-1], ",")
	for i, item := range items {
		if items[i] = strings.TrimSpace(item); !isTOML(items[i]) {
			items[i] = quote(items[i])
		}
	}
	return "[" + strings.Join(items, ", ") + "]"
}

func quote(s string) string { return `"` + strings.NewReplacer(`\`, `\\`, `"`, `\"`).Replace(s) + `"` }

func (n *Node) fromFlag(blank bool) {
	n.Line, n.Blank = 0, blank && !n.IsTable()
	for _, item := range n.Items {
		item.fromFlag(blank)
	}
	for _, field := range n.fields {
		field.fromFlag(blank)
	}
}
