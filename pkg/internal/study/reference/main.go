// Reference writes the files that follow from the declarations in the code: the
// JSON Schema of a scenario, the column lists, and their pages of the manual.
// It also writes the page of published numbers, from the checks in the baselines.
//
// Its argument is the top folder of the project.
package main

//go:generate go run . ../../../..

import (
	"log"
	"os"
	"path/filepath"
)

func files(project string) map[string][]byte {
	return map[string][]byte{
		"schemas/scenario.schema.json": marshal(scenarioSchema()),
		"schemas/tables.json":          marshal(tableLists()),
		"docs/keys.md":                 keysPage(),
		"docs/tables.md":               tablesPage(),
		"docs/published.md":            publishedPage(filepath.Join(project, "results", "baselines")),
	}
}

func main() {
	if len(os.Args) != 2 {
		log.Fatal("usage: reference PROJECT")
	}
	for name, data := range files(os.Args[1]) {
		if err := os.WriteFile(filepath.Join(os.Args[1], filepath.FromSlash(name)), data, 0o666); err != nil {
			log.Fatal(err)
		}
	}
}
