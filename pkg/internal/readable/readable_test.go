package readable

import "testing"

func TestQuantity(t *testing.T) {
	for want, got := range map[string]string{
		"11.06 µs": Quantity(0.011062e-3, "s", 4), "1 ms": Quantity(0.001, "s", 4), "0 s": Quantity(0, "s", 4),
		"2.488 Gbit/s": Quantity(48*51.84e6, "bit/s", 4), "16 kB": Quantity(16000, "B", 15), "0.5 B": Quantity(0.5, "B", 4),
		"−123,457 packets": Quantity(-123456.7, "packets", 3), "1.5e-33": Quantity(1.5e-33, "", 4), "0.3": Quantity(0.1+0.2, "", 12),
	} {
		if got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}
