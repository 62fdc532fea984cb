package feed

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/zonecast/zonecast/internal/input/text"
)

// Lines produces a value for each line that is not empty. wrap makes it, and
// must not keep the line.
func (in *Input) Lines(limit int, wrap func(line []byte) []byte) Producer {
	return func(ctx context.Context, emit func([]byte) error) error {
		return in.named(in.read(ctx, limit, func(s stream) error {
			pass := func(emit func([]byte) error) error {
				lines, err := s.lines()
				if err != nil {
					return err
				}
				return emitLines(lines, limit, wrap, emit)
			}
			// Damage to compressed data may show only in the checksum at its end.
			if s.compressed {
				if err := pass(func([]byte) error { return nil }); err != nil {
					return err
				}
			}
			return pass(emit)
		}))
	}
}

func emitLines(lines *text.Lines, limit int, wrap func([]byte) []byte, emit func([]byte) error) error {
	for {
		line, err := lines.Next()
		switch {
		case errors.Is(err, io.EOF):
			return nil
		case err != nil:
			return err
		case len(line) == 0:
			continue
		}
		value := wrap(line)
		if len(value) > limit {
			return fmt.Errorf("as a reading, %w", &text.LongLineError{Line: lines.Number(), Limit: limit})
		}
		if err := emit(value); err != nil {
			return err
		}
	}
}
