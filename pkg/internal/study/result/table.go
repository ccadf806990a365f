package result

import "lindley/pkg/table"

// Scope says what a table's rows belong to, and so which columns lead them.
type Scope int

// The scopes of a table.
const (
	// PerRun rows start with scenario.
	PerRun Scope = iota
	// PerSource rows start with scenario, source, replication, seed, stand_in
	// and the swept keys of sources.
	PerSource
	// PerCell rows start with the columns of cells from scenario to the last
	// swept key.
	PerCell
)

// Table declares one result table.
type Table struct {
	Name, Help string
	Scope      Scope
	// Pooled tables combine replications, and have no column of that name.
	Pooled bool
	// Columns are the table's own, which follow those of its scope.
	Columns []table.Column
}

// Number declares a float64 column.
func Number(name, unit, help string) table.Column {
	return table.Column{Name: name, Type: table.Float64, Unit: unit, Help: help}
}

// Count declares an int64 column.
func Count(name, unit, help string) table.Column {
	return table.Column{Name: name, Type: table.Int64, Unit: unit, Help: help}
}

// Word declares a string column.
func Word(name, help string) table.Column {
	return table.Column{Name: name, Type: table.String, Help: help}
}

// Flag declares a bool column.
func Flag(name, help string) table.Column {
	return table.Column{Name: name, Type: table.Bool, Help: help}
}

// Key marks a column as one that tells rows apart.
func Key(c table.Column) table.Column {
	c.Key = true
	return c
}

// Tables lists every table, in the order of the docs.
var Tables = []*Table{
	Cells, Summary, Checks, Classes, Hops, Voice, Series, PacketFates, Distributions, Bursts, Talkers,
	Traffic, ACF, Hurst, HurstPoints, Envelope, Fits, Ranking, Capacity, CapacitySummary, CapacityParts,
}

// Named returns the table of a name, or nil.
func Named(name string) *Table {
	for _, t := range Tables {
		if t.Name == name {
			return t
		}
	}
	return nil
}
