package portable

import "golang.org/x/sys/cpu"

// HasAVX512 reports whether vector code should use it, which changes no bit of a result.
// The processors before VBMI2 slow their clocks for it.
func HasAVX512() bool {
	return cpu.X86.HasAVX2 && cpu.X86.HasAVX512F && cpu.X86.HasAVX512DQ && cpu.X86.HasAVX512VBMI2
}
