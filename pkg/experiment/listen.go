package experiment

import (
	"fmt"
	"slices"
	"strings"

	"lindley/pkg/internal/param"
	"lindley/pkg/internal/study/grid"
	"lindley/pkg/internal/study/result"
	"lindley/pkg/internal/study/voice"
	"lindley/pkg/queue"
	"lindley/pkg/traffic"
)

// callsOf returns the classes of a source that [voice] scores.
func callsOf(o *voice.Options, declared *grid.Source, made *traffic.Source) (calls []voice.Calls) {
	for class, name := range made.Port(0).Classes {
		c, voip := voice.Calls{Class: class, Name: name}, voipOf(declared, name)
		if voip != nil {
			c.Codec, c.Period = voip.Value("codec").String(), voip.Value("period").Float()
			c.Many = voip.Value("max_calls").String() != "1"
		}
		if o.Class == nil && voip != nil || slices.Contains(o.Class, name) {
			calls = append(calls, c)
		}
	}
	return calls
}

// voipOf returns the source of kind voip whose packets are those of a class, or nil.
func voipOf(s *grid.Source, class string) *grid.Source {
	family, name := s.Family(), class[strings.LastIndex(class, "/")+1:]
	i := slices.IndexFunc(family, func(member *grid.Source) bool { return member.Name == name })
	if i < 0 {
		return nil
	}
	for s = family[i]; s.Value("kind").String() != "voip"; s = s.Needs[0] {
		if len(s.Needs) != 1 || s.Value("of").IsNull() {
			return nil
		}
	}
	return s
}

// checkVoice refuses a [voice] that names a class which no source has, or finds none by
// itself. A shard sees too few of the sources to tell.
func (p *plan) checkVoice() {
	o := p.grid.Voice
	if o == nil || p.Shard != (Shard{}) {
		return
	}
	var known []string
	found := false
	for _, s := range p.sources {
		made, err := p.maker(s.declared)()
		if err != nil {
			return
		}
		found = found || callsOf(o, s.declared, made) != nil
		known = slices.Compact(slices.Sorted(slices.Values(append(known, made.Port(0).Classes...))))
	}
	at := p.grid.Root.Nearest("voice.class")
	for _, name := range o.Class {
		if !slices.Contains(known, name) {
			p.fault(at, "voice.class", fmt.Errorf("no source that makes cells has a class %q; %s", name, param.Suggest(name, known)))
		}
	}
	if !found && o.Class == nil {
		p.fault(at, "voice.class", fmt.Errorf("is missing, and no class is a source of kind voip; %s", param.Suggest("", known)))
	}
}

// listen has a trial score its voice classes, if there are any.
func (e *execution) listen(c *grid.Cell, t *trial) {
	if e.grid.Voice == nil {
		return
	}
	calls := callsOf(e.grid.Voice, c.Source, t.Source)
	if calls == nil {
		return
	}
	propagation := 0.0
	for _, h := range c.Hops {
		propagation += h.Delay
	}
	meter, earlier := voice.NewMeter(e.grid.Voice, calls, propagation), t.amend
	t.observing.Watch, t.memory = meter.Add, t.memory+meter.Memory()
	t.amend = func(a *result.Answer, whole *queue.Summary) {
		if earlier != nil {
			earlier(a, whole)
		}
		if a.Status == result.OK {
			meter.AddRows(&a.Rows)
		}
	}
}
