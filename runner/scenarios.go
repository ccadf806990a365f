package main

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"lindley/pkg/experiment"
	"lindley/pkg/scenario"
	"lindley/pkg/trace"
	"lindley/scenarios"
	"lindley/schemas"
)

func init() { commands = append(commands, newPlan, newList, newInit, newVersion) }

func shippedNames() []string {
	files, _ := fs.Glob(scenarios.Files, "*.toml") // the pattern is valid
	for i, file := range files {
		files[i] = strings.TrimSuffix(file, ".toml")
	}
	return files
}

func shipped(name string) ([]byte, error) {
	return scenarios.Files.ReadFile(strings.TrimSuffix(name, ".toml") + ".toml")
}

func completeScenario(*cobra.Command, []string, string) ([]string, cobra.ShellCompDirective) {
	return shippedNames(), cobra.ShellCompDirectiveDefault
}

// locate returns the file that a name stands for, or "" for none.
func locate(name string) string {
	for _, file := range []string{name, name + ".toml"} {
		if info, err := os.Stat(file); err == nil && !info.IsDir() || errors.Is(err, fs.ErrPermission) {
			return file
		}
	}
	return ""
}

// load reads a scenario's file or, if there is none, the shipped one of that name.
func (f *flags) load(name string) (s *scenario.Scenario, err error) {
	if name == "-" {
		var text []byte
		if text, err = io.ReadAll(io.LimitReader(os.Stdin, 64<<20)); err == nil {
			s, err = scenario.Parse("stdin", text, f.scenario)
		}
	} else if file := locate(name); file != "" {
		if s, err = scenario.Load(file, f.scenario); err != nil && !strings.HasSuffix(file, ".toml") && trace.Sniff(file) != "" {
			err = fmt.Errorf("%s is a trace, not a scenario; for the link that it needs: runner size %[1]s\nor for what is in it: runner inspect %[1]s", file)
		}
	} else if text, absent := shipped(name); absent == nil {
		s, err = scenario.Parse(strings.TrimSuffix(name, ".toml")+".toml", text, f.scenario)
	} else {
		err = fmt.Errorf("%s: no such file, shipped scenario or command; see `runner list` and `runner --help`", name)
	}
	return s, badInput(err)
}

func newPlan() *cobra.Command {
	f := new(flags)
	cmd := &cobra.Command{
		Use:               "plan SCENARIO",
		Short:             "Validate a scenario and its data, and print its grid and how long it takes",
		Args:              cobra.ExactArgs(1),
		ValidArgsFunction: completeScenario,
		RunE: func(cmd *cobra.Command, args []string) error {
			s, err := f.load(args[0])
			if err != nil {
				return err
			}
			outlook, err := experiment.Survey(cmd.Context(), s, f.Options, 0)
			if err != nil {
				return err
			}
			return f.printPlan(s, outlook)
		},
	}
	f.reading(cmd)
	return cmd
}

func (f *flags) printPlan(s *scenario.Scenario, outlook *experiment.Outlook) error {
	var grid strings.Builder
	if err := s.WritePlan(&grid); err != nil {
		return err
	}
	text := grid.String()
	if outlook.Description != s.Description() {
		text = strings.Replace(text, s.Description()+"\n", "", 1)
	}
	_, err := fmt.Print(text, outlook.String())
	if outlook.Refusal != nil {
		f.Warn("a run would be refused: " + outlook.Refusal.Error())
	}
	return err
}

func newList() *cobra.Command {
	return &cobra.Command{
		Use:   "list",
		Short: "List the shipped scenarios",
		Args:  cobra.NoArgs,
		RunE: func(*cobra.Command, []string) error {
			w := tabwriter.NewWriter(os.Stdout, 0, 0, 2, ' ', 0)
			for _, name := range shippedNames() {
				text, _ := shipped(name) // it was just listed
				s, err := scenario.Parse(name, text, scenario.Options{})
				if err != nil {
					return err
				}
				fmt.Fprintf(w, "%s\t%s\n", name, s.Description())
			}
			return w.Flush()
		},
	}
}

func newInit() *cobra.Command {
	return &cobra.Command{
		Use:               "init NAME [FILE]",
		Short:             "Copy a shipped scenario out to edit, with the schema for your editor",
		Args:              cobra.RangeArgs(1, 2),
		ValidArgsFunction: completeScenario,
		RunE: func(_ *cobra.Command, args []string) error {
			text, err := shipped(args[0])
			if err != nil {
				return badInput(fmt.Errorf("there is no shipped scenario %q; choose from %s", args[0], strings.Join(shippedNames(), ", ")))
			}
			file := strings.TrimSuffix(args[len(args)-1], ".toml") + ".toml"
			if err := create(file, strings.Replace(string(text), "../schemas/", "./", 1)); errors.Is(err, fs.ErrExist) {
				return badInput(fmt.Errorf("%s already exists; move it, or name another file: runner init %s FILE", file, args[0]))
			} else if err != nil {
				return err
			}
			if err := create(filepath.Join(filepath.Dir(file), "scenario.schema.json"), schemas.Scenario); err != nil && !errors.Is(err, fs.ErrExist) {
				return err
			}
			fmt.Printf("wrote %s; edit it, and then: runner %[1]s\n", file)
			return nil
		},
	}
}

// create writes a file that must not yet exist, and leaves no part of one.
func create(file, text string) error {
	f, err := os.OpenFile(file, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	_, err = f.WriteString(text)
	if err = errors.Join(err, f.Close()); err != nil {
		return errors.Join(err, os.Remove(file))
	}
	return nil
}

func newVersion() *cobra.Command {
	return &cobra.Command{
		Use:   "version",
		Short: "Print the program's version",
		Args:  cobra.NoArgs,
		Run:   func(*cobra.Command, []string) { fmt.Println("runner", experiment.Version()) },
	}
}
