// Package sizing turns "what link does this trace need?" into an ordinary scenario,
// and reads the answer from that scenario's tables.
package sizing

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"lindley/pkg/packet"
	"lindley/pkg/scenario"
	"lindley/pkg/trace"
)

// Question is what the command line asks. Values are as typed, for the scenario to read.
type Question struct {
	// Paths are the files or patterns of one trace.
	Paths []string
	// Target holds column=most. Set holds key=value, of the trace or, by its dotted path, of the scenario.
	Target, Set           []string
	Buffer, Speed, Growth string
	Strict                bool

	// Once it is surveyed: the queues' worth of traffic that the trace holds, and what it has in all.
	sides    []side
	duration float64
	packets  int64
	classes  int
	warnings []string
}

// side is traffic that would have a queue of its own: a direction, a file, or the whole trace.
type side struct {
	// name is its source's, and label what a person calls it, if there are several.
	name, label string
	paths, keys []string
}

// Name is that of the scenario, and so of its folder of results.
func (q *Question) Name() string { return stem(q.Paths[0]) + "-size" }

var unsafeInName = regexp.MustCompile(`[^A-Za-z0-9_-]+`)

// stem returns a file's name without its endings, as the bare name of a source.
func stem(path string) string {
	base, _, _ := strings.Cut(strings.TrimLeft(filepath.Base(path), "."), ".")
	return bare(base)
}

func bare(text string) string {
	if name := strings.Trim(unsafeInName.ReplaceAllString(text, "_"), "_-"); name != "" && !strings.HasPrefix(name, "poisson") {
		return name[:min(len(name), 48)]
	}
	return "traffic"
}

// splitSet parts the keys of the trace from those of the scenario, and finds each among them.
func (q *Question) splitSet() (traceKeys, others []string, each bool) {
	for _, assignment := range q.Set {
		key, value, _ := strings.Cut(assignment, "=")
		switch key = strings.TrimSpace(key); {
		case key == "each":
			each = strings.TrimSpace(value) != "false"
		case strings.Contains(key, ".") || slices.Contains([]string{"name", "description", "seed", "replications", "warmup", "engines"}, key):
			others = append(others, assignment)
		default:
			traceKeys = append(traceKeys, assignment)
		}
	}
	return traceKeys, others, each
}

// Survey reads the trace once, to learn which questions it can answer.
func (q *Question) Survey(ctx context.Context) error {
	keys, _, each := q.splitSet()
	o, err := scenario.TraceOptions(keys)
	if err != nil {
		return err
	} else if slices.Contains(q.Paths, "-") {
		return errors.New("the scenario that is written must name its trace; save standard input to a file, and name that")
	}
	o.Strict, o.SkipDigest, o.Unranked = q.Strict, true, true
	files := Files(q.Paths)
	if !each {
		return q.survey(ctx, q.Paths, files, "", keys, o)
	}
	for _, file := range files {
		if err := q.survey(ctx, []string{file}, []string{file}, filepath.Base(file), keys, o); err != nil {
			return err
		}
	}
	return nil
}

// Files returns those that some patterns match. Where none does, opening the name itself gives the message.
func Files(patterns []string) (files []string) {
	for _, pattern := range patterns {
		found, _ := trace.Glob(pattern)
		if len(found) == 0 {
			found = []string{pattern}
		}
		files = append(files, found...)
	}
	return files
}

// Read reads a trace to its end.
func Read(ctx context.Context, files []string, o trace.Options) (*trace.Summary, error) {
	r, err := trace.Open(files, o)
	if err != nil {
		return nil, err
	}
	err = packet.Each(packet.WithContext(ctx, r), func(*packet.Batch) error { return nil })
	return new(r.Summary()), err
}

// hosts is how many senders keep their names. That of a burst need not be among the largest overall.
const hosts = 1000

func (q *Question) survey(ctx context.Context, paths, files []string, label string, keys []string, o trace.Options) error {
	whole, err := Read(ctx, files, o)
	if err != nil {
		return err
	} else if whole.Duration == 0 {
		return fmt.Errorf("%s: its packets span no time, so it has no rate; capture for longer, or check its times with runner inspect", files[0])
	}
	q.duration, q.classes = max(q.duration, whole.Duration), max(q.classes, len(whole.Classes))
	q.packets += whole.Packets
	if o.Class == "" && o.ClassColumn == "" {
		o.Class, o.Top, o.Limit = "source", hosts, packet.BatchSize
		if _, err := Read(ctx, files, o); err == nil {
			keys, q.classes = append([]string{`class = "source"`, fmt.Sprint("top = ", hosts)}, keys...), hosts
		}
	}
	absolute := slices.Clone(paths)
	for i, path := range paths {
		if absolute[i], err = filepath.Abs(path); err != nil {
			return err
		}
	}
	if len(whole.Directions) == 0 {
		q.add(side{stem(paths[0]), label, absolute, keys})
		return nil
	}
	for _, d := range whole.Directions {
		own := strings.TrimPrefix(label+", "+d.Name, ", ")
		q.add(side{bare(own), own, absolute, slices.Concat(keys, d.Set)})
	}
	q.warnings = append(q.warnings, filepath.Base(files[0])+" holds both directions of a link. On a full-duplex link each has a queue of its own, so each is sized alone")
	return nil
}

func (q *Question) add(s side) {
	base := s.name
	for n := 2; slices.ContainsFunc(q.sides, func(other side) bool { return other.name == s.name }); n++ {
		s.name = fmt.Sprint(base, "_", n)
	}
	q.sides = append(q.sides, s)
}

// Warnings tell of what was decided for the user.
func (q *Question) Warnings() []string {
	if q.Buffer == "" && slices.ContainsFunc(q.Target, isLoss) {
		return append(slices.Clip(q.warnings), "with no --buffer nothing is ever lost, so the target on loss is met at any speed")
	}
	return q.warnings
}

func isLoss(target string) bool {
	target = strings.TrimSpace(target)
	return strings.HasPrefix(target, "loss_") || strings.HasPrefix(target, "dropped_")
}
