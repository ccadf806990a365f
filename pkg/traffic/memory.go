package traffic

import "lindley/pkg/internal/param"

// checkMemory returns an error, under key, if a stream needs more bytes than
// the model's max_memory allows. what says what needs them, and advice how to need fewer.
func checkMemory(key string, need float64, limit int64, what, advice string) error {
	if need <= float64(limit) {
		return nil
	}
	const mebibyte = 1 << 20
	return param.Errorf(key, "%s needs %.4g MiB of memory, over the limit of %.4g MiB; %s, or raise max_memory",
		what, need/mebibyte, float64(limit)/mebibyte, advice)
}
