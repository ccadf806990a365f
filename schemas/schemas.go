// Package schemas holds the JSON Schema of a scenario, so that it travels in the program.
package schemas

import _ "embed" // for the directive below

// Scenario is the JSON Schema of a scenario.
//
//go:embed scenario.schema.json
var Scenario string
