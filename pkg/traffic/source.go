// Package traffic generates packet streams from models, fits the models to
// other sources, and transforms one stream into another.
//
// A [Model] is a plain struct of parameters; a zero field is not given, and
// takes its fitted or default value. Building a model gives a [Source], which
// can be opened any number of times.
package traffic

import (
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"math/rand/v2"
	"sync"

	"lindley/pkg/packet"
	"lindley/pkg/queue"
)

// Model is a description of traffic.
type Model interface {
	// Build checks the parameters, fits those that are not given, and returns
	// the source. It leaves the model unchanged.
	Build() (*Source, error)
}

// Source is traffic that is ready to run. Once in use it does not change, and
// many goroutines may open it at once.
type Source struct {
	// Name and Seed select the source's random numbers. The caller of Build
	// sets them before the source is first opened.
	Name string
	Seed int64

	// Model is what the source was built from, as a value, with every fitted
	// and default parameter filled in. Exact solvers read it.
	Model Model
	// Fitted lists the parameters that fitting chose or derived.
	Fitted []Parameter

	// Notes are caveats that belong beside every result of the source.
	Notes []string
	// Random is set if runs differ from one another.
	Random bool

	// BitRate is the nominal rate in bit/s: a model's long-run mean, or the
	// rate of whatever it was fitted to or made from. It is 0 where a trace
	// has no duration.
	BitRate float64
	// Packets is roughly how many packets a stream holds, for planning.
	Packets float64
	// Memory is roughly how many bytes an open stream holds, those of the
	// sources that it reads included, where that exceeds a few batches.
	Memory int64

	// Gap, in seconds, and Size, in bytes, are the model's own moments. They
	// are nil where only measuring would tell.
	Gap, Size *Moments
	// Slots is nil unless packets arrive on a slotted clock.
	Slots *Slots
	// Classes and Destinations name the values of packet.Batch's Class and Dest.
	Classes, Destinations []string

	// Stream opens one realisation. Callers use Open.
	Stream func(Draw) (packet.Stream, error)

	measured sync.Once
	profile  *Profile
	failure  error
	memo     sync.Map // see memo.go
}

// Moments are the mean and variance of a quantity.
type Moments struct{ Mean, Variance float64 }

// Slots describes a slotted source. Its gaps are multiples of Length.
type Slots struct {
	Length packet.Time
	// Unit is the model's unit of work in bytes, one of which its natural link
	// serves in a slot.
	Unit uint32
	// LateArrivals is set if the model counts a slot's arrivals in the backlog
	// before any of them is served: Q' = max(0, Q-1) + A. Otherwise
	// Q' = max(0, Q+A-1).
	LateArrivals bool
}

// Speed returns the link speed, in bit/s, that serves one unit of work per slot.
func (s *Slots) Speed() float64 { return 8 * float64(s.Unit) / s.Length.Seconds() }

// Parameter is one fitted value.
type Parameter struct {
	Name  string // a key of the model where there is one, such as "size.mean"
	Value float64
	Unit  string
	Note  string // how it was obtained, or a caveat
}

// Run selects one realisation of a source. Copy 0 is the source itself.
type Run struct{ Replication, Copy int }

// Draw is what a source's Stream function is given: a Run to pass on to the
// sources that it reads, and its own random numbers.
type Draw struct {
	Run
	name string
	seed int64
}

// Rand returns a generator that depends only on the source's seed and name and
// on the run. Each call starts the same sequence afresh.
func (d Draw) Rand() *rand.PCG {
	key := sha256.Sum256(fmt.Appendf(nil, "%d %d %d %s", d.seed, d.Replication, d.Copy, d.name))
	return rand.NewPCG(binary.LittleEndian.Uint64(key[:]), binary.LittleEndian.Uint64(key[8:]))
}

// Port returns where a queue that the source feeds runs. A source without classes
// is one class, of its own name.
func (s *Source) Port(speed float64) queue.Port {
	if len(s.Classes) == 0 {
		return queue.Port{Speed: speed, Classes: []string{s.Name}}
	}
	return queue.Port{Speed: speed, Classes: s.Classes}
}

// Open returns the packets of one run. The same run always gives the same packets.
func (s *Source) Open(run Run) (packet.Stream, error) {
	return s.Stream(Draw{Run: run, name: s.Name, seed: s.Seed})
}

// Profile measures the source's first run. Only the first call reads packets.
func (s *Source) Profile() (*Profile, error) {
	s.measured.Do(func() {
		var stream packet.Stream
		if stream, s.failure = s.Open(Run{}); s.failure == nil {
			s.profile, s.failure = measure(stream)
		}
	})
	return s.profile, s.failure
}
