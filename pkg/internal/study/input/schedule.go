package input

import (
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/zeebo/xxh3"

	"lindley/pkg/queue"
)

// Schedule finds a link's schedule as it would a trace, and returns it with a digest of its file.
func (l *Library) Schedule(name string, dirs []string) (_ *queue.Schedule, digest string, err error) {
	r := Request{Trace: Trace{Path: []string{name}}, Dirs: dirs}
	files, err := l.findAll(r)
	if missing := new(missingError); errors.As(err, &missing) {
		return nil, "", fmt.Errorf("%w; %s", err, r.howToGet(false))
	} else if err != nil {
		return nil, "", err
	} else if len(files) > 1 {
		return nil, "", fmt.Errorf("%s matches %d files; name one, or list them to run each", name, len(files))
	}
	f, err := os.Open(files[0])
	if err != nil {
		return nil, "", err
	}
	defer f.Close()
	content := xxh3.New()
	schedule, err := queue.ReadSchedule(io.TeeReader(f, content), files[0])
	return schedule, fmt.Sprintf("xxh128:%x", content.Sum128().Bytes()), err
}
