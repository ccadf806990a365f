package experiment_test

import (
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"path/filepath"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/BurntSushi/toml"

	"lindley/pkg/experiment"
	"lindley/pkg/internal/param"
	"lindley/pkg/internal/study/analysis"
	"lindley/pkg/internal/study/engine"
	"lindley/pkg/internal/study/grid"
	"lindley/pkg/internal/study/kind"
	"lindley/pkg/internal/study/voice"
	"lindley/pkg/scenario"
	"lindley/pkg/traffic"
)

// draft is a scenario that grows a table at a time, and is valid after each.
type draft struct {
	*study
	guesser
	top, source, queue keys
	// block is the [[sweep]] being drawn, and blocks are those before it.
	block  keys
	blocks []keys
}

// kindCount is how many scenarios it takes to draw every kind.
func kindCount() int {
	return max(len(kind.Sources.Kinds), len(kind.Distributions.Kinds), len(kind.Disciplines.Kinds), len(kind.Engines))
}

// draw returns the n-th scenario. It has the n-th kind of each family, counting round,
// and the test fails if one of them cannot be drawn.
func (s *study) draw(n int) string {
	nth := func(f *kind.Family) kind.Kind { return f.Kinds[n%len(f.Kinds)] }
	d := &draft{study: s, guesser: guesser{Rand: rand.New(rand.NewPCG(uint64(n), 0))}, source: keys{}, queue: keys{"plain": keys{}}}
	d.top = keys{"source": d.source, "queue": d.queue}
	d.writeData()
	d.need("a trace", d.addSource(*kind.Sources.Find("trace")))
	d.need("the distribution "+nth(kind.Distributions).Name, d.addDistribution(nth(kind.Distributions)))
	d.need("the source "+nth(kind.Sources).Name, d.addSource(nth(kind.Sources)))
	if d.chance(0.5) {
		d.addSource(*kind.Sources.Find("merge"))
	}
	simulated := slices.Clone(d.sources)
	if e := kind.Engines[n%len(kind.Engines)]; e != kind.Lindley {
		d.need("the engine "+e.Name, d.addEngine(e))
	}
	d.need("the discipline "+nth(kind.Disciplines).Name, d.addQueue(nth(kind.Disciplines), simulated))
	d.addQueue(pick(&d.guesser, kind.Disciplines.Kinds[0], d.kind(kind.Disciplines)), simulated)
	if d.chance(0.4) {
		d.addPath(simulated)
	}
	d.block = keys{"sources": simulated, "queues": []string{"plain"}, "link": keys{"load": []float64{0.4, 0.9, 1.3}}}
	d.addQuestions()
	return d.text(d.blocks...)
}

func (d *draft) need(what string, drawn bool) {
	if d.Helper(); !drawn {
		d.Fatalf("%s could not be drawn from its declared keys; the last refusal was\n%s\nof\n%s", what, d.hint, d.text())
	}
}

// writeData writes two traces with classes, and a schedule in each format.
func (d *draft) writeData() {
	for _, name := range []string{"a.txt", "b.txt"} {
		text, at := []byte("time size class\n"), 0.0
		for range 700 {
			at += d.ExpFloat64() * pick(&d.guesser, 0, 1e-3, 1e-3, 1e-2)
			text = fmt.Appendf(text, "%.6f %d %s\n", at, 40+d.IntN(1460), pick(&d.guesser, "x", "y", "y"))
		}
		d.write(name, string(text))
	}
	d.write("rates.csv", "time_s,rate_bps\n0,4000000\n0.2,500000\n0.3,8000000\n0.5,4000000\n")
	d.write("mahimahi.down", "1\n1\n2\n5\n9\n9\n10\n14\n")
}

func (d *draft) text(others ...keys) string {
	whole := maps.Clone(d.top)
	whole["sweep"] = append(slices.Clone(others), d.block)
	text, err := toml.Marshal(whole)
	d.must(err)
	return string(text)
}

