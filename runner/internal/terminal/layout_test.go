package terminal

import (
	"math/rand/v2"
	"strings"
	"testing"
)

func TestAnyTableFitsTheScreenAndKeepsItsValues(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 200 {
		l := &layout{labels: 1 + random.IntN(8), lines: make([][]string, 3)}
		values := 1 + random.IntN(8)
		for i := range l.lines {
			for range l.labels {
				l.lines[i] = append(l.lines[i], strings.Repeat([]string{"a", "語", "é"}[random.IntN(3)], 1+random.IntN(50)))
			}
			for range values {
				l.lines[i] = append(l.lines[i], "12.34 Mbit/s")
			}
		}
		var out strings.Builder
		l.print(&out, "Title")
		for line := range strings.Lines(out.String()) {
			if strings.HasPrefix(line, "  ") && span(strings.TrimSuffix(line, "\n")) > screen {
				t.Fatalf("too wide:\n%s", &out)
			}
		}
		if strings.Count(out.String(), "12.34 Mbit/s") != 3*values {
			t.Fatalf("a value is lost:\n%s", &out)
		}
	}
}

func TestWrapKeepsAFigureWithItsUnit(t *testing.T) {
	var out strings.Builder
	wrap(&out, "  * ", strings.Repeat("x", 72)+" 10 ms at load = 0.5")
	if want := "  * " + strings.Repeat("x", 72) + "\n    10 ms at load = 0.5\n"; out.String() != want {
		t.Errorf("got %q", &out)
	}
}
