package sizing

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/BurntSushi/toml"

	"lindley/pkg/scenario"
)

// section is a table of the scenario being written.
type section struct {
	name, comment string
	lines         []string
}

// set gives a key its value in place of any earlier one, or with no value removes it.
func (s *section) set(assignments ...string) *section {
	for _, assignment := range assignments {
		key, value, _ := strings.Cut(assignment, "=")
		key, value = strings.TrimSpace(key), strings.TrimSpace(value)
		s.lines = slices.DeleteFunc(s.lines, func(line string) bool { return strings.HasPrefix(line, key+" = ") })
		if value != "" {
			s.lines = append(s.lines, key+" = "+asTOML(value))
		}
	}
	return s
}

// asTOML adds the quotes that a shell has taken away, or that were never typed.
func asTOML(value string) string {
	var parsed map[string]any
	if _, err := toml.Decode("v = "+value, &parsed); err == nil && !strings.ContainsAny(value, "\r\n") && value != "inf" {
		return value
	} else if inner, isList := strings.CutPrefix(value, "["); isList && strings.HasSuffix(inner, "]") {
		return list(strings.Split(strings.TrimSuffix(inner, "]"), ","), func(item string) string { return asTOML(strings.TrimSpace(item)) })
	}
	return quote(value)
}

func quote(text string) string {
	quoted, _ := toml.Marshal(text) // any text can be
	return string(quoted)
}

func list(items []string, write func(string) string) string {
	written := make([]string, len(items))
	for i, item := range items {
		written[i] = write(item)
	}
	return "[" + strings.Join(written, ", ") + "]"
}

// sources returns the names of a side's traffic as it is sized, and of its Poisson model.
func (q *Question) sources(s side) (sized, poisson string) {
	if sized, poisson = s.name, "poisson"; q.Growth != "" {
		sized += "_grown"
	}
	if len(q.sides) > 1 {
		poisson += "_" + s.name
	}
	return sized, poisson
}

// Scenario returns the text of the scenario that answers the question. Before the
// survey it is a draft, which serves to find faults in the flags.
func (q *Question) Scenario() string {
	sides := q.sides
	if sides == nil {
		sides = []side{{name: stem(q.Paths[0]), paths: q.Paths}}
	}
	about := "The link that " + filepath.Base(q.Paths[0]) + " needs"
	if q.Growth != "" {
		about += ", with " + q.Growth + " times its traffic"
	}
	top := new(section).set("name="+quote(q.Name()), "description="+quote(about+"."))
	all, roots := []*section{top}, []string(nil)
	add := func(name, comment string, assignments ...string) {
		all = append(all, (&section{name: name, comment: comment}).set(assignments...))
	}
	for _, s := range sides {
		sized, poisson := q.sources(s)
		path := list(s.paths, quote)
		if roots = append(roots, sized, poisson); len(s.paths) == 1 {
			path = quote(s.paths[0])
		}
		add("source."+s.name, "", append([]string{"kind=trace", "path=" + path, "destinations=false"}, s.keys...)...)
		if q.Growth != "" {
			add("source."+sized, "More users: copies of the trace, shifted in time.", "kind=scale", "of="+quote(s.name), "by="+q.Growth, "how=overlay")
		}
		add("source."+poisson, "The same rate and sizes, with none of the bursts.", "kind=poisson", "fit="+quote(sized))
		if q.packets > q.poissonPackets() {
			all[len(all)-1].set(fmt.Sprint("packets=", q.poissonPackets()))
		}
	}
	top.set("sources=" + list(roots, quote))
	add("queue.fifo", "", "buffer="+cmp.Or(q.Buffer, "inf"))
	if q.Speed != "" {
		add("link", "", "speed="+q.Speed)
	}
	add("capacity", "The least speed at which each column is at most its target, for all packets together.", "vary=link.speed", "classes=0")
	for _, target := range q.targets() {
		all[len(all)-1].set("target." + strings.TrimSpace(target))
	}
	add("analysis", "With no [link], the bursts and the series are those on the link that is found.", "bins=[]", "bursts=5", fmt.Sprint("envelope=", q.Speed != "" || q.packets <= 2e6),
		"window="+q.window())
	_, others, _ := q.splitSet()
	return written(override(all, others))
}

