package slurm

import (
	"cmp"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// Options are a user's options for sbatch, sorted by which job each is for.
type Options struct {
	// common go to both jobs as they are.
	common []string
	// dependency delays the first job to run, and throttle, as in %2, is the array's.
	dependency, throttle string
	// name starts those of the jobs, and clusters is for every command.
	name, clusters string
}

// ParseOptions takes out of sbatch's arguments those that would override a job's own.
func ParseOptions(args []string) Options {
	o := Options{clusters: cmp.Or(os.Getenv("SBATCH_CLUSTERS"), os.Getenv("SLURM_CLUSTERS"))}
	var array string
	special := []struct {
		short, long, least string // sbatch takes any start of a long name that no other shares
		value              *string
	}{
		{"-d", "--dependency", "--dep", &o.dependency}, {"-a", "--array", "--ar", &array},
		{"-J", "--job-name", "--j", &o.name}, {"-M", "--clusters", "--cluster", &o.clusters},
	}
next:
	for ; len(args) > 0; args = args[1:] {
		name, value, joined := strings.Cut(args[0], "=")
		if len(args[0]) > 2 && args[0][0] == '-' && args[0][1] != '-' {
			name, value, joined = args[0][:2], strings.TrimSpace(args[0][2:]), true
		}
		for _, s := range special {
			if name != s.short && (!strings.HasPrefix(s.long, name) || !strings.HasPrefix(name, s.least)) {
				continue
			}
			if *s.value = value; !joined && len(args) > 1 {
				args = args[1:]
				*s.value = args[0]
			}
			continue next
		}
		o.common = append(o.common, args[0])
	}
	if at := strings.IndexByte(array, '%'); at >= 0 {
		o.throttle = array[at:]
	}
	return o
}

// option returns a long option, unless it has no value.
func option(name, value string) []string {
	if value == "" {
		return nil
	}
	return []string{"--" + name + "=" + value}
}

var plainWord = regexp.MustCompile(`^[A-Za-z0-9_./:=,%+-]+$`)

// quote returns words as a POSIX shell reads them back.
func quote(words ...string) string {
	quoted := slices.Clone(words)
	for i, word := range words {
		if !plainWord.MatchString(word) {
			quoted[i] = "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
		}
	}
	return strings.Join(quoted, " ")
}

// ranges writes ascending numbers as in 0-3,7.
func ranges(numbers []int) string {
	var parts []string
	for len(numbers) > 0 {
		n := 1
		for n < len(numbers) && numbers[n] == numbers[0]+n {
			n++
		}
		part := strconv.Itoa(numbers[0])
		if n > 1 {
			part += "-" + strconv.Itoa(numbers[n-1])
		}
		parts, numbers = append(parts, part), numbers[n:]
	}
	return strings.Join(parts, ",")
}
