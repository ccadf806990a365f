package main

import (
	"encoding/json"
	"errors"
	"os"

	"lindley/pkg/experiment"
	"lindley/pkg/table"
	"lindley/runner/internal/records"
)

// printed is what --json says of one scenario, on one line.
type printed struct {
	Scenario string `json:"scenario"`
	// Status is ok; failed, if a cell or a check did; or error, if there are no results.
	Status   string   `json:"status"`
	Error    string   `json:"error,omitempty"`
	Warnings []string `json:"warnings"`

	Results      string   `json:"results,omitempty"`
	Files        []string `json:"files,omitempty"`
	Cells        int      `json:"cells"`
	Reused       int      `json:"reused_cells"`
	FailedCells  int      `json:"failed_cells"`
	FailedChecks int      `json:"failed_checks"`

	// Tables holds those that are short, and Long names the others, which are in the files.
	Tables map[string][]records.Record `json:"tables,omitempty"`
	Long   []string                    `json:"long_tables,omitempty"`
}

// mostJSONRows is the length of the longest table that is printed.
const mostJSONRows = 1000

// printOutcome writes how a run ended: with a result, or else an error.
func (f *flags) printOutcome(name string, r *experiment.Result, warnings []string, failure error) error {
	o := printed{Scenario: name, Status: "ok", Warnings: append([]string{}, warnings...)}
	if r == nil {
		o.Status, o.Error = "error", failure.Error()
		return printJSON(o)
	}
	o.Results, o.Files, o.Cells, o.Reused, o.FailedCells, o.FailedChecks = r.Dir, r.Files, r.Cells, r.Reused, r.FailedCells, r.FailedChecks
	if r.FailedCells+r.FailedChecks > 0 {
		o.Status = "failed"
	}
	if f.Shard != (experiment.Shard{}) {
		return printJSON(o)
	}
	results, err := table.Open(r.Dir)
	if err != nil {
		return err
	}
	o.Tables = map[string][]records.Record{}
	for _, name := range results.Tables() {
		if rows, err := records.Read(results, name, mostJSONRows); errors.Is(err, records.ErrLong) {
			o.Long = append(o.Long, name)
		} else if o.Tables[name] = rows; err != nil {
			return err
		}
	}
	return printJSON(o)
}

func printJSON(v any) error {
	out := json.NewEncoder(os.Stdout)
	out.SetEscapeHTML(false)
	return out.Encode(v)
}
