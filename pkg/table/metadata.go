package table

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
)

// FormatVersion is the version of the stored results that this program writes,
// and the newest that it reads.
const FormatVersion = 1

// Metadata says where a run's tables came from. It holds no time, so that equal
// results give equal bytes.
//
// In Parquet and Arrow each field is a key of the file's metadata, such as
// lindley.scenario: text as it is, anything else as JSON. The key lindley.units
// maps columns to units, and lindley.columns describes them in full.
type Metadata struct {
	FormatVersion int    `json:"format_version"`
	Program       string `json:"program"`  // its version
	Scenario      string `json:"scenario"` // its name
	Description   string `json:"description,omitempty"`
	// Text is the scenario as written, and Set the overrides given with --set.
	Text    string   `json:"text,omitempty"`
	Set     []string `json:"set,omitempty"`
	Inputs  []Input  `json:"inputs,omitempty"`
	Notices []string `json:"notices,omitempty"`
	// Figures is the list of figures that the scenario declares.
	Figures json.RawMessage `json:"figures,omitempty"`
	// Axes names the columns that the grid sweeps.
	Axes []string `json:"axes,omitempty"`
	// ClassBuffers names the queues that give classes buffers of their own. Their
	// buffer columns are null, like those of a queue with no limit.
	ClassBuffers []string `json:"class_buffers,omitempty"`
	// Reference names the source that others are compared with.
	Reference string `json:"reference,omitempty"`
}

// Input is a trace that a run read, or had to do without.
type Input struct {
	Source  string `json:"source"`
	Path    string `json:"path,omitempty"`
	Digest  string `json:"digest,omitempty"`
	StandIn bool   `json:"stand_in,omitempty"`
	// Foreign is set if its packets are not those that the scenario was written for.
	Foreign bool `json:"foreign,omitempty"`
}

// header is what a Parquet or Arrow file says of itself.
type header struct {
	Metadata
	Units   map[string]string `json:"units"`
	Columns []Column          `json:"columns"`
}

const keyPrefix = "lindley."

// textKeys are the fields of a header that are stored without JSON's quotes.
var textKeys = map[string]bool{"program": true, "scenario": true, "description": true, "text": true, "reference": true}

// keyValues returns the metadata of a file.
func keyValues(columns []Column, m *Metadata) (map[string]string, error) {
	h := header{Metadata: *m, Units: map[string]string{}, Columns: columns}
	h.FormatVersion = FormatVersion
	for _, c := range columns {
		if c.Unit != "" {
			h.Units[c.Name] = c.Unit
		}
	}
	var fields map[string]json.RawMessage
	if err := convert(h, &fields); err != nil {
		return nil, err
	}
	pairs := make(map[string]string, len(fields))
	for key, raw := range fields {
		value := string(raw)
		if textKeys[key] {
			if err := json.Unmarshal(raw, &value); err != nil {
				return nil, err
			}
		}
		pairs[keyPrefix+key] = value
	}
	return pairs, nil
}

// parseHeader undoes keyValues. It returns nil for another program's file.
func parseHeader(keys, values []string) (*header, error) {
	fields := map[string]any{}
	for i, key := range keys {
		switch key, ours := strings.CutPrefix(key, keyPrefix); {
		case ours && (textKeys[key] || !json.Valid([]byte(values[i]))):
			fields[key] = values[i]
		case ours:
			fields[key] = json.RawMessage(values[i])
		}
	}
	if fields["format_version"] == nil {
		return nil, nil
	}
	h := new(header)
	data, err := json.Marshal(fields)
	if err == nil {
		err = unmarshalVersioned(data, h, &h.Metadata)
	}
	return h, err
}

func convert(from, to any) error {
	data, err := json.Marshal(from)
	if err != nil {
		return err
	}
	return json.Unmarshal(data, to)
}

// unmarshalVersioned decodes what holds the metadata m. It speaks of the version before any
// other fault, since the other fields of a newer one may not decode.
func unmarshalVersioned(data []byte, to any, m *Metadata) error {
	fault := json.Unmarshal(data, to)
	version := struct {
		FormatVersion int    `json:"format_version"`
		Program       string `json:"program"`
	}{m.FormatVersion, m.Program}
	if fault != nil {
		if err := json.Unmarshal(data, &version); err != nil {
			return err
		}
	}
	switch {
	case version.FormatVersion > FormatVersion:
		return fmt.Errorf("these results have format version %d, and this program reads up to %d; open them with runner %s or later",
			version.FormatVersion, FormatVersion, version.Program)
	case version.FormatVersion < 1:
		return errors.New("it has no format_version, so runner did not write it")
	}
	return fault
}

// ManifestName is the name of the manifest in a folder of results.
const ManifestName = "run.json"

// Manifest describes a folder of results, where each table is the file
// <name>.<format>. It is what gives CSV its types and metadata.
type Manifest struct {
	Metadata
	Format Format              `json:"format"`
	Tables map[string][]Column `json:"tables"`
	// Files lists what the run wrote, with slashes, relative to the folder.
	Files []string `json:"files,omitempty"`
	// Run identifies the computation behind the tables.
	Run string `json:"run,omitempty"`
}

// ReadManifest reads the manifest of a folder. If there is none, the error is
// [os.ErrNotExist].
func ReadManifest(dir string) (*Manifest, error) {
	path := filepath.Join(dir, ManifestName)
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	m := new(Manifest)
	if err := unmarshalVersioned(data, m, &m.Metadata); err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	if m.Format, err = ParseFormat(string(m.Format)); err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	for name := range m.Tables {
		if !filepath.IsLocal(name) || filepath.Base(name) != name {
			return nil, fmt.Errorf("%s: %q is not the name of a table", path, name)
		}
	}
	for _, name := range m.Files {
		if !filepath.IsLocal(filepath.FromSlash(name)) {
			return nil, fmt.Errorf("%s: the file %q is outside the folder", path, name)
		}
	}
	return m, nil
}
