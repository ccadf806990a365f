package tape

import (
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"testing"

	"lindley/pkg/packet"
	"lindley/pkg/traffic"
)

// varied returns batches of every width of column and unit of gap, some spoilt by one value.
func varied(classed bool) (batches []*packet.Batch) {
	r := rand.New(rand.NewPCG(1, 2))
	for range 300 {
		b := new(packet.Batch)
		unit, most := []packet.Time{1, 125, 1e3, 8e3, 1e6}[r.IntN(5)], int64(1)<<r.IntN(40)
		sizes, classes, dests := uint32(1)<<r.IntN(31), 1<<r.IntN(17), uint32(1)<<r.IntN(32)
		for range 1 + r.IntN(200) {
			if b.Add(unit*packet.Time(r.Int64N(most)), r.Uint32N(sizes)); classed {
				b.Class, b.Dest = append(b.Class, uint16(r.IntN(classes))), append(b.Dest, r.Uint32N(dests))
			}
		}
		if r.IntN(3) == 0 {
			b.Gap[r.IntN(b.Len())] = []packet.Time{1, 999, 1e3 << 32, packet.MaxGap}[r.IntN(4)]
		}
		batches = append(batches, b)
	}
	return batches
}

func TestPacketsComeBackFromMemoryAndFromDisk(t *testing.T) {
	t.Setenv("TMPDIR", t.TempDir())
	for _, memory := range []int64{0, 20_000, 1 << 30} {
		for _, classed := range []bool{false, true} {
			shelf, want := &Shelf{Memory: memory}, new(packet.Batch)
			tape := shelf.New(0)
			for _, b := range varied(classed) {
				tape.add(b, nil)
				want.Append(b)
			}
			if got, err := packet.Collect(tape.Play(nil)); err != nil || tape.Lost() || !reflect.DeepEqual(got, want) {
				t.Errorf("with %d bytes of memory, other packets came back (%v)", memory, err)
			}
			if held := shelf.held.Load(); held > memory || (shelf.end == 0) != (memory == 1<<30) {
				t.Errorf("with %d bytes of memory, %d are held and %d written", memory, held, shelf.end)
			}
			err := shelf.Close()
			if left, _ := os.ReadDir(os.TempDir()); err != nil || len(left) > 0 {
				t.Errorf("closing left %v (%v)", left, err)
			}
		}
	}
}

func TestLabelsBecomeClasses(t *testing.T) {
	classes := make([]uint16, 70_001)
	classes[3], classes[70_000] = 1, 2
	tape := (&Shelf{Memory: 1000}).New(0)
	b := &packet.Batch{Gap: []packet.Time{0, 5, 6}, Size: []uint32{1, 2, 3}, Dest: []uint32{9, 8, 7}}
	tape.add(b, []uint32{70_000, 0, 3})
	b.Class = []uint16{2, 0, 1}
	if got, err := packet.Collect(tape.Play(classes)); err != nil || !reflect.DeepEqual(got, b) {
		t.Errorf("got %v (%v), want %v", got, err, b)
	}
}

func TestNanosecondsTakeSixBytesAPacket(t *testing.T) {
	var b packet.Batch
	for i := range packet.BatchSize {
		b.Add(packet.Time(i)*7001*packet.Nanosecond, 1500)
	}
	if _, data := pack(nil, &b, nil, 0); len(data) != 6*b.Len() {
		t.Errorf("%d packets take %d bytes", b.Len(), len(data))
	}
}

func TestACachedSourceIsComputedOnceUnlessThereIsNoRoom(t *testing.T) {
	t.Setenv("TMPDIR", filepath.Join(t.TempDir(), "absent"))
	t.Setenv("TMP", os.TempDir())
	for memory, wantOpened := range map[int64]int{1 << 20: 2, 100: 2 + 6} {
		opened, batches := 0, varied(true)
		source := &traffic.Source{Random: true, Stream: func(d traffic.Draw) (packet.Stream, error) {
			opened++
			return packet.Replay(batches[d.Replication]), nil
		}}
		shelf := &Shelf{Memory: memory}
		shelf.Cache(source)
		for i := range 6 {
			stream, _ := source.Open(traffic.Run{Replication: i % 2})
			if got, err := packet.Collect(stream); err != nil || !reflect.DeepEqual(got, batches[i%2]) {
				t.Errorf("with %d bytes of memory, other packets came back (%v)", memory, err)
			}
		}
		if opened != wantOpened {
			t.Errorf("with %d bytes of memory it was computed %d times, want %d", memory, opened, wantOpened)
		}
	}
}
