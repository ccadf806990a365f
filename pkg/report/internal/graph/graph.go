// Package graph lays out a chart as small multiples, and draws it on the canvases
// of gonum/plot. It does without plot.Plot, whose legend lies over the data,
// whose panels cannot share axes, and which loads twelve fonts at start-up.
package graph

// Scale says how an axis is spaced.
type Scale string

// The scales. Any other value chooses between them from the data.
const (
	Linear Scale = "linear"
	Log    Scale = "log"
)

// Chart is a grid of panels under one legend.
type Chart struct {
	Title string // for screen readers; it is not drawn
	// Warning is drawn above everything else, if it is not empty.
	Warning string
	X, Y    Axis
	// Categories turns the chart on its side: X is then an index into them, and
	// they run down the left.
	Categories []string
	Legend     []Entry
	Panels     []Panel
	// Width is in points. If it is zero, it follows from the number of panels.
	Width float64
}

// Axis describes one axis of every panel.
type Axis struct {
	Label, Unit string
	Scale       Scale
	// Free gives each panel its own range.
	Free bool
	// Zero keeps zero in the range of a linear scale.
	Zero bool
	// Floor hides what lies below it on a log scale.
	Floor float64
}

// Entry is one item of the legend.
type Entry struct {
	Label string
	Style Style
}

// Panel is one pair of axes.
type Panel struct {
	Title string
	Lines []Line
	Marks []Mark
}

// Line is a series of points in order of X.
type Line struct {
	Points []Point
	Style  Style
	Shape  Shape
}

// Point is a value, and the band around it. What is unknown is NaN.
type Point struct{ X, Y, Low, High float64 }

// Shape says how a line's points are joined.
type Shape int

// The shapes.
const (
	Marked  Shape = iota // a line, with markers where there is room
	Plain                // a line alone
	Steps                // each value holds until the next
	Scatter              // markers alone
	Level                // one value, across the whole panel
	Guide                // a line alone, which is cut off at the range of the others
	Bar                  // in a chart with categories, a bar from Low to High
)
