package experiment

import (
	"errors"
	"fmt"
	"slices"

	"lindley/pkg/internal/study/grid"
)

// pinned returns a word for the scenario and one for each file that has been read,
// each with what to say if it was not expected.
func (p *plan) pinned() map[string]error {
	pin := func(h grid.Hash) string { return fmt.Sprintf("%016x", h.Sum()) }
	all := map[string]error{scenarioID(&p.grid.Origin): fmt.Errorf("%s has changed since it was submitted", p.grid.File)}
	for hash, t := range p.provenance.Traces {
		fault := fmt.Errorf("%s holds other packets here than it did when it was submitted", t.Path)
		if t.StandIn {
			fault = fmt.Errorf("%s was there when it was submitted, and is not found here", t.Path)
		}
		all[pin(grid.NewHash().Number(hash).Text(t.Fingerprint))] = fault
	}
	return all
}

func (p *plan) pins() (pins []string) {
	for pin := range p.pinned() {
		pins = append(pins, pin)
	}
	slices.Sort(pins)
	return pins
}

// checkPins refuses a scenario or data other than those that were validated.
func (p *plan) checkPins() error {
	if len(p.Pins) == 0 {
		return nil
	}
	found, own := p.pinned(), scenarioID(&p.grid.Origin)
	for _, pin := range p.Pins {
		delete(found, pin)
	}
	fault := found[own] // after which its sources are others too
	if fault == nil {
		for _, err := range found {
			fault = errors.Join(fault, err)
		}
	}
	if fault == nil {
		return nil
	}
	return &InputError{fmt.Errorf("%w; put the same files at the same paths on every node, and submit again", fault)}
}
