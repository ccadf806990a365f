// Package scenarios holds the shipped studies, so that they travel in the program.
package scenarios

import "embed"

// Files holds each scenario as NAME.toml.
//
//go:embed *.toml
var Files embed.FS
