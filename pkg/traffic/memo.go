package traffic

import (
	"sync"

	"lindley/pkg/packet"
)

// remember returns what measure returns, calling it once for each source and
// key, so that many models fitted to one trace share each pass over it. The
// key is comparable, and its type decides T.
func remember[T any](s *Source, key any, measure func() (T, error)) (T, error) {
	once, _ := s.memo.LoadOrStore(key, sync.OnceValues(measure))
	return once.(func() (T, error))()
}

// each visits the batches of the source's first run, which is the one that is fitted.
func (s *Source) each(visit func(*packet.Batch) error) error {
	stream, err := s.Open(Run{})
	if err != nil {
		return err
	}
	return packet.Each(stream, visit)
}
