package queue

// FIFO sends packets in order of arrival.
type FIFO struct{ Buffer }

// Start implements [Discipline].
func (d FIFO) Start(port Port) (Server, error) {
	s, err := newServer(&d, &d.Buffer, port)
	if err != nil {
		return nil, err
	}
	s.scheduler = oldest(s.lines)
	return s, nil
}

// oldest chooses the class whose first packet came first.
type oldest []line

func (oldest) joined(*held, uint16) {}

func (lines oldest) choose() uint16 {
	best, index := 0, int64(1<<63-1)
	for class := range lines {
		if p := lines[class].first; p != nil && p.index < index {
			best, index = class, p.index
		}
	}
	return uint16(best)
}
