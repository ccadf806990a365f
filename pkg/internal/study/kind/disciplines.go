package kind

import (
	"reflect"

	"lindley/pkg/queue"
)

// Disciplines are the kinds of a [queue] table.
var Disciplines = &Family{Noun: "queue", Key: "discipline", Interface: reflect.TypeFor[queue.Discipline](), Default: "fifo", Named: true, Kinds: []Kind{
	of[queue.FIFO]("fifo", "First in, first out."),
	of[queue.Priority]("priority", "Strict priority between classes, without pre-emption."),
	of[queue.WFQ]("wfq", "Weighted fair queueing, on the exact virtual time of the fluid system."),
	of[queue.DRR]("drr", "Deficit round robin."),
	of[queue.CoDel]("codel", "Controlled delay (RFC 8289): a FIFO that drops from its head while waits stay long."),
	of[queue.FQCoDel]("fq_codel", "Flow queue CoDel (RFC 8290): a CoDel queue for each class, and a round robin that favours sparse ones."),
	of[queue.PIE]("pie", "Proportional integral controller enhanced (RFC 8033): a FIFO that drops arrivals at random to steer its delay."),
	of[queue.Policer]("policer", "A token bucket that drops at once what does not conform, in front of a FIFO."),
	of[queue.LeakyBucket]("leaky_bucket", "A shaper that drains at one rate."),
	of[queue.TokenBucket]("token_bucket", "A shaper that allows a burst above its rate."),
	of[queue.Intelligent]("intelligent", "The shaper of Clegg and Golanski, which picks its rate to suppress autocorrelation."),
}, Hints: map[string]string{"red": `is a drop policy of any discipline; write overflow = "red"`}}
