package terminal

import (
	"encoding/xml"
	"strings"
)

type junitSuite struct {
	Name     string      `xml:"name,attr"`
	Tests    int         `xml:"tests,attr"`
	Failures int         `xml:"failures,attr"`
	Errors   int         `xml:"errors,attr"`
	Skipped  int         `xml:"skipped,attr"`
	Cases    []junitCase `xml:"testcase"`
}

type junitCase struct {
	Name    string        `xml:"name,attr"`
	Class   string        `xml:"classname,attr"`
	Failure *junitMessage `xml:"failure"`
	Error   *junitMessage `xml:"error"`
	Skipped *junitMessage `xml:"skipped"`
	Output  string        `xml:"system-out,omitempty"`
}

type junitMessage struct {
	Message string `xml:"message,attr"`
}

// JUnit returns a test case for each check. A scenario that could not run, or has
// failed cells, gets one more, so that the file never looks better than the run.
func JUnit(suites []Suite) ([]byte, error) {
	var all struct {
		XMLName xml.Name     `xml:"testsuites"`
		Suites  []junitSuite `xml:"testsuite"`
	}
	for _, s := range suites {
		j := junitSuite{Name: s.Name, Failures: s.count("failed"), Skipped: s.count("skipped")}
		for _, c := range s.checks {
			test := junitCase{Name: c.name, Class: s.Name}
			switch c.status {
			case "failed":
				test.Failure = &junitMessage{c.detail}
			case "skipped":
				test.Skipped = &junitMessage{c.detail}
			case "not_reproduced":
				test.Output = "not reproduced: " + c.detail
			default:
				test.Output = c.detail
			}
			j.Cases = append(j.Cases, test)
		}
		trouble := strings.Join(s.failures, "\n")
		if s.Err != nil {
			trouble = s.Err.Error()
		}
		if trouble != "" {
			j.Errors, j.Cases = 1, append(j.Cases, junitCase{Name: "every cell runs", Class: s.Name, Error: &junitMessage{trouble}})
		}
		j.Tests = len(j.Cases)
		all.Suites = append(all.Suites, j)
	}
	data, err := xml.MarshalIndent(all, "", "  ")
	return []byte(xml.Header + string(data) + "\n"), err
}
