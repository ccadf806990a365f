package findings

import (
	"fmt"
	"math"
	"slices"

	"lindley/pkg/table"
)

// observation is how one point fares under a check.
type observation struct {
	// value is NaN for text, and where there is none.
	value float64
	// margin orders points by how near they are to failing. One with a complaint fails.
	margin    float64
	complaint string
	// lacking is set if there was nothing to hold to the bounds.
	lacking, unresolved bool
	excuse
}

func (c *Check) numeric() bool { return c.Column.Type != table.String && c.Column.Type != table.Bool }

// subject names what is held to the bounds.
func (c *Check) subject() string {
	if c.Versus != nil {
		return "the ratio of " + c.Column.Name
	}
	return c.Column.Name
}

func (c *Check) observe(p *point, pairs *pairing) observation {
	o := observation{value: math.NaN(), unresolved: p.unresolved, excuse: excuse{p.StandIn, p.Foreign}}
	lack := func(complaint string) observation {
		o.margin, o.complaint, o.lacking = math.Inf(-1), complaint, true
		return o
	}
	if !c.numeric() {
		if i := slices.IndexFunc(p.values, func(v table.Value) bool { return v != c.Value }); i >= 0 {
			o.margin, o.complaint = -1, fmt.Sprintf("%s is %q, not %q", c.Column.Name, p.values[i], c.Value)
		}
		return o
	}
	x := p.mean()
	if c.Versus != nil {
		partner, err := pairs.partner(p)
		if err != nil {
			return lack(err.Error())
		}
		o.add(partner.StandIn, partner.Foreign)
		o.unresolved = o.unresolved || partner.unresolved
		y := partner.mean()
		if math.IsNaN(y) || y == 0 && x == 0 {
			return lack("the row to divide by has no " + c.Column.Name + " other than 0" + partner.why)
		}
		x /= y
	}
	if math.IsNaN(x) {
		return lack(c.Column.Name + " has no value" + p.why)
	}
	o.value = x
	o.margin, o.complaint = c.bound(x, c.subject())
	return o
}

// bound holds a number to the bounds. Between a min and a max that are not negative,
// nearness is a matter of factors: 3 is nearer to 4 than 1 is to 0.25.
func (c *Check) bound(x float64, what string) (margin float64, complaint string) {
	switch {
	case math.IsInf(x, 0) && x >= c.Min && x <= c.Max:
		margin = math.MaxFloat64
	case c.Value.IsNull() && c.Min >= 0 && !math.IsInf(c.Max, 1) && x > 0:
		margin = min(x/c.Min, c.Max/x) - 1
	case c.Value.IsNull() && c.Min == 0 && c.Max > 0 && !math.IsInf(c.Max, 1) && x == 0:
		margin = math.MaxFloat64
	default:
		margin = min(x-c.Min, c.Max-x)
	}
	switch {
	case x < c.Min:
		complaint = fmt.Sprintf("%s is %.8g, below %.8g", what, x, c.Min)
	case x > c.Max:
		complaint = fmt.Sprintf("%s is %.8g, above %.8g", what, x, c.Max)
	}
	if math.IsNaN(margin) { // an infinite ratio, past its bound
		margin = math.Inf(-1)
	}
	return max(-math.MaxFloat64, min(margin, math.MaxFloat64)), complaint
}
