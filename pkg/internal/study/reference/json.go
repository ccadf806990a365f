package main

import (
	"bytes"
	"encoding/json"
	"log"
	"maps"
	"slices"
	"strings"
)

// marshal writes JSON with whatever is short on one line, which the library's
// indenting would spread over a dozen.
func marshal(v any) []byte {
	var plain any
	if err := json.Unmarshal([]byte(compact(v)), &plain); err != nil {
		log.Fatal(err)
	}
	return []byte(indented(plain, "\n") + "\n")
}

func compact(v any) string {
	var b bytes.Buffer
	e := json.NewEncoder(&b)
	e.SetEscapeHTML(false)
	if err := e.Encode(v); err != nil {
		log.Fatal(err)
	}
	return strings.TrimSpace(b.String())
}

func indented(v any, newline string) string {
	line, inner := compact(v), newline+"  "
	if len(line) <= 240 {
		return line
	}
	var parts []string
	switch v := v.(type) {
	case object:
		for _, key := range slices.Sorted(maps.Keys(v)) {
			parts = append(parts, compact(key)+": "+indented(v[key], inner))
		}
	case []any:
		for _, item := range v {
			parts = append(parts, indented(item, inner))
		}
	default:
		return line
	}
	return line[:1] + inner + strings.Join(parts, ","+inner) + newline + line[len(line)-1:]
}
