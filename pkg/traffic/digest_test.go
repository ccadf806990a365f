package traffic

import (
	"encoding/binary"
	"hash/fnv"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"testing"

	"lindley/pkg/queue"
)

// pinned is a model, and the digest of its packets. A digest is no theory: it is
// what one processor gave, which all must give. A change to one changes users' results.
type pinned struct {
	digest uint64
	model  Model
}

func pinnedModels(t *testing.T) []pinned {
	length := Length{Packets: 20_000}
	slotted := Slotted{Length: length}
	bursts := sourceOf(t, "bursts", MMPP{
		Rates: []float64{9000, 0, 300}, Transitions: [][]float64{{0, 20, 10}, {15, 0, 0}, {0, 3, 0}}, Size: IMIX{}, Length: length,
	})
	trace := recorded(t, "trace", packetsOf(t, bursts, Run{}))
	renewal := func(gap, size Distribution) Model { return Renewal{Gap: gap, Size: size, Length: length} }
	return []pinned{
		{0xece43f21c753c5c1, bursts.Model},
		{0x7a6702d69c24b6c6, renewal(Exponential{3}, Binomial{40, 1500, 300})},
		{0x14da6091235186f0, renewal(Gamma{3, 1}, Geometric{Mean: 200})},
		{0xe66666b95f5496a8, renewal(Gamma{3, 4}, Geometric{40, 1500, 900})},
		{0x15ac7c00e9a7d9fc, renewal(Gamma{3, 30}, TriangularUp{40, 1500})},
		{0x134ee3a816fda7b0, renewal(LogNormal{3, 5}, Uniform{40, 1500})},
		{0x76e8083bc6673c48, renewal(Pareto{Shape: 1.4, Mean: 3}, Tabulated{[]float64{64, 1500}, []float64{0.3, 0.7}})},
		{0xf705a8ef55e80bef, renewal(Pareto{Shape: 0.8, Mean: 3, Max: 500}, Constant{64})},
		{0xb18ec4e88ae81f6e, renewal(TruncatedExponential{0, 6, 2.999}, LogNormal{500, 300})},
		{0xb1e62e045d12c266, renewal(TriangularDown{1, 9}, Empirical{trace})},
		{0xd88f6147c88b954e, Renewal{Fit: trace}},
		{0x1211b14289312207, Poisson{Fit: trace}},
		{0x3d7de0b853eda72d, MAP{D0: [][]float64{{-5.5, 0.5}, {0.25, -1.25}}, D1: [][]float64{{4, 1}, {0, 1}}, Length: length,
			Size: PhaseType{[]float64{0.7, 0.3}, [][]float64{{-3, 1}, {0.2, -1}}, 700}}},
		{0xb1c7767a198242c2, MMPP{Fit: trace}},
		{0x5da69822ae1d93d8, ParetoOnOff{Fit: trace}},
		{0x4938ce778fe1711f, Bernoulli{Fit: trace}},
		{0x0fd00507c379f251, FGN{Fit: trace, Slotted: Slotted{Mean: 0.5}}},
		{0x17397219edf72cd2, FBM{Fit: trace}},
		{0xa669c1f46ac2e659, Wang{Fit: trace}},
		{0xa20bf061bd37f765, CleggDodson{Fit: trace}},
		{0x970adfd364bdb7cd, MannevillePomeau{Fit: trace}},
		{0x50b42fcef7d35b12, MannevillePomeau{Hurst: 0.8, Slotted: slotted}},
		{0x406d3c31ddee3f51, ArrowsmithBarenco{Fit: trace, Off: memoryless}},
		{0x99961a267f50d240, VoIP{Erlangs: 20, MaxCalls: 22, Holding: 5, Length: length}},
		{0x016481bba4b722d0, Geo{Offered: 0.8, Size: Geometric{1, 100, 20}, Length: length}},
		{0x83b5713305bc4f6f, OnOffBatch{OnChain: Wang{}, Batch: []float64{0, 0.7, 0.3}, Length: length}},
		{0x50df524cde5742fb, DMMP{Transitions: [][]float64{{0.9, 0.07, 0.03}, {0.2, 0.7, 0.1}, {0.3, 0.3, 0.4}}, Arrivals: [][]float64{{1}, {0.5, 0.5}, {0, 0.4, 0.6}}, Length: length}},
		{0x3c79f7f53ef56528, Digitised{Of: trace}},
		{0x7aaa47f49da04901, Shuffle{Of: trace, Block: Block{Duration: 0.1}}},
		{0x1d65fb3a2d939765, Merge{Of: []*Source{bursts}, Copies: 3}},
		{0xa16c4afdeda6feb8, Departures{Of: trace, Link: &Link{Load: 0.5}, Queue: queue.FIFO{Buffer: queue.Buffer{Limit: queue.Limit{Packets: 50}, Overflow: "red"}}}},
		{0xa996ead5e6b29b64, Multiscale{Fit: trace}},
		{0x6213159a5ee9b3cb, Scale{trace, 2.6, "overlay"}},
		{0x6cd3c6366409c78b, Scale{trace, 2.6, "faster"}},
		{0x294be3e5e609c907, Scale{trace, 2.6, "larger"}},
	}
}

func TestSamePacketsEverywhere(t *testing.T) {
	covered := map[string]bool{}
	for i, p := range pinnedModels(t) {
		all, digest := packetsOf(t, sourceOf(t, "model", p.model), Run{}), fnv.New64a()
		for _, column := range []any{all.Gap, all.Size, all.Class, all.Dest} {
			if err := binary.Write(digest, binary.LittleEndian, column); err != nil {
				t.Fatal(err)
			}
		}
		if digest.Sum64() != p.digest {
			t.Errorf("model %d, a %T, has the digest %#016x, want %#016x", i, p.model, digest.Sum64(), p.digest)
		}
		covered[reflect.TypeOf(p.model).Name()] = true
	}
	files, _ := filepath.Glob("*.go") // the pattern is sound
	for _, file := range files {
		text, err := os.ReadFile(file)
		if err != nil {
			t.Fatal(err)
		}
		for _, found := range regexp.MustCompile(`(?m)^func \(\w+ (\w+)\) Build\(\)`).FindAllSubmatch(text, -1) {
			if !covered[string(found[1])] {
				t.Errorf("%s has no pinned digest; add one", found[1])
			}
		}
	}
}
