package table

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/zonecast/zonecast/internal/sensor/senml"
)

const (
	// maxTitle bounds the lines above a table's first row.
	maxTitle = 500
	// maxBelowHeader bounds those between it and its header.
	maxBelowHeader = 50
	// headerRows is the most rows that a header has: names, units and two more.
	headerRows = 4
)

// A layout is how one table is written.
type layout struct {
	separator byte
	header    []string
	units     []string
	timed     bool
	time      timeColumns
	columns   []Column
	first     int // the index of the first record that is data
}

// A search looks for the start of a table, in the records so far, split in one way.
type search struct {
	options   Options
	separator byte
	rows      [][]string
}

// add takes the next record, and returns the layout if it is a row with a time.
func (s *search) add(rec record) *layout {
	s.rows = append(s.rows, split(nil, rec.text, s.separator))
	last := len(s.rows) - 1
	row := s.rows[last]
	if len(row) == 0 || isComment(rec.text) || strings.HasSuffix(row[0], ":") || s.options.TimeColumn == NoTimeColumn || !slices.ContainsFunc(row, hasDigit) {
		return nil
	}
	// A title may hold a date too, but has no header above it.
	var best *layout
	for _, at := range s.headersAbove(last) {
		l := s.layoutAt(at)
		if l.time, l.timed = findTime(l.header, row, s.options.TimeColumn); !l.timed {
			continue
		}
		named := namesTime(cellAt(l.header, l.time.date)) || l.time.date == absent
		if named && filled(l.header) > 1 || best == nil && hasNumber(row, l.time) || best != nil && !best.namesTime() && isUnitsRow(best.header) {
			best = l
		}
	}
	if best != nil && s.options.Header == "" {
		s.findUnits(best, last)
	}
	return best
}

func (l *layout) namesTime() bool {
	return namesTime(cellAt(l.header, l.time.date)) && filled(l.header) > 1
}

// headersAbove returns the rows that may be the header of a row, the nearest first.
func (s *search) headersAbove(last int) (found []int) {
	if s.options.Header != "" {
		return []int{absent}
	}
	for at := last - 1; at >= max(last-maxBelowHeader, 0) && len(found) < headerRows; at-- {
		switch row := s.rows[at]; {
		case len(found) == 0 && (len(row) == 0 || slices.ContainsFunc(row, isDate) || isComment(row[0]) && len(row) == 1):
		case len(row) == 0, slices.ContainsFunc(row, isDate), strings.HasSuffix(row[0], ":"):
			return found
		case 2*count(row, isNumber) <= len(row) || len(row) > 1 && namesTime(row[0]):
			found = append(found, at)
		}
	}
	return found
}

func (s *search) layoutAt(at int) *layout {
	if at == absent {
		return &layout{separator: s.separator, header: split(nil, s.options.Header, ',')}
	}
	header := slices.Clone(s.rows[at])
	if name, commented := strings.CutPrefix(header[0], "#"); commented && namesTime(name) {
		header[0] = strings.TrimSpace(name)
	}
	return &layout{separator: s.separator, header: header, first: at + 1}
}

// findUnits passes the rows between the names and the data, of which the first has the units.
func (s *search) findUnits(l *layout, last int) {
	for ; l.first < last; l.first++ {
		row := s.rows[l.first]
		when, numbers := cellAt(row, l.time.date), count(row, isNumber)
		if when != "" && hasDigit(when[:1]) || numbers > 0 && numbers >= filled(row)-1 && !isUnitsRow(row) {
			return // a row of data, however damaged
		}
		if l.units == nil && len(row) > 1 {
			l.units = row
		}
	}
}

// untimed returns the layout if the last record is numbers under a header that
// calls no column a time.
func (s *search) untimed() *layout {
	last := len(s.rows) - 1
	row, forced := s.rows[last], s.options.TimeColumn == NoTimeColumn
	numbers := count(row, isNumber)
	if numbers == 0 || numbers < filled(row) && !forced && s.options.Header == "" {
		return nil
	}
	for _, at := range s.headersAbove(last) {
		l := s.layoutAt(at)
		if !isHeaderOf(l.header, row) || at > 0 && isUnitsRow(l.header) {
			continue
		}
		if !forced && (s.options.TimeColumn != "" || slices.ContainsFunc(l.header, namesTime)) {
			return nil
		}
		if at != absent {
			s.findUnits(l, last)
		}
		return l
	}
	return nil
}