// poissonPackets returns a length past which the Poisson model's answer would change little.
// A loss takes more packets to show than a wait does.
func (q *Question) poissonPackets() int64 {
	if q.Buffer != "" {
		return 500_000
	}
	return 100_000
}

func (q *Question) targets() []string {
	switch {
	case len(q.Target) > 0:
		return q.Target
	case q.Buffer != "":
		return []string{"wait_p99_s=10ms", "loss_packets=1e-4"}
	}
	return []string{"wait_p99_s=10ms"}
}

// window returns a round width that gives the figure of rate over time several hundred points.
func (q *Question) window() string {
	windows := 1000.0
	if q.Speed != "" && q.classes > 200 { // a cell has a series for each class too
		windows = 300
	}
	least := cmp.Or(q.duration, 1) / windows
	exponent := int(math.Floor(math.Log10(least)))
	width := math.Pow10(exponent + 1)
	for _, digit := range []float64{5, 2} {
		if round := digit * math.Pow10(exponent); round >= least {
			width = round
		}
	}
	return strconv.FormatFloat(min(max(width, 1e-9), 5e6), 'g', 1, 64)
}

// override gives each dotted key to the section that its path starts with.
func override(all []*section, assignments []string) []*section {
	for _, assignment := range assignments {
		assignment = strings.TrimSpace(assignment)
		key, _, _ := strings.Cut(assignment, "=")
		if strings.HasPrefix(key, "queue.") && strings.Count(key, ".") == 1 {
			assignment = "queue.fifo." + strings.TrimPrefix(assignment, "queue.")
		}
		at := slices.IndexFunc(all, func(s *section) bool { return strings.HasPrefix(assignment, s.name+".") })
		switch dot := strings.LastIndex(key, "."); {
		case at >= 0:
			all[at].set(assignment[len(all[at].name)+1:])
		case dot < 0:
			all[0].set(assignment)
		default:
			all = append(all, (&section{name: key[:dot]}).set(assignment[dot+1:]))
		}
	}
	return all
}

func written(all []*section) string {
	var text strings.Builder
	for _, s := range all {
		if s.name != "" {
			text.WriteString("\n")
			if s.comment != "" {
				text.WriteString("# " + s.comment + "\n")
			}
			text.WriteString("[" + s.name + "]\n")
		}
		text.WriteString(strings.Join(s.lines, "\n") + "\n")
	}
	return text.String()
}

// CheckFlags finds what is wrong with the question before a long trace is read.
func (q *Question) CheckFlags() error {
	for _, assignment := range slices.Concat(q.Target, q.Set) {
		if key, _, given := strings.Cut(assignment, "="); !given || !keyPath.MatchString(strings.TrimSpace(key)) {
			return fmt.Errorf("%q: write key=value, as in --target wait_p99_s=10ms or --set time_unit=us", assignment)
		}
	}
	if q.Buffer == "" && len(q.Target) > 0 && !slices.ContainsFunc(q.Target, func(target string) bool { return !isLoss(target) }) {
		return errors.New(`--target: with no limit on the buffer nothing is lost; give one, as in --buffer "256 KiB"`)
	}
	draft := *q
	draft.Set = nil // its keys may name sources that only the survey will find
	_, err := draft.Parse()
	return err
}

var (
	keyPath = regexp.MustCompile(`^[\w-]+(\.[\w-]+)*$`)
	place   = regexp.MustCompile(`(?m)^runner size(:\d+)*: `)
	flagged = regexp.MustCompile(`(?m)^(capacity\.target\.?|queue\.fifo\.buffer|link\.speed|source\.[\w-]+_grown\.by)`)
	flagOf  = map[string]string{"ca": "--target ", "qu": "--buffer", "li": "--speed", "so": "--growth"}
)

// Parse reads the scenario. A fault names the flag that made it, since no file holds the line yet.
func (q *Question) Parse() (*scenario.Scenario, error) {
	s, err := scenario.Parse("runner size", []byte(q.Scenario()), scenario.Options{})
	if err != nil {
		return nil, errors.New(flagged.ReplaceAllStringFunc(place.ReplaceAllString(err.Error(), ""), func(key string) string { return flagOf[key[:2]] }))
	}
	return s, nil
}
