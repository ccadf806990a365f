package report

import (
	"bytes"
	"cmp"
	_ "embed"
	"html/template"
	"slices"

	"lindley/pkg/internal/study/result"
	"lindley/pkg/table"
)

var (
	//go:embed page.html
	pageTemplate string
	//go:embed page.css
	pageStyle string
)

// page is all that report.html shows.
type page struct {
	table.Metadata
	Title    string
	StandIn  bool
	Badges   []badge
	Checks   []check
	Reasons  []string
	Sections []part
	Files    []string
}

// part is a section of the page.
type part struct {
	ID, Title string
	Pictures  []picture
	Listings  []*listing
}

func newPage(s *study, g *gallery) *page {
	p := &page{Metadata: s.Metadata, Title: cmp.Or(s.Scenario, "Results"), Checks: s.checks()}
	p.Badges, p.Reasons, p.StandIn = s.outcomes()
	p.Badges = append(checkBadges(p.Checks), p.Badges...)
	p.StandIn = p.StandIn || slices.ContainsFunc(s.Inputs, func(in table.Input) bool { return in.StandIn })
	for _, name := range s.Tables() {
		p.Files = append(p.Files, name+"."+string(s.Format))
	}
	add := func(id, title string, designs []*design, listings ...*listing) {
		section := part{ID: id, Title: title, Listings: slices.DeleteFunc(listings, func(l *listing) bool { return l == nil })}
		for _, d := range designs {
			section.Pictures = append(section.Pictures, g.draw(d))
		}
		if len(section.Pictures)+len(section.Listings) > 0 {
			p.Sections = append(p.Sections, section)
		}
	}
	// Declared figures come first, so that they get the file names that they ask for.
	add("figures", "The study's figures", s.declaredFigures())
	add("ranking", "Which model queues like the reference", s.rankingFigures(), s.list(result.Ranking.Name, "Ranking"))
	add("capacity", "What the target needs", s.capacityFigures(), s.list(result.Capacity.Name, "Capacity"))
	add("queueing", "Queueing", s.gridFigures(s.cellTable()),
		cmp.Or(s.list(result.Summary.Name, "Means of each cell"), s.list(result.Cells.Name, "Cells")))
	add("classes", "Classes", s.gridFigures(result.Classes.Name), s.list(result.Classes.Name, "Each class"))
	distributions := s.distributions()
	add("tails", "Tails", s.tailFigures(distributions, true))
	add("series", "Over time", s.seriesFigures())
	add("traffic", "Traffic", s.tailFigures(distributions, false),
		s.list(result.Traffic.Name, "Statistics of each source"), s.list(result.Fits.Name, "Fitted parameters"))
	add("correlation", "Correlation", s.acfFigures())
	add("hurst", "Long-range dependence", s.hurstFigures(), s.list(result.Hurst.Name, "Hurst estimates"))
	p.promote(s.mostChecked())
	return p
}

// mostChecked returns the section on the table that over half the checks read, if there is one.
func (s *study) mostChecked() string {
	sections := map[string]string{"classes": "classes", "series": "series", "acf": "correlation", "hurst": "hurst"}
	checks := s.load(result.Checks.Name, nil, "table")
	for _, name := range checks.column("table").words {
		if 2*checks.having("table", name).rows > checks.rows {
			return sections[name]
		}
	}
	return ""
}

// promote moves a section ahead of all but those that the scenario asked for outright.
func (p *page) promote(id string) {
	rank := func(section part) int {
		return -slices.Index([]string{id, "capacity", "ranking", "figures"}, section.ID)
	}
	slices.SortStableFunc(p.Sections, func(a, b part) int { return rank(a) - rank(b) })
}

func (p *page) render() ([]byte, error) {
	t, err := template.New("page").Funcs(template.FuncMap{
		"style": func() template.CSS { return template.CSS(pageStyle) },   //nolint:gosec // our own file
		"svg":   func(b []byte) template.HTML { return template.HTML(b) }, //nolint:gosec // its text was escaped as it was drawn
	}).Parse(pageTemplate)
	if err != nil {
		return nil, err
	}
	var b bytes.Buffer
	err = t.Execute(&b, p)
	return b.Bytes(), err
}
