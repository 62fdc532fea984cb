package feed

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"sync/atomic"
	"time"

	"golang.org/x/time/rate"

	"github.com/zonecast/zonecast/internal/sensor/senml"
	"github.com/zonecast/zonecast/internal/sensor/table"
)

// Rows produces a pack for each row of a table.
type Rows struct {
	Input  *Input
	Reader *table.Reader
	// Limit is the size of the largest value. A row that is larger takes several packs.
	Limit int
	// After leaves out the rows up to that time.
	After time.Time
	// SkipBad passes over the rows of a file that cannot be read, as is always
	// done in live input.
	SkipBad bool

	// Readings counts those produced, and Bad the rows passed over.
	Readings, Bad atomic.Uint64
	// Columns is set before the first value is produced.
	Columns atomic.Pointer[[]table.Column]

	scratch  []byte
	warnings rate.Sometimes
}

// Produce is a [Producer]. It checks the whole of a file before it produces any of it.
func (r *Rows) Produce(ctx context.Context, emit func([]byte) error) error {
	r.warnings = rate.Sometimes{First: 10, Interval: time.Minute}
	return r.Input.named(r.Input.read(ctx, table.MaxLine, func(s stream) error {
		if s.sofar != nil {
			if lines, err := s.sofar(); err == nil { // or it will fail again below
				r.Reader.Survey(lines)
			}
		}
		if !s.live {
			if err := r.pass(s, r.check); err != nil {
				return err
			}
		}
		err := r.pass(s, func(row table.Row) error { return r.emit(row, emit) })
		if r.Input.Follow && errors.Is(err, table.ErrNoRows) {
			return nil
		}
		return err
	}))
}

func (r *Rows) pass(s stream, take func(table.Row) error) error {
	lines, err := s.lines()
	if err != nil {
		return err
	}
	return r.Reader.Read(lines, s.live, take)
}

func (r *Rows) check(row table.Row) error {
	if row.Err == nil {
		_, row.Err = r.packs(row.Readings)
	}
	if row.Err == nil || r.SkipBad || errors.Is(row.Err, table.ErrRemark) {
		return nil
	}
	return fmt.Errorf("line %d: %w: mend it, or give --skip-bad-rows", row.Line, row.Err)
}

func (r *Rows) emit(row table.Row, emit func([]byte) error) error {
	var packs [][]byte
	if row.Err == nil && !row.Readings[0].Time.After(r.After) {
		return nil
	} else if row.Err == nil {
		packs, row.Err = r.packs(row.Readings)
	}
	if row.Err != nil {
		if !errors.Is(row.Err, table.ErrRemark) {
			r.Bad.Add(1)
		}
		r.warnings.Do(func() { r.Input.Warn(fmt.Sprintf("line %d is left out: %v", row.Line, row.Err)) })
		return nil
	}
	if r.Readings.Add(uint64(len(row.Readings))); r.Columns.Load() == nil {
		r.Columns.Store(new(r.Reader.Columns()))
	}
	for _, pack := range packs {
		if err := emit(pack); err != nil {
			return err
		}
	}
	return nil
}

// packs halves a row until its parts fit.
func (r *Rows) packs(readings []senml.Reading) ([][]byte, error) {
	if r.scratch = senml.AppendPack(r.scratch[:0], readings...); len(r.scratch) <= r.Limit {
		return [][]byte{bytes.Clone(r.scratch)}, nil
	}
	if len(readings) == 1 {
		return nil, fmt.Errorf("the reading of %s takes %d bytes, over this mesh's --max-value of %d", readings[0].Name, len(r.scratch), r.Limit)
	}
	first, err := r.packs(readings[:len(readings)/2])
	if err != nil {
		return nil, err
	}
	second, err := r.packs(readings[len(readings)/2:])
	return append(first, second...), err
}
