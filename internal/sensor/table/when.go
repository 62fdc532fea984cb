package table

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/zonecast/zonecast/internal/sensor/senml"
)

// NoTimeColumn is the [Options.TimeColumn] that stamps each row as it is read.
const NoTimeColumn = "none"

const absent = -1

// timeColumns says where a row's time is.
type timeColumns struct {
	date     int   // with or without the time of day
	clock    int   // the time of day, if that is apart
	fraction int   // of a second
	zone     int   // if that is apart
	digits   int   // in a clock that has no colons: 4 or 6
	parts    []int // the year, month and day in place of date, or the hour and so on in place of clock
}

var (
	timeHeaderPattern  = pattern(`(?i)time|date|stamp|epoch|unix|zeit|datum|heure|fecha|hora|(^|[^a-z])(ts|utc|gmt|when|day|tid)($|[^a-z])|_at$|(?-i:^t$)`)
	clockHeaderPattern = pattern(`(?i)^(time|(uhr)?zeit|utc)$|hhmm`)
	zoneHeaderPattern  = pattern(`(?i)^(tz|tz_cd|(time[ _]?)?zone|utc[ _]offset)$`)
)

func namesTime(header string) bool { return timeHeaderPattern().MatchString(header) }

func cellAt(cells []string, index int) string {
	if index < 0 || index >= len(cells) {
		return ""
	}
	return cells[index]
}

// findTime chooses the columns that hold the time of a row. Of several dates it
// takes the one that is wanted, or one that has a zone, or one that is called a time.
func findTime(header, row []string, wanted string) (t timeColumns, ok bool) {
	t = timeColumns{date: absent, clock: absent, fraction: absent, zone: absent}
	best, clockApart := 0, false
	for i, cell := range row {
		name := cellAt(header, i)
		isWanted := wanted != "" && (strings.EqualFold(name, wanted) || wanted == fmt.Sprint(i+1))
		if s, ok := parseStamp(cell, isWanted || namesTime(name)); ok && s.hasDate && (isWanted || wanted == "") {
			rank := 1
			if namesTime(name) {
				rank += 2
			}
			if s.zone != "" && !isNumber(cell) || zoneIn(name) != "" {
				rank++
			}
			if rank > best {
				// A spreadsheet may add midnight to a date whose time of day is in the next column.
				t.date, best = i, rank
				clockApart = s.clock == 0 && (!s.hasClock || clockHeaderPattern().MatchString(cellAt(header, i+1)))
			}
		}
	}
	for i, name := range header {
		s, ok := parseStamp(cellAt(row, i), false)
		_, isZone := fixedZone(cellAt(row, i))
		switch {
		case ok && !s.hasDate && clockApart && (t.clock == absent || i == t.date+1) && (namesTime(name) || i == t.date+1):
			t.clock = i
		case clockApart && i == t.date+1 && clockHeaderPattern().MatchString(name) && isNumber(cellAt(row, i)):
			t.clock, t.digits = i, 4+2*min(len(cellAt(row, i))/5, 1)
		case strings.Contains(strings.ToLower(name), "fract") && namesTime(name):
			t.fraction = i
		case zoneHeaderPattern().MatchString(name) && (isZone || !strings.EqualFold(name, "zone")):
			t.zone = i
		}
	}
	if t.date == absent && wanted == "" {
		t.parts = findParts(header, partHeaders)
		_, ok := t.stampOf(row)
		return t, ok
	}
	if clockApart && t.clock == absent {
		t.parts = findParts(header, partHeaders[3:])
	}
	return t, t.date != absent
}

var partHeaders = []string{"year yr yyyy", "month mon mo", "day dy dd", "hour hr hh", "minute min mn", "second sec ss"}

// findParts returns the columns of as many parts as there are, from the first on.
func findParts(header, parts []string) (columns []int) {
	for _, names := range parts {
		at := slices.IndexFunc(header, func(name string) bool { return slices.Contains(strings.Fields(names), strings.ToLower(name)) })
		if at == absent {
			break
		}
		columns = append(columns, at)
	}
	return columns
}

func (t timeColumns) all() []int {
	return slices.DeleteFunc(append([]int{t.date, t.clock, t.fraction, t.zone}, t.parts...), func(i int) bool { return i == absent })
}

// cut returns a row's date, and its time of day if that is apart.
func (t timeColumns) cut(row []string) (date, clock string) {
	part := func(i int) string {
		if i < len(t.parts) {
			return cellAt(row, t.parts[i])
		}
		return "0"
	}
	date, clock = cellAt(row, t.date), cellAt(row, t.clock)
	switch {
	case t.date == absent:
		return part(0) + "-" + part(1) + "-" + part(2), fmt.Sprintf("%s:%02s:%02s", part(3), part(4), part(5))
	case t.parts != nil:
		return date, fmt.Sprintf("%s:%02s:%02s", part(0), part(1), part(2))
	case t.digits > 0 && clock != "" && len(clock) <= t.digits:
		clock = fmt.Sprintf("%0*s00", t.digits, clock)
		return date, clock[:2] + ":" + clock[2:4] + ":" + clock[4:6]
	}
	return date, clock
}

// written returns a row's time as one text.
func (t timeColumns) written(row []string) string {
	date, clock := t.cut(row)
	return strings.TrimSpace(date + " " + clock)
}

func (t timeColumns) stampOf(row []string) (s stamp, ok bool) {
	date, clock := t.cut(row)
	if s, ok = parseStamp(date, true); clock != "" || t.clock != absent {
		apart, isClock := parseStamp(clock, false)
		s.clock, s.zone, ok = apart.clock, apart.zone, ok && s.clock == 0 && isClock && !apart.hasDate
	}
	if fraction := cellAt(row, t.fraction); fraction != "" {
		more, isNumber := senml.ParseSeconds(strings.Replace(fraction, ",", ".", 1))
		s.clock, ok = s.clock+more, ok && isNumber && 0 <= more && more < time.Second
	}
	if s.zone == "" {
		s.zone = cellAt(row, t.zone)
	}
	return s, ok && s.hasDate
}
