package report

import (
	"bytes"
	"cmp"
	_ "embed"
	"html/template"
	"slices"
	"strings"
	"sync"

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
	Findings []finding
	Badges   []badge
	Checks   []check
	// Failures names the checks that failed, and Caveats are those of the cells.
	Failures, Caveats []string
	Sections          []part
	Files             []string
}

// part is a section of the page.
type part struct {
	ID, Title string
	Pictures  []picture
	Listings  []*listing
}

func newPage(s *study, g *gallery) *page {
	p := &page{Metadata: s.Metadata, Title: cmp.Or(s.Scenario, "Results"), Checks: s.checks()}
	p.Badges, p.Caveats, p.StandIn = s.outcomes()
	p.Badges = append(checkBadges(p.Checks), p.Badges...)
	p.StandIn = p.StandIn || slices.ContainsFunc(s.Inputs, func(in table.Input) bool { return in.StandIn })
	if slices.ContainsFunc(s.Inputs, func(in table.Input) bool { return in.Foreign }) { // these speak of another trace
		p.Checks, p.Text = slices.DeleteFunc(p.Checks, func(c check) bool { return c.Status == "skipped" }), ""
	}
	for _, c := range p.Checks {
		if c.Status == "failed" {
			p.Failures = append(p.Failures, c.Name)
		}
	}
	for _, name := range s.Tables() {
		p.Files = append(p.Files, name+"."+string(s.Format))
	}
	ranking, bursts, hops := s.loadRanking(), s.loadBursts(), s.loadHops()
	p.Findings = slices.Concat(s.capacityFindings(), s.rankingFindings(ranking), publishedFindings(p.Checks))
	p.Findings = slices.Concat(p.Findings, s.cellFindings(p.Findings == nil), s.voiceFindings(), hopFindings(hops), s.burstFindings(bursts))
	if p.Findings == nil {
		p.Findings = s.trafficFindings()
	}
	for _, f := range p.Findings { // a caveat is given once
		p.Caveats = slices.DeleteFunc(p.Caveats, func(text string) bool {
			return slices.ContainsFunc(f.Caveats, func(given string) bool {
				return strings.HasSuffix(text, given[1:]) && !strings.Contains(text, "likewise")
			})
		})
	}
	p.addSections(s, g, ranking, bursts, hops)
	p.promote(s.mostChecked())
	return p
}

func (p *page) addSections(s *study, g *gallery, ranking, bursts, hops *frame) {
	add := func(id, title string, designs []*design, listings ...*listing) {
		section := part{ID: id, Title: title, Listings: slices.DeleteFunc(listings, func(l *listing) bool { return l == nil })}
		for _, d := range designs {
			section.Pictures = append(section.Pictures, g.draw(d))
		}
		if len(section.Pictures)+len(section.Listings) > 0 {
			p.Sections = append(p.Sections, section)
		}
	}
	// Declared figures come first, so that they get the file names that they ask for. They take
	// the place of all others but those that show an answer.
	declared := s.declaredFigures()
	automatic := func(figures func() []*design) []*design {
		if len(declared) > 0 {
			return nil
		}
		return figures()
	}
	distributions := sync.OnceValue(s.distributions)
	add("figures", "The study's figures", declared)
	add("ranking", "Which model queues like the reference", s.rankingFigures(ranking), s.list("Ranking", ranking, "rank", "distance", "bias", "points"))
	add("capacity", "What the target needs", s.capacityFigures(), s.capacityListings()...)
	if bursts.rows > 0 {
		f, window := s.timeline()
		f = s.unfitted(f)
		add("bursts", "When the bursts came, and from whom", append(s.rateFigures(f, window), s.burstFigures(bursts, f)...), s.burstListings(bursts)...)
	}
	add("envelope", "Policing and buffering", s.envelopeFigures())
	add("hops", "Along the path", s.hopFigures(hops), s.cellListing("Each hop", "hops", "hop_bps"))
	add("voice", "Voice quality", automatic(s.voiceFigures), s.list("Each score", s.pooled("voice", voiceColumns...), voiceColumns...))
	add("queueing", "Queueing", automatic(func() []*design { return s.gridFigures(s.cellTable()) }), s.cellListing("Each cell", s.cellTable(), "link_bps", "load"))
	add("classes", "Classes", automatic(func() []*design { return s.gridFigures(result.Classes.Name) }), s.cellListing("Each class", result.Classes.Name, "bytes"))
	add("tails", "Tails", automatic(func() []*design { return s.tailFigures(distributions(), true) }))
	if bursts.rows == 0 {
		add("series", "Over time", automatic(func() []*design {
			f, window := s.timeline()
			return append(s.rateFigures(f, window), s.seriesFigures(f)...)
		}))
	}
	add("traffic", "Traffic", automatic(func() []*design { return s.tailFigures(distributions(), false) }),
		s.listFirst("Statistics of each source", result.Traffic.Name, "packets", "duration_s", "rate_bps", "gap_mean_s", "gap_cv",
			"size_min_bytes", "size_mean_bytes", "size_max_bytes", "runs_p_value"),
		s.fitListing())
	add("correlation", "Correlation", automatic(s.acfFigures))
	add("hurst", "Long-range dependence", automatic(s.hurstFigures),
		s.list("Hurst estimates", s.loadFirst(result.Hurst.Name, "hurst", "hurst_low", "hurst_high", "bins"), "hurst", "bins"))
}

// fitListing is closed at first: it is seldom what a reader came for.
func (s *study) fitListing() *listing {
	l := s.listFirst("Fitted parameters", result.Fits.Name, "value", "unit")
	if l != nil {
		l.Open = false
	}
	return l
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
		return -slices.Index([]string{id, "voice", "hops", "envelope", "bursts", "capacity", "ranking", "figures"}, section.ID)
	}
	slices.SortStableFunc(p.Sections, func(a, b part) int { return rank(a) - rank(b) })
}

func (p *page) render() ([]byte, error) {
	t, err := template.New("page").Funcs(template.FuncMap{
		"spaced": spaced,
		"style":  func() template.CSS { return template.CSS(pageStyle) },   //nolint:gosec // our own file
		"svg":    func(b []byte) template.HTML { return template.HTML(b) }, //nolint:gosec // its text was escaped as it was drawn
	}).Parse(pageTemplate)
	if err != nil {
		return nil, err
	}
	var b bytes.Buffer
	err = t.Execute(&b, p)
	return b.Bytes(), err
}
