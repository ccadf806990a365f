package packet

import "context"

// WithContext returns a stream that fails with the context's error once it is done.
func WithContext(ctx context.Context, s Stream) Stream { return &watched{s, ctx} }

type watched struct {
	Stream
	ctx context.Context
}

func (w *watched) Read(b *Batch) error {
	if err := w.ctx.Err(); err != nil {
		b.Reset()
		return err
	}
	return w.Stream.Read(b)
}