func (d *draft) parse(others ...keys) (*scenario.Scenario, error) {
	return scenario.Parse(filepath.Join(d.dir, "study.toml"), []byte(d.text(others...)), scenario.Options{})
}

// valid reports whether the block, with any others, is a scenario of at least so many
// packets that is quick to run.
func (d *draft) valid(packets float64, others ...keys) bool {
	s, err := d.parse(others...)
	var o *experiment.Outlook
	if err == nil {
		o, err = experiment.Survey(d.Context(), s, experiment.Options{Jobs: 1, MaxHours: 1e-4}, 0)
	}
	if err == nil && (o.Queued < packets || o.Rows > 15_000 || o.Seconds > 0.005*float64(1+4*len(others)) || packets > 0 && o.Queued > 3000) {
		err = errors.New("too few or too many packets, slots, duration, window, bins")
	}
	if err != nil {
		if strings.Contains(err.Error(), "internal error") {
			d.Fatalf("%v\n%s", err, d.text(others...))
		}
		d.hint = strings.ToLower(err.Error())
	}
	return err == nil
}

// built returns the source of a valid block, or nil if it is swept.
func (d *draft) built(name string) *traffic.Source {
	s, err := d.parse()
	d.must(err)
	stream, made, err := experiment.Packets(d.Context(), s, name, 0, experiment.Options{Jobs: 1})
	if err != nil {
		return nil
	}
	_, _ = made.Profile() // while its files are there
	d.must(stream.Close())
	return made
}

// validSource also refuses one that lasts so long that binning it would be slow.
func (d *draft) validSource(name string) bool {
	if !d.valid(100) {
		return false
	} else if made := d.built(name); made != nil {
		if p, err := made.Profile(); err == nil && p.Duration > 30 {
			d.hint = ""
			return false
		}
	}
	return true
}

// settle puts a table under a name, and mends it until it is accepted. It takes it
// out again if none is.
func (d *draft) settle(in keys, name string, fields []param.Field, unit param.Unit, fixed keys, accepted func() bool) bool {
	for range 100 {
		d.pace = pick(&d.guesser, 100, 1.0/1024)
		t := d.guesser.table(fields, unit)
		for range 24 {
			maps.Copy(t, fixed)
			if in[name] = t; accepted() {
				return true
			}
			d.mend(t, fields, unit)
		}
	}
	delete(in, name)
	return false
}

func (d *draft) nextSource() string {
	name := "s" + strconv.Itoa(len(d.sources))
	d.block = keys{"sources": []string{name}, "queues": []string{"plain"}, "link": keys{"load": 0.5}}
	return name
}

func (d *draft) addSource(k kind.Kind) bool {
	name, fields := d.nextSource(), slices.Concat(fieldsOf(k.Type), fieldsOf(reflect.TypeFor[grid.SourceKeys]()))
	if !d.settle(d.source, name, fields, "", keys{kind.Sources.Key: k.Name}, func() bool { return d.validSource(name) }) {
		return false
	}
	d.sources = append(d.sources, name)
	return true
}

// addDistribution adds a source whose sizes, or else whose gaps, have it.
func (d *draft) addDistribution(k kind.Kind) bool {
	name := d.nextSource()
	for _, key := range pick(&d.guesser, []string{"size", "gap"}, []string{"gap", "size"}) {
		renewal := keys{"kind": "renewal", "packets": 1000, "size": 500, "gap": 0.002}
		d.source[name] = renewal
		unit := map[string]param.Unit{"size": "B", "gap": "s"}[key]
		if d.settle(renewal, key, fieldsOf(k.Type), unit, keys{kind.Distributions.Key: k.Name}, func() bool { return d.validSource(name) }) {
			d.sources = append(d.sources, name)
			return true
		}
	}
	return false
}

