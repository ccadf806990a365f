package trace

import (
	"fmt"
	"slices"
	"strings"

	"lindley/pkg/trace/internal/capture"
	"lindley/pkg/trace/internal/decode"
)

// Direction is one of the two directions of a link.
type Direction struct {
	Name string `json:"name"`
	// Set has the keys that keep only its packets, each as a line of TOML.
	// They replace the trace's own keys of the same name.
	Set []string `json:"set"`
}

// directions goes by the best evidence that the trace has and that keys can act on.
func directions(o *Options, sides *decode.Sides) []Direction {
	pair := func(both bool, key, a, b, of string, more ...string) (found []Direction) {
		for _, value := range []string{a, b} {
			if both {
				found = append(found, Direction{strings.TrimSpace(value + " " + of), append(slices.Clone(more), fmt.Sprintf("%s = %q", key, value))})
			}
		}
		return found
	}
	switch {
	case sides.Signs != decode.Pair{}:
		return pair(sides.Signs.Both(), "sign", "positive", "negative", "")
	case o.Direction != "both":
		return nil
	case sides.Flags != decode.Pair{}:
		return pair(sides.Flags.Both(), "direction", "in", "out", "")
	case o.namesEnds():
		ends := slices.Concat(o.Host, o.Prefix, o.MAC)
		for _, port := range o.Port {
			ends = append(ends, fmt.Sprint("port ", port))
		}
		return pair(sides.Keys.Both(), "direction", "from", "to", strings.Join(ends, ", "))
	}
	key, hub := "mac", sides.MACs.Hub()
	if sides.MACs.Total == 0 {
		if key, hub = "host", sides.Hosts.Hub(); len(hub) > 0 && hub[0] < ' ' {
			key = "prefix"
		}
	}
	if hub == nil {
		return nil
	}
	name := capture.Name(hub)
	return pair(true, "direction", "from", "to", name, fmt.Sprintf("%s = [%q]", key, name))
}
