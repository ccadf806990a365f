package traffic

import "lindley/pkg/internal/param"

// checkMemory returns an error, under key, if a stream needs more bytes than
// the model's max_memory allows. what says what needs them, and advice how to need fewer.
func checkMemory(key string, need float64, limit int64, what, advice string) error {
	if need <= float64(limit) {
		return nil
	}
	const gibibyte = 1 << 30
	return param.Errorf(key, "%s needs %.4g GiB of memory, over the limit of %.4g GiB; %s, or raise max_memory",
		what, need/gibibyte, float64(limit)/gibibyte, advice)
}
