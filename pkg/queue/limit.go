package queue

import (
	"fmt"
	"math"
	"strings"

	"lindley/pkg/internal/param"
)

// Limit bounds a buffer in packets or in bytes. The zero value is no limit.
type Limit struct{ Packets, Bytes int64 }

// String returns the limit as UnmarshalText reads it.
func (l Limit) String() string {
	switch {
	case l.Packets > 0:
		return fmt.Sprintf("%d packets", l.Packets)
	case l.Bytes > 0:
		return fmt.Sprintf("%d B", l.Bytes)
	}
	return "inf"
}

// UnmarshalText reads "inf", "20 packets", or a size such as "64 KiB".
func (l *Limit) UnmarshalText(text []byte) error {
	s := strings.TrimSpace(string(text))
	switch strings.ToLower(s) {
	case "inf", "+inf", "infinite", "unlimited":
		*l = Limit{}
		return nil
	}
	if n, ok, err := param.Packets(s); ok {
		if err == nil && n == 0 {
			err = fmt.Errorf(`%q holds nothing, since the limit counts the packet being sent; write "1 packet" for no waiting room, `+
				`or use discipline = "policer" in place of a token bucket that should drop rather than delay`, s)
		}
		*l = Limit{Packets: n}
		return err
	}
	if _, err := param.Plain.Parse(s); err == nil {
		return fmt.Errorf(`%s could mean packets or bytes; write "%[1]s packets" or "%[1]s B"`, s)
	}
	bytes, err := param.Bytes.Parse(s)
	if err != nil {
		return fmt.Errorf(`%w, or "20 packets", or "inf"`, err)
	}
	if bytes < 1 || bytes > 1<<50 || bytes != math.Trunc(bytes) {
		return fmt.Errorf(`%q is not a whole number of bytes from 1 to 2^50; write "inf" for no limit`, s)
	}
	*l = Limit{Bytes: int64(bytes)}
	return nil
}
