package traffic

import (
	"fmt"
	"slices"

	"lindley/pkg/packet"
	"lindley/pkg/traffic/internal/cascade"
)

const (
	// fewestFitted is the fewest packets that a multiscale model is fitted to.
	fewestFitted = 1000
	// mostSizes is how many different sizes it keeps.
	mostSizes = 512
	// Sizes are put in so many groups, and the gaps after each group in so many classes.
	mostGroups, mostGaps = 6, 16
)

// fitMultiscale reads the source twice: to choose the scales and the classes, and to count.
func fitMultiscale(s *Source) (Multiscale, error) {
	survey := new(packetSurvey)
	last, err := s.eachFollowed(survey.add)
	if err != nil {
		return Multiscale{}, err
	}
	if packets := survey.packets + int64(min(last, 1)); packets < fewestFitted || survey.clock.Seconds() == 0 {
		return Multiscale{}, fmt.Errorf("%d packets in %.4g s are too short to model; fit %d packets or more, spread over time",
			packets, survey.clock.Seconds(), fewestFitted)
	}
	lastGap := survey.shortGap(last)
	survey.add(last, lastGap, last)
	pace := survey.pace.Counter(survey.bytes, survey.clock.Seconds(), survey.quantum())
	if pace == nil {
		return Multiscale{}, fmt.Errorf("%d B are too short to model beside a packet of %d B; fit %d times that or more, or cut it with mtu",
			survey.bytes, survey.largest, 2*cascade.FewestBlocks)
	}
	c := survey.counter(pace)
	if _, err := s.eachFollowed(c.add); err != nil {
		return Multiscale{}, err
	}
	c.add(last, lastGap, last)
	c.finish()
	for classes := cascade.Classes; ; classes-- {
		if m := c.model(classes); len(m.TOML()) <= mostText || classes == 1 {
			return m, nil
		}
	}
}

// eachFollowed visits each packet of the first run, with the gap that follows it and
// the next packet's size. Lindley's recursion sets a packet's service against that gap.
// It returns the size of the last packet, which nothing follows.
func (s *Source) eachFollowed(visit func(size uint32, gap packet.Time, next uint32)) (last uint32, err error) {
	err = s.each(func(b *packet.Batch) error {
		for i, size := range b.Size {
			if size = max(size, 1); last != 0 {
				visit(last, b.Gap[i], size)
			}
			last = size
		}
		return nil
	})
	return last, err
}

// step is a packet's group, the class of the gap after it, and the group of the next packet.
type step struct{ group, gap, next uint8 }

// stepCounts holds a count for each step.
type stepCounts [mostGroups][mostGaps][mostGroups]int64

func (c *stepCounts) of(s step) *int64 { return &c[s.group][s.gap][s.next] }

// packetCounter is the second pass. A packet's bytes are spread over the gap after it.
type packetCounter struct {
	pace       *cascade.Counter
	groups     []MultiscaleGroup
	groupOf    [sizeBands]uint8
	gapClasses [mostGroups]cascade.Classifier
	gaps       [mostGroups][mostGaps]cascade.Tally
	steps      [cascade.Classes]stepCounts // for each class of quantum

	// The open quantum: the bytes that it lacks, its time so far, and its steps.
	room, time float64
	open       stepCounts
	kinds      []step // those that are in open, the earliest first
	last       step
	phase      uint64
}

func (c *packetCounter) add(size uint32, gap packet.Time, next uint32) {
	seconds, group := gap.Seconds(), c.groupOf[sizeBand(size)]
	s := step{group, uint8(c.gapClasses[group].Of(seconds)), c.groupOf[sizeBand(next)]}
	c.gaps[group][s.gap].Add(seconds)
	c.time += seconds
	if c.room -= float64(size); c.room > 0 || c.pace.Left == 1 {
		c.count(s)
		return
	}
	// A packet that ends a quantum counts in the next one as often as its bytes lie there.
	beyond := -c.room / float64(size)
	c.phase += golden
	late, carried := float64(c.phase>>11) < beyond*(1<<53), float64(beyond*seconds)
	if !late {
		c.count(s)
	}
	c.time -= carried
	c.finish()
	if c.room, c.time = c.room+c.pace.Quantum, carried; late {
		c.count(s)
	}
}

func (c *packetCounter) count(s step) {
	n := c.open.of(s)
	if *n == 0 {
		c.kinds = append(c.kinds, s)
	}
	*n, c.last = *n+1, s
}

// finish closes the open quantum. Its last packet is taken to lead back to its first, so
// a class's chain enters each group as often as it leaves, and keeps the class's sizes.
func (c *packetCounter) finish() {
	steps := &c.steps[c.pace.Add(max(0, c.time))]
	if len(c.kinds) == 0 {
		return
	}
	*steps.of(c.last)--
	c.last.next = c.kinds[0].group
	*steps.of(c.last)++
	for _, s := range c.kinds {
		*steps.of(s) += *c.open.of(s)
		*c.open.of(s) = 0
	}
	c.kinds = c.kinds[:0]
}

// model returns the model with at most so many classes of anything.
func (c *packetCounter) model(classes int) Multiscale {
	pace, quanta := c.pace.Model(classes)
	m := Multiscale{Version: multiscaleVersion, Quantum: c.pace.Quantum, Blocks: pace.Blocks, BlockClasses: pace.Classes}
	for _, l := range pace.Levels {
		m.Levels = append(m.Levels, MultiscaleLevel(l))
	}
	for group, g := range c.groups {
		var gaps []int
		gaps, g.Gaps, _ = cascade.Merge(c.gaps[group][:], classes)
		g.Steps = cascade.Rows(slices.Max(quanta)+1, len(g.Gaps), len(c.groups), func(add func(row, gap, next int, count int64)) {
			for class := range c.steps {
				for gap, counts := range &c.steps[class][group] {
					for next, n := range counts[:len(c.groups)] {
						add(quanta[class], gaps[gap], next, n)
					}
				}
			}
		})
		m.Groups = append(m.Groups, g)
	}
	return m
}
