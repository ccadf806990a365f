package kind

import "lindley/pkg/internal/study/engine"

// Engines are the ways of answering a cell.
var Engines = []*engine.Solver{
	Lindley,
	&engine.Kingman,
	&engine.MG1,
	&engine.MM1K,
	&engine.MAPG1,
	&engine.ErlangB,
	&engine.GeoGX1K,
	&engine.OnOffBatch,
	&engine.DMMP,
	&engine.Norros,
}