// whyNone explains records in which no table was found, if this way of splitting them can.
func (s *search) whyNone(records []record) error {
	for i, row := range s.rows {
		above := s.headersAbove(i)
		if len(row) < 2 || !slices.ContainsFunc(row, hasDigit) || isComment(records[i].text) {
			continue
		}
		for _, at := range above {
			header := s.layoutAt(at).header
			column := slices.IndexFunc(header, func(name string) bool { return strings.EqualFold(name, s.options.TimeColumn) && name != "" })
			if column == absent && s.options.TimeColumn != "" && len(header) >= len(row) {
				return fmt.Errorf("no column is called %q: there are %q", s.options.TimeColumn, header[:min(len(header), 12)])
			} else if column == absent {
				column = slices.IndexFunc(header, namesTime)
			}
			if column != absent && len(header) > 1 {
				return fmt.Errorf("line %d: %w", records[i].line, notATime(cellAt(row, column), header[column]))
			}
		}
		if len(above) > 0 && isHeaderOf(s.layoutAt(above[0]).header, row) && count(row, isNumber) > 0 && !slices.ContainsFunc(row, isDate) {
			return errors.New("no column holds a date: give --time-column NAME if one does, or --time-column none to stamp the rows now")
		}
	}
	return nil
}

func notATime(cell, header string) error {
	advice := "write it as 2024-03-01 12:00:00, or give --time-column"
	if s, ok := parseStamp(cell, false); ok && !s.hasDate {
		advice = "the table needs a column of dates too, or --time-column none"
	} else if isNumber(cell) {
		advice = "have the spreadsheet or logger write dates, or give another --time-column, or --time-column none"
	}
	return fmt.Errorf("%.64q, under %.64q, is not a date and time: %s", cell, header, advice)
}

// finish makes a sensor of each column that is not part of the time.
func (l *layout) finish(options Options) error {
	if len(l.header) > MaxColumns {
		return fmt.Errorf("the table has over %d columns", MaxColumns)
	}
	for i, header := range l.header {
		if l.timed && slices.Contains(l.time.all(), i) || options.Header != "" && (header == "" || header == "-") {
			continue
		}
		unit := bareUnit(cellAt(l.units, i))
		if len(unit) > senml.MaxUnit {
			header, unit = header+" "+unit, ""
		}
		l.columns = append(l.columns, Column{Header: header, Unit: unit, index: i})
	}
	if len(l.columns) == 0 {
		return errors.New("the table has no column but its time")
	}
	nameColumns(l.columns, options.prefix())
	for i := range l.columns {
		if l.columns[i].Unit == "" {
			l.columns[i].Unit = options.Unit
		}
	}
	return nil
}

// timeHeader returns all that the header says of the time.
func (l *layout) timeHeader() (words string) {
	for _, i := range l.time.all() {
		words += cellAt(l.header, i) + " " + cellAt(l.units, i) + " "
	}
	return strings.Map(narrow, words)
}

func isComment(line string) bool {
	return strings.HasPrefix(line, "#") || strings.HasPrefix(line, "//")
}

func hasDigit(cell string) bool { return strings.ContainsAny(cell, "0123456789") }

func isDate(cell string) bool {
	s, ok := parseStamp(cell, false)
	return ok && s.hasDate
}

func isHeaderOf(header, row []string) bool {
	return len(header) >= len(row) && !slices.ContainsFunc(header, isNumber)
}

func isUnitsRow(row []string) bool {
	return 2*count(row, func(cell string) bool { return isUnit(bareUnit(cell)) }) >= max(filled(row), 1)
}

func hasNumber(row []string, t timeColumns) bool {
	for i, cell := range row {
		if isNumber(cell) && !slices.Contains(t.all(), i) {
			return true
		}
	}
	return false
}

func filled(row []string) int { return count(row, func(cell string) bool { return cell != "" }) }

func count(row []string, is func(string) bool) (n int) {
	for _, cell := range row {
		if is(cell) {
			n++
		}
	}
	return n
}
