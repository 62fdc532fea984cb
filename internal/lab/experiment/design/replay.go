package design

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"time"

	"github.com/zonecast/zonecast/internal/input/text"
)

const maxReplayed = 64 << 20

// A replay is the values of a sensor's file.
type replay struct {
	values [][]byte
}

// replay makes the load that of a file, if the experiment names one. With no
// duration it lasts as long as the file.
func (b *builder) replay(l *Load, maxValue int) {
	file, size := b.field(loadTable, "file"), b.field(loadTable, "size")
	if !file.set || b.err != nil {
		return
	} else if size.set {
		size.fail("size and file do not go together, as the file gives the values")
	}
	id := fmt.Sprint(maxValue, b.path(file))
	r, read := b.replays[id]
	if !read {
		var err error
		r, err = readLines(b.path(file), maxValue)
		file.check(err)
		b.replays[id] = r
	}
	if l.Values = r.values; !b.field(loadTable, "duration").set {
		l.Duration = time.Duration(min(float64(len(r.values))/l.Rate, maxLength.Seconds()) * float64(time.Second))
	}
}

func readLines(path string, maxValue int) (r replay, err error) {
	file, err := os.Open(path)
	if err != nil {
		return r, err
	}
	defer file.Close()
	for lines, size := text.NewLines(file, maxValue), 0; ; {
		line, err := lines.Next()
		switch size += len(line) + 1; {
		case errors.Is(err, io.EOF) && r.values == nil:
			return r, fmt.Errorf("%s holds no value", path)
		case errors.Is(err, io.EOF):
			return r, nil
		case err != nil:
			return r, fmt.Errorf("%s: %w", path, err)
		case size > maxReplayed:
			return r, fmt.Errorf("%s is larger than the limit of %d MiB", path, maxReplayed>>20)
		case len(line) > 0:
			r.values = append(r.values, bytes.Clone(line))
		}
	}
}
