package queue_test

import (
	"math"
	"reflect"
	"testing"

	"lindley/pkg/internal/testkit"
	"lindley/pkg/packet"
	"lindley/pkg/queue"
	"lindley/pkg/trace"
)

func TestFIFOAgreesWithBank(t *testing.T) {
	for _, buffer := range plainBuffers {
		for seed := uint64(0); seed < 10 && buffer.Plain(); seed++ {
			compareWithBank(t, buffer, linkSpeed, tiedClasses(seed, 3000))
		}
	}
}

func TestFIFOAgreesWithBankOnBellcore(t *testing.T) {
	b := bellcorePackets(t)
	for _, limit := range []queue.Limit{{}, {Packets: 20}, {Bytes: 16000}} {
		compareWithBank(t, queue.Buffer{Limit: limit}, 2e6, b)
	}
}

func compareWithBank(t *testing.T, buffer queue.Buffer, speed float64, b *packet.Batch) {
	t.Helper()
	bank, err := queue.NewBank([]queue.Lane{{Speed: speed, Limit: buffer.Limit, Truncate: buffer.Overflow == "truncate"}})
	if err != nil {
		t.Fatal(err)
	}
	var arrivals queue.Arrivals
	arrivals.Load(b)
	bank.Offer(&arrivals)
	tally := new(queue.Tally)
	for _, o := range serve(t, queue.FIFO{Buffer: buffer}, speed, b) {
		tally.Add(&o)
	}
	got, want := reflect.ValueOf(tally.Result()), reflect.ValueOf(bank.Finish()[0])
	for i := range got.NumField() {
		x, y := got.Field(i), want.Field(i)
		if x.CanInt() && x.Int() != y.Int() || x.CanFloat() && !(math.Abs(x.Float()-y.Float()) <= 1e-9*y.Float()) {
			t.Errorf("%+v: %s is %v, and the Bank's is %v", buffer, got.Type().Field(i).Name, x, y)
		}
	}
}

func bellcorePackets(t *testing.T) *packet.Batch {
	t.Helper()
	r, err := trace.Open([]string{testkit.Shared(t, "traces/BC-pAug89.TL")}, trace.Options{})
	if err != nil {
		t.Fatal(err)
	}
	b, err := packet.Collect(r)
	if err != nil {
		t.Fatal(err)
	}
	return b
}
