package sizing

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"lindley/pkg/table"
	"lindley/runner/internal/records"
)

// Answer is what the tables say. Its Link is that of the side that needs most, with the caveats of all.
type Answer struct {
	Link
	Target string `json:"target"`
	Buffer string `json:"buffer"`
	// Growth is empty unless the traffic was multiplied.
	Growth string `json:"growth,omitempty"`
	// Sides has each direction or file, if there are several.
	Sides []Link `json:"directions,omitempty"`
	// Left tells of packets that no side has.
	Left     string   `json:"-"`
	Warnings []string `json:"warnings"`
	Results  string   `json:"results"`
	Scenario string   `json:"scenario"`
}

// Link is the answer for one queue. Numbers that could not be found are nil.
type Link struct {
	Source string `json:"source"`
	Label  string `json:"name,omitempty"`
	// Speed is a lower bound if Status is unresolved.
	Speed  *float64 `json:"link_bps"`
	Status string   `json:"status"`
	Note   string   `json:"note"`

	Packets  int64   `json:"packets"`
	Duration float64 `json:"duration_s"`
	Mean     float64 `json:"mean_bps"`
	// The least and most that a part of the trace needs alone.
	PartMin *float64 `json:"part_min_bps"`
	PartMax *float64 `json:"part_max_bps"`

	Poisson       *float64 `json:"poisson_bps"`
	PoissonStatus string   `json:"poisson_status"`

	// Given is nil unless a speed was given. The bursts are on that link, or else on the one found.
	Given  *Given  `json:"at_speed,omitempty"`
	Bursts []Burst `json:"bursts"`
}

// Given is how the traffic fares on the user's own link.
type Given struct {
	Speed    float64  `json:"link_bps"`
	Load     float64  `json:"load"`
	WaitMean *float64 `json:"wait_mean_s"`
	WaitP99  *float64 `json:"wait_p99_s"`
	WaitMax  *float64 `json:"wait_max_s"`
	Loss     *float64 `json:"loss_packets"`
	Dropped  int64    `json:"dropped_packets"`
	// Lossless is the least buffer that loses none of these packets.
	Lossless *float64 `json:"buffer_needed_bytes"`
	// Growth is the given speed over that which is needed: how much faster the same packets may come.
	Growth *float64 `json:"growth"`
	Note   string   `json:"note"`
}

// Burst is a row of the bursts table, with its talkers.
type Burst struct {
	Start    float64  `json:"start_s"`
	Clock    string   `json:"start_time,omitempty"`
	Duration float64  `json:"duration_s"`
	Peak     float64  `json:"peak_bytes"`
	WaitMax  float64  `json:"wait_max_s"`
	Dropped  int64    `json:"dropped_packets"`
	Filter   string   `json:"filter,omitempty"`
	Note     string   `json:"note,omitempty"`
	Talkers  []Talker `json:"talkers,omitempty"`
}

// Talker is a sender, and its share of a burst up to the peak.
type Talker struct {
	Class string  `json:"class"`
	Share float64 `json:"share"`
}

// ErrSwept says that --set made a grid, which has more than one answer.
var ErrSwept = errors.New("the scenario has several answers")

