// Package fused holds the fault that a test looks for, to show that it would be found.
package fused

// Line is fused on arm64.
func Line(a, x, b float64) float64 { return a*x + b }