// addEngine adds a block in which the engine answers, by trying sources until one suits it.
func (d *draft) addEngine(e *engine.Solver) bool {
	hint := strings.ToLower(e.Name + e.Help)
	for range 200 {
		if d.hint = hint; !d.addSource(d.kind(kind.Sources)) {
			continue
		}
		name := d.sources[len(d.sources)-1]
		for _, buffer := range []string{"inf", "6 packets", "3000 B"} {
			for _, link := range []keys{{"load": 0.6}, {}} {
				d.queue["solved"] = keys{"buffer": buffer}
				d.block = keys{"sources": []string{name}, "queues": []string{"solved"}, "link": link, "engines": []string{e.Name, kind.Lindley.Name}}
				if d.valid(0) {
					d.blocks = append(d.blocks, d.block)
					return true
				}
				hint = strings.ToLower(e.Name+e.Help) + d.hint
			}
		}
		delete(d.source, name)
		d.sources = d.sources[:len(d.sources)-1]
	}
	return false
}

// follow makes a block of one source, and learns its classes.
func (d *draft) follow(source string) {
	d.block, d.classes = keys{"sources": []string{source}, "queues": []string{"plain"}, "link": keys{"load": 0.9}}, []string{source}
	if made := d.built(source); made != nil && len(made.Classes) > 0 {
		d.classes = made.Classes
	}
}

func (d *draft) addQueue(k kind.Kind, sources []string) bool {
	name := "q" + strconv.Itoa(len(d.queue))
	for _, i := range d.Perm(len(sources)) {
		d.follow(sources[i])
		d.block["queues"] = []string{name}
		if d.settle(d.queue, name, fieldsOf(k.Type), "", keys{kind.Disciplines.Key: k.Name}, func() bool { return d.valid(0) }) {
			if !d.settle(d.block, "link", fieldsOf(reflect.TypeFor[grid.Link]()), "", nil, func() bool { return d.valid(0) }) {
				d.block["link"] = keys{"load": 0.9}
			}
			d.blocks = append(d.blocks, d.block)
			return true
		}
	}
	return false
}

func (d *draft) addPath(sources []string) {
	d.follow(pick(&d.guesser, sources...))
	var hops []any
	for range 1 + d.IntN(3) {
		next := keys{}
		d.need("a hop", d.settle(next, "hop", fieldsOf(reflect.TypeFor[grid.HopKeys]()), "", nil, func() bool {
			d.block["hop"] = append(slices.Clip(hops), next["hop"])
			return d.valid(0)
		}))
		hops = append(hops, next["hop"])
	}
	d.blocks = append(d.blocks, d.block)
}

// addQuestions adds what belongs to the whole scenario, where the rest of it allows.
func (d *draft) addQuestions() {
	valid := func() bool { return d.valid(0, d.blocks...) }
	d.need("the whole", valid())
	try := func(chance float64, key string, value any) {
		if d.top[key] = value; !d.chance(chance) || !valid() {
			delete(d.top, key)
		}
	}
	try(0.5, "replications", 2+d.IntN(2))
	try(0.3, "seed", pick[any](&d.guesser, 7, []int{2, 3}))
	try(0.4, "warmup", pick(&d.guesser, "40 packets", "30ms"))
	try(0.3, "compare", keys{"reference": d.sources[0]})
	try(0.3, "voice", d.guesser.table(fieldsOf(reflect.TypeFor[voice.Options]()), ""))
	capacity := d.guesser.table(fieldsOf(reflect.TypeFor[grid.CapacityKeys]()), "")
	capacity["target"] = pick(&d.guesser, keys{"wait_mean_s": 0.01}, keys{"wait_p99_s": 0.05, "loss_packets": 0.05})
	try(0.25, "capacity", capacity)
	if d.chance(0.7) {
		d.settle(d.top, "analysis", fieldsOf(reflect.TypeFor[analysis.Options]()), "", nil, valid)
	}
}
