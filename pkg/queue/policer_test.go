package queue_test

import (
	"strings"
	"testing"

	"lindley/pkg/packet"
	"lindley/pkg/queue"
)

// A byte's token takes three ticks, and every gap is a multiple of that.
func TestPolicerAgreesWithABucketOfWholeTokens(t *testing.T) {
	const burst = 10
	d := queue.Policer{Rate: 8 / threeTicks.Seconds(), Burst: burst}
	b, tokens, drops := tiedClasses(4, 5000), burst, 0
	for i, o := range serve(t, d, linkSpeed, b) {
		tokens = min(burst, tokens+int(b.Gap[i]/threeTicks))
		if conforms := tokens >= int(o.Size); o.Refused == conforms {
			t.Fatalf("with %d tokens, a packet became %+v", tokens, o)
		} else if conforms {
			tokens -= int(o.Size)
		} else {
			drops++
		}
	}
	if drops < 500 || drops > 4500 {
		t.Errorf("%d packets were dropped, which tests little", drops)
	}
}

func TestPolicerHoldsNothingBack(t *testing.T) {
	d := queue.Policer{Rate: 1e6, Burst: 1500}
	for i, o := range serve(t, d, d.PeakRate(), steady(100, 6*packet.Millisecond, 1500)) {
		if o.Wait != 0 || o.Refused != (i%2 == 1) {
			t.Fatalf("packet %d became %+v", i, o)
		}
	}
}

func TestATokenBucketWithoutRoomPointsToThePolicer(t *testing.T) {
	if err := new(queue.Limit).UnmarshalText([]byte("0 packets")); err == nil || !strings.Contains(err.Error(), `"policer"`) {
		t.Errorf("the error is %v", err)
	}
	if caveat := queue.Caveat(queue.TokenBucket{Buffer: plainBuffers["one packet"]}); !strings.Contains(caveat, `"policer"`) {
		t.Errorf("the caveat is %q", caveat)
	}
}
