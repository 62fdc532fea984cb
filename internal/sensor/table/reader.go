// Package table reads sensor readings from tables as loggers save them.
//
// It finds the separator, the header and the time by itself. It learns the order
// of dates and the decimal mark from the rows, and where they do not show it, its
// error names the flag that does.
package table

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/zonecast/zonecast/internal/input/text"
	"github.com/zonecast/zonecast/internal/sensor/senml"
)

// A Reader reads one table, in as many passes as its caller likes.
type Reader struct {
	options Options
	warn    func(string)

	live     bool
	layout   *layout
	above    map[string]bool // the lines above the first row, which a logger repeats when it restarts
	calendar calendar
	notation notation
	clock    wallClock
	stamper  senml.Stamper

	warned map[string]bool

	cells    []string
	readings []senml.Reading
}

// A Row is the readings in a row, or what is wrong with it.
type Row struct {
	Line int
	// Readings are valid until the next row.
	Readings []senml.Reading
	// Err is set for a row that cannot be read. It is [ErrRemark] for one that
	// is not meant as data, such as a total.
	Err error
}

// ErrRemark marks a row with words where its time, or all its cells, should be.
var ErrRemark = errors.New("it is a remark, not readings")

// Columns returns the sensors, once a row has been read.
func (r *Reader) Columns() []Column {
	if r.layout == nil {
		return nil
	}
	return r.layout.columns
}

// Survey learns how a whole table writes its dates and numbers. It leaves any
// error for Read to meet.
func (r *Reader) Survey(lines *text.Lines) {
	in := &records{lines: lines}
	if r.start(in) == nil {
		for rec, ok := in.next(); ok; rec, ok = in.next() {
			r.observe(rec)
		}
	}
}

// Read passes each row to take, until that or the table fails. If the input is
// live, Read never waits for more of it than the next row.
func (r *Reader) Read(lines *text.Lines, live bool, take func(Row) error) error {
	in := &records{lines: lines, live: live}
	if err := r.start(in); err != nil {
		return err
	}
	for live && !in.waiting() && in.size < maxAhead && in.readAhead() {
		continue
	}
	for _, rec := range in.ahead {
		r.observe(rec)
	}
	r.live, r.clock.last, r.clock.step = live, time.Time{}, 0
	for rec, ok := in.next(); ok; rec, ok = in.next() {
		err := r.readRow(rec)
		if _, fatal := errors.AsType[unsettled](err); fatal {
			return fmt.Errorf("line %d: %w", rec.line, err)
		}
		if err != nil || len(r.readings) > 0 {
			if r.warnOfZone(); in.notUTF8 {
				r.warnOnce(" encoding", "the table is not UTF-8, and is taken as Windows-1252: if that is wrong, convert it with iconv")
			}
			if err := take(Row{rec.line, r.readings, err}); err != nil {
				return err
			}
		}
	}
	if errors.Is(in.err, io.EOF) {
		return nil
	}
	return in.err
}

// warnOnce gives the first warning on each topic.
func (r *Reader) warnOnce(topic, warning string) {
	if !r.warned[topic] {
		r.warned[topic] = true
		r.warn(warning)
	}
}

func (r *Reader) warnOfZone() {
	if r.clock.assumed {
		r.warnOnce(" zone", "the time names no zone, and is taken as UTC: --timezone sets another")
	}
}

func (r *Reader) observe(rec record) {
	r.cells = split(r.cells[:0], rec.text, r.layout.separator)
	if r.layout.timed {
		s, ok := r.layout.time.stampOf(r.cells)
		if !ok {
			return
		}
		r.calendar.observe(s)
	}
	for _, column := range r.layout.columns {
		withPoint, withComma := readNumber(cellAt(r.cells, column.index))
		r.notation.observe(column.index, withPoint, withComma)
	}
}

// readRow leaves a record's readings, if it has any, in r.readings.
func (r *Reader) readRow(rec record) (err error) {
	l := r.layout
	r.cells, r.readings = split(r.cells[:0], rec.text, l.separator), r.readings[:0]
	if len(r.cells) == 0 || r.above[rec.text] || isComment(rec.text) {
		return nil
	}
	if rec.open {
		return errors.New("a quote is never closed")
	}
	at, err := r.timeOf(r.cells, rec.line)
	if err != nil {
		return err
	}
	if len(r.cells) > len(l.header) {
		return fmt.Errorf("the row has %d cells, and the header %d", len(r.cells), len(l.header))
	}
	for _, column := range l.columns {
		if cell := cellAt(r.cells, column.index); !isMissing(cell) {
			reading := senml.Reading{Name: column.Name, Unit: column.Unit, Label: column.label, Time: at}
			if err := r.setValue(&reading, column.index, cell); err != nil {
				return err
			}
			if reading.Kind == senml.Text && r.notation.in(column.index) != 0 {
				r.warnOnce(column.Name, fmt.Sprintf("line %d: %.64q is no number: it, and any more such under %.64q, will be text", rec.line, cell, column.Header))
			}
			r.readings = append(r.readings, reading)
		}
	}
	return nil
}

func (r *Reader) timeOf(row []string, line int) (at time.Time, err error) {
	l := r.layout
	if !l.timed && len(row) == 1 && len(l.header) > 1 && !isNumber(row[0]) {
		return at, ErrRemark
	} else if !l.timed {
		return r.stamper.Next(), nil
	}
	written := l.time.written(row)
	s, ok := l.time.stampOf(row)
	switch date := cellAt(row, l.time.date); {
	case ok:
		return r.instant(s, written)
	case slices.Equal(row, l.header):
		return at, ErrRemark
	case filled(row) > 1 && slices.ContainsFunc(row, namesTime) && (slices.Contains(row, cellAt(l.header, l.time.date)) || !r.live && !slices.ContainsFunc(row, hasDigit)):
		return at, unsettledf("the columns change here: --skip-lines %d starts at this header", line-1)
	case written == "" && slices.ContainsFunc(row, isNumber):
		return at, errors.New("the row has no time")
	case !hasDigit(date) && l.time.date != absent, len(row) == 1 && !hasDigit(row[0][:1]):
		return at, ErrRemark
	}
	return at, fmt.Errorf("%.64q is not a date and time", written)
}

func (r *Reader) instant(s stamp, written string) (time.Time, error) {
	day, err := r.calendar.day(s, written)
	if err != nil {
		return day, err
	}
	t, err := r.clock.instant(day.Add(s.clock), s.zone, written)
	if err != nil {
		return t, err
	}
	return t, senml.CheckTime(t)
}

func (r *Reader) setValue(reading *senml.Reading, column int, cell string) error {
	number, err := r.notation.number(column, cell, r.layout.separator)
	if number == "" && err == nil {
		if bare, unit, ok := cutUnit(cell); ok {
			if number, err = r.notation.number(column, bare, r.layout.separator); number != "" {
				reading.Unit = unit
			}
		}
	}
	switch {
	case number != "":
		reading.Kind, reading.Value = senml.Number, number
	case strings.EqualFold(cell, "true"), strings.EqualFold(cell, "false"):
		reading.Kind, reading.Value = senml.Bool, strings.ToLower(cell)
	default:
		reading.Kind, reading.Value = senml.Text, cell
	}
	return err
}