// Answer reads the results of the question's scenario.
func (q *Question) Answer(results *table.Results) (*Answer, error) {
	tables := map[string][]records.Record{}
	for _, name := range []string{"capacity_summary", "traffic", "cells", "envelope", "bursts", "talkers"} {
		var err error
		if tables[name], err = records.Read(results, name, -1); err != nil {
			return nil, err
		}
	}
	a := &Answer{Buffer: cmp.Or(q.Buffer, "inf"), Growth: q.Growth}
	var sizedPackets int64
	for _, s := range q.sides {
		sized, poisson := q.sources(s)
		of := func(name, source string) []records.Record {
			return slices.DeleteFunc(slices.Clone(tables[name]), func(r records.Record) bool {
				return r["source"].String() != source || r["replication"].Int() > 0 || name != "talkers" && r.Text("class") != ""
			})
		}
		found, model, traffic := of("capacity_summary", sized), of("capacity_summary", poisson), of("traffic", sized)
		if len(found) != 1 || len(model) != 1 || len(traffic) != 1 || len(of("cells", sized)) > 1 || found[0].Text("vary") != "link.speed" {
			return nil, ErrSwept
		}
		l := Link{
			Source: sized, Label: s.label, Speed: found[0].Number("value"), Status: found[0].Text("status"), Note: found[0].Text("note"),
			Packets: traffic[0]["packets"].Int(), Duration: *cmp.Or(traffic[0].Number("duration_s"), new(0.0)), Mean: *cmp.Or(traffic[0].Number("rate_bps"), new(0.0)),
			PartMin: found[0].Number("part_min"), PartMax: found[0].Number("part_max"),
			Poisson: model[0].Number("value"), PoissonStatus: model[0].Text("status"),
			Bursts: burstsOf(of("bursts", sized), of("talkers", sized)),
		}
		for _, cell := range of("cells", sized) {
			l.Given = given(cell, of("envelope", sized), l.Speed)
		}
		sizedPackets += l.Packets
		a.Sides, a.Target = append(a.Sides, l), found[0].Text("target")
	}
	a.lead()
	if left := q.packets - sizedPackets; q.Growth == "" && len(a.Sides) > 1 && left > 0 {
		a.Left = fmt.Sprintf("%d of the %d packets go in neither direction, or are not selected, and are left out", left, q.packets)
		a.Note += "; " + a.Left
	}
	return a, nil
}

// lead puts first the side that needs most, since a link has one speed both ways.
func (a *Answer) lead() {
	a.Link = slices.MaxFunc(a.Sides, func(x, y Link) int { return cmp.Compare(*cmp.Or(x.Speed, new(1e300)), *cmp.Or(y.Speed, new(1e300))) })
	if len(a.Sides) == 1 {
		a.Sides = nil
		return
	}
	notes := []string{"for the traffic that needs most (" + a.Label + ")", a.Note}
	for _, other := range a.Sides {
		if other.Source != a.Source && other.Status != "ok" {
			if notes = append(notes, "the rest ("+other.Label+") is "+other.Status+": "+other.Note); a.Status == "ok" {
				a.Status = other.Status
			}
		}
	}
	a.Note = strings.Join(slices.DeleteFunc(notes, func(note string) bool { return note == "" }), "; ")
}

func given(cell records.Record, envelope []records.Record, needed *float64) *Given {
	g := &Given{
		Speed: cell["link_bps"].Float(), Load: *cmp.Or(cell.Number("load"), new(0.0)), Note: cell.Text("note"),
		WaitMean: cell.Number("wait_mean_s"), WaitP99: cell.Number("wait_p99_s"), WaitMax: cell.Number("wait_max_s"),
		Loss: cell.Number("loss_packets"), Dropped: cell["dropped_packets"].Int(),
	}
	for _, row := range envelope {
		if row["rate_bps"] == cell["link_bps"] {
			g.Lossless = row.Number("burst_bytes")
		}
	}
	if needed != nil {
		g.Growth = new(g.Speed / *needed)
	}
	return g
}

func burstsOf(bursts, talkers []records.Record) []Burst {
	all := []Burst{}
	for _, row := range bursts {
		b := Burst{
			Start: row["start_s"].Float(), Clock: row.Text("start_time"), Duration: row["duration_s"].Float(), Peak: row["peak_bytes"].Float(),
			WaitMax: row["wait_max_s"].Float(), Dropped: row["dropped_packets"].Int(), Filter: row.Text("filter"), Note: row.Text("note"),
		}
		for _, talker := range talkers {
			if talker["rank"] == row["rank"] {
				b.Talkers = append(b.Talkers, Talker{talker.Text("class"), talker["share"].Float()})
			}
		}
		all = append(all, b)
	}
	return all
}
