package grid

import (
	"lindley/pkg/internal/study/result"
	"lindley/pkg/queue"
	"lindley/pkg/table"
)

// Identity is the leading columns of a row, before the swept keys.
type Identity [numIdentity]table.Value

// The columns of an Identity.
const (
	ScenarioColumn = iota
	CellColumn
	SourceColumn
	QueueColumn
	EngineColumn
	ReplicationColumn
	SeedColumn
	StandInColumn
	SpeedColumn
	LoadColumn
	BufferPacketsColumn
	BufferBytesColumn
	numIdentity
)

// IdentityColumns declares the columns of an Identity.
var IdentityColumns = [numIdentity]table.Column{
	ScenarioColumn:      result.Word("scenario", "Name of the scenario."),
	CellColumn:          result.Key(result.Word("cell_id", "Hash of the cell's definition, the same in every replication.")),
	SourceColumn:        result.Key(result.Word("source", "Name of the source.")),
	QueueColumn:         result.Word("queue", "Name of the queue."),
	EngineColumn:        result.Word("engine", "Name of the engine."),
	ReplicationColumn:   result.Key(result.Count("replication", "", "Number of the replication, from 0.")),
	SeedColumn:          result.Key(result.Count("seed", "", "The scenario's seed.")),
	StandInColumn:       result.Flag("stand_in", "Whether the row derives from a stand-in for a missing trace."),
	SpeedColumn:         result.Number("link_bps", "bit/s", "Speed of the link."),
	LoadColumn:          result.Number("load", "", "The source's nominal bit rate over the link's speed."),
	BufferPacketsColumn: result.Count("queue_buffer_packets", "packets", "The buffer's limit, if it is in packets."),
	BufferBytesColumn:   result.Count("queue_buffer_bytes", "B", "The buffer's limit, if it is in bytes."),
}

// Identity returns what the scenario alone says of a source's row or, if c is
// not nil, of a cell's.
func (g *Grid) Identity(s *Source, c *Cell) (id Identity) {
	id[ScenarioColumn], id[SourceColumn], id[SeedColumn] = table.Text(g.Name), table.Text(s.Name), table.Int(s.Seed)
	if c == nil {
		return id
	}
	id[CellColumn], id[EngineColumn] = table.Text(c.Name()), table.Text(c.Engine.Name)
	if c.Link.Speed > 0 {
		id[SpeedColumn] = table.Float(c.Link.Speed)
	} else if c.Link.Load > 0 {
		id[LoadColumn] = table.Float(c.Link.Load)
	}
	if c.Queue != nil {
		id[QueueColumn] = table.Text(c.Queue.Name)
		id.SetLimit(c.Queue.Buffer().Limit)
	}
	return id
}

// SetLimit fills the buffer's columns.
func (id *Identity) SetLimit(l queue.Limit) {
	id[BufferPacketsColumn], id[BufferBytesColumn] = table.Value{}, table.Value{}
	if l.Packets > 0 {
		id[BufferPacketsColumn] = table.Int(l.Packets)
	} else if l.Bytes > 0 {
		id[BufferBytesColumn] = table.Int(l.Bytes)
	}
}

// Layout is the columns of one table of a grid.
type Layout struct {
	*result.Table
	// All is every column: those of Identity, those of Swept, and the table's own.
	All []table.Column
	// Identity indexes an Identity, and Swept the grid's Swept.
	Identity, Swept []int
}

// Layout returns the columns of a table.
func (g *Grid) Layout(t *result.Table) *Layout {
	l := &Layout{Table: t}
	for i, column := range IdentityColumns {
		ofSource := i == SourceColumn || i == ReplicationColumn || i == SeedColumn || i == StandInColumn
		inScope := i == ScenarioColumn || t.Scope == result.PerCell || t.Scope == result.PerSource && ofSource
		if inScope && (!t.Pooled || i != ReplicationColumn) {
			l.Identity, l.All = append(l.Identity, i), append(l.All, column)
		}
	}
	for i, swept := range g.Swept {
		if t.Scope == result.PerCell || t.Scope == result.PerSource && !swept.OfCell {
			l.Swept, l.All = append(l.Swept, i), append(l.All, swept.Column)
		}
	}
	l.All = append(l.All, t.Columns...)
	return l
}

// Row appends the values of a row, given those of all swept columns and its own.
func (l *Layout) Row(to table.Row, id *Identity, swept, own table.Row) table.Row {
	for _, i := range l.Identity {
		to = append(to, id[i])
	}
	for _, i := range l.Swept {
		to = append(to, swept[i])
	}
	return append(to, own...)
}

// Absent returns why a run cannot have a table, or "" if it may.
func (g *Grid) Absent(t *result.Table) string {
	switch t {
	case result.Traffic, result.ACF, result.Hurst, result.HurstPoints:
		if g.Analysis == nil {
			return "it needs an [analysis] table"
		}
	case result.Series:
		if g.Analysis == nil || g.Analysis.Window == 0 {
			return "it needs window in [analysis]"
		}
	case result.PacketFates:
		if g.Analysis == nil || !g.Analysis.Packets {
			return "it needs packets in [analysis]"
		}
	case result.Bursts, result.Talkers:
		if g.Analysis == nil || g.Analysis.Bursts == 0 {
			return "it needs bursts in [analysis]"
		}
	case result.Envelope:
		if g.Analysis == nil || !g.Analysis.Envelope {
			return "it needs envelope in [analysis]"
		}
	case result.Hops:
		if !g.HasHops && g.Sources != nil {
			return "it needs [[hop]]"
		}
	case result.Voice:
		if g.Voice == nil {
			return "it needs a [voice] table"
		}
	case result.Ranking:
		if g.Compare == nil {
			return "it needs a [compare] table"
		}
	case result.Capacity, result.CapacitySummary, result.CapacityParts:
		if g.Capacity == nil {
			return "it needs a [capacity] table"
		}
	}
	return ""
}
