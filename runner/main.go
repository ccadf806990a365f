// Runner runs queueing experiments that are declared in TOML scenarios.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"

	"lindley/pkg/experiment"
)

// The exit codes, besides 0.
const (
	exitFailed      = 1 // a cell, an expectation or a write failed
	exitUsage       = 2 // bad usage, scenario or input
	exitInterrupted = 130
)

// exitCode fails a command that has already said why.
type exitCode int

func (c exitCode) Error() string { return fmt.Sprint("exit code ", int(c)) }

// badInput marks an error as the user's to mend, for exit code 2.
func badInput(err error) error {
	if err == nil {
		return nil
	}
	return &experiment.InputError{Err: err}
}

func main() { os.Exit(execute(os.Args[1:])) }

func execute(args []string) int {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	context.AfterFunc(ctx, stop) // a second signal ends the process at once

	// Whatever cobra refuses before a command starts is bad usage.
	started := false
	root := newRoot()
	root.PersistentPreRunE = func(cmd *cobra.Command, _ []string) error {
		err := cmd.ValidateRequiredFlags()
		started = err == nil
		return err
	}
	root.SetArgs(args)
	cmd, err := root.ExecuteContextC(ctx)
	switch {
	case err == nil:
		return 0
	case ctx.Err() != nil && cmd != root:
		fmt.Fprintln(os.Stderr, "interrupted")
		return exitInterrupted
	case ctx.Err() != nil:
		fmt.Fprintln(os.Stderr, "interrupted; finished cells are kept, and the same command goes on from here")
		return exitInterrupted
	case !started:
		fmt.Fprintf(os.Stderr, "%v\nsee %s --help\n", err, cmd.CommandPath())
		return exitUsage
	}
	return fail(err)
}

// fail prints an error and returns its exit code.
func fail(err error) int {
	if code := exitCode(0); errors.As(err, &code) {
		return int(code)
	}
	fmt.Fprintln(os.Stderr, err)
	if input := new(experiment.InputError); errors.As(err, &input) {
		return exitUsage
	}
	return exitFailed
}

// commands are the subcommands. Each one's file adds it.
var commands []func() *cobra.Command

func newRoot() *cobra.Command {
	root := newRun()
	root.Version = experiment.Version()
	root.SilenceErrors, root.SilenceUsage = true, true
	root.SetVersionTemplate("runner {{.Version}}\n")
	for _, command := range commands {
		root.AddCommand(command())
	}
	return root
}
