package traffic

import "lindley/pkg/internal/param"

// IMIX is the simple Internet mix of IP packet sizes: 40, 576 and 1500 bytes in
// the proportions 7:4:1.
type IMIX struct{}

var imix = tally{40: 7, 576: 4, 1500: 1}.law()

func (IMIX) resolve(u use) (*law, error) {
	if u != asSize {
		return nil, param.Errorf("dist", `"imix" is a mix of packet sizes, so it cannot give a %s; use "table"`, u.noun)
	}
	return imix, nil
}
