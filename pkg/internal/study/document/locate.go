package document

import (
	"math"
	"strconv"
	"strings"
)

// maxDepth bounds nesting, for which the TOML library needs quadratic time.
const maxDepth = 32

// mark records where a key or an item first appears.
type mark struct {
	line, offset int
	inline       bool
	children     map[string]*mark
	items        []*mark
}

func (m *mark) order() int {
	if m == nil {
		return math.MaxInt
	}
	return m.offset
}

// locator finds the line of every key and item, which the TOML library does not
// export. It only skims: the library alone decides what is valid and what it means.
type locator struct {
	text     string
	at, line int
	tooDeep  int // the line at which nesting first passed maxDepth
}

func locate(text string) (root *mark, tooDeep int) {
	l := &locator{text: text, line: 1}
	root = &mark{}
	table := root
	for l.skip() {
		switch {
		case l.take("[["):
			list := l.key(root, 0)
			table = l.mark()
			list.items = append(list.items, table)
			l.take("]]")
		case l.take("["):
			table = l.key(root, 0)
			table.line = l.line
			l.take("]")
		default:
			l.value(l.key(table, 0), 0)
		}
	}
	return root, l.tooDeep
}

func (l *locator) mark() *mark { return &mark{line: l.line, offset: l.at} }

// skip passes over blanks, commas and comments, and reports whether text remains.
func (l *locator) skip() bool {
	for l.at < len(l.text) && l.tooDeep == 0 {
		switch l.text[l.at] {
		case '\n':
			l.line++
			fallthrough
		case ' ', '\t', '\r', ',':
			l.at++
		case '#':
			l.until("\n")
		default:
			return true
		}
	}
	return false
}

func (l *locator) take(s string) bool {
	found := strings.HasPrefix(l.text[l.at:], s)
	if found {
		l.at += len(s)
	}
	return found
}

// until passes over at least one byte, and on to the next of the given ones.
func (l *locator) until(stops string) {
	for l.at++; l.at < len(l.text) && strings.IndexByte(stops, l.text[l.at]) < 0; {
		l.at++
	}
}

// key reads a dotted key and returns its mark, made if new.
func (l *locator) key(m *mark, depth int) *mark {
	for ; l.skip() && l.within(depth); depth++ {
		if n := len(m.items); n > 0 {
			m = m.items[n-1]
		}
		here, start := l.mark(), l.at
		name, quoted := l.quoted()
		if !quoted {
			l.until(" \t\r\n.=]")
			name = l.text[start:l.at]
		}
		if m.children == nil {
			m.children = map[string]*mark{}
		}
		if m.children[name] == nil {
			m.children[name] = here
		}
		m = m.children[name]
		if !l.skip() || !l.take(".") {
			break
		}
	}
	l.take("=")
	return m
}

func (l *locator) within(depth int) bool {
	if depth > maxDepth {
		l.tooDeep = l.line
	}
	return l.tooDeep == 0
}

func (l *locator) value(m *mark, depth int) {
	if !l.skip() || !l.within(depth) {
		return
	}
	switch {
	case l.take("["):
		for l.skip() && !l.take("]") {
			item := l.mark()
			m.items = append(m.items, item)
			l.value(item, depth+1)
		}
	case l.take("{"):
		m.inline = true
		for l.skip() && !l.take("}") {
			l.value(l.key(m, depth+1), depth+1)
		}
	default:
		if _, quoted := l.quoted(); !quoted {
			l.until(",]}#\n")
		}
	}
}

// quoted reads a string, if one starts here.
func (l *locator) quoted() (string, bool) {
	for _, quote := range []string{`"""`, `'''`, `"`, `'`} {
		if !l.take(quote) {
			continue
		}
		start := l.at
		for l.at < len(l.text) && !strings.HasPrefix(l.text[l.at:], quote) {
			if quote[0] == '"' && l.text[l.at] == '\\' && l.at+1 < len(l.text) {
				l.at++
			}
			l.at++
		}
		s := l.text[start:l.at]
		l.line += strings.Count(s, "\n")
		l.take(quote)
		if len(quote) == 3 && l.take(quote[:1]) { // up to two more quotes belong to the text
			l.take(quote[:1])
		}
		if unescaped, err := strconv.Unquote(`"` + s + `"`); err == nil && quote == `"` {
			s = unescaped
		}
		return s, true
	}
	return "", false
}
