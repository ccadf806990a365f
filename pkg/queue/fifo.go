package queue

// FIFO sends packets in order of arrival.
type FIFO struct{ Buffer }

// Start implements [Discipline].
func (d FIFO) Start(port Port) (Server, error) {
	s, err := newServer(&d, &d.Buffer, port)
	if err != nil {
		return nil, err
	}
	return s, nil
}
