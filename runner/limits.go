package main

import (
	"errors"
	"strconv"

	"github.com/spf13/cobra"
)

// limits adds the flags that say how much work is too much.
func (f *flags) limits(cmd *cobra.Command) {
	cmd.Flags().Func("max-hours", "allow work that would take up to `N` hours on one core (default 72)", aboveZero(&f.MaxHours))
	cmd.Flags().Func("max-rows", "allow up to `N` rows of series and packets (default 1e9)", aboveZero(&f.MaxRows))
}

// pinning adds the flag by which submit holds a shard to what it validated.
func (f *flags) pinning(cmd *cobra.Command) {
	cmd.Flags().StringArrayVar(&f.Pins, "pin", nil, "")
	_ = cmd.Flags().MarkHidden("pin") // it was just declared
}

func aboveZero(to *float64) func(string) error {
	return func(text string) (err error) {
		if *to, err = strconv.ParseFloat(text, 64); err != nil || !(*to > 0) {
			return errors.New("write a number above 0")
		}
		return nil
	}
}
