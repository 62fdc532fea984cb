package table

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/zonecast/zonecast/internal/sensor/senml"
)

// NoTimeColumn, as [Options.TimeColumn], stamps each row as it is read.
const NoTimeColumn = "none"

const absent = -1

// timeColumns says where a row's time is.
type timeColumns struct {
	date     int   // with or without the time of day
	clock    int   // the time of day, if that is apart
	fraction int   // of a second
	zone     int   // if that is apart
	parts    []int // year, month, day and as much more as there is, in place of date
}

var (
	timeHeaderPattern = pattern(`(?i)time|date|stamp|epoch|unix|zeit|datum|heure|fecha|hora|(^|[^a-z])(ts|utc|gmt|when|day|tid)($|[^a-z])|_at$|(?-i:^t$)`)
	zoneHeaderPattern = pattern(`(?i)^(tz|tz_cd|(time[ _]?)?zone|utc[ _]offset)$`)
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
	best, midnight := 0, false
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
				t.date, best, midnight = i, rank, s.clock == 0
			}
		}
	}
	for i, name := range header {
		s, ok := parseStamp(cellAt(row, i), false)
		_, isZone := fixedZone(cellAt(row, i))
		switch {
		case ok && !s.hasDate && midnight && (t.clock == absent || i == t.date+1) && (namesTime(name) || i == t.date+1):
			t.clock = i
		case strings.Contains(strings.ToLower(name), "fract") && namesTime(name):
			t.fraction = i
		case zoneHeaderPattern().MatchString(name) && (isZone || !strings.EqualFold(name, "zone")):
			t.zone = i
		}
	}
	if t.date == absent && wanted == "" {
		t.parts = findParts(header)
		s, ok := t.stampOf(row)
		return t, ok && s.hasDate
	}
	return t, t.date != absent
}

func findParts(header []string) (parts []int) {
	for _, names := range [][]string{{"year", "yr", "yyyy"}, {"month", "mon", "mo"}, {"day", "dy", "dd"}, {"hour", "hr", "hh"}, {"minute", "min", "mn"}, {"second", "sec", "ss"}} {
		at := slices.IndexFunc(header, func(name string) bool { return slices.Contains(names, strings.ToLower(name)) })
		if at == absent {
			break
		}
		parts = append(parts, at)
	}
	return parts
}

func (t timeColumns) all() []int {
	return slices.DeleteFunc(append([]int{t.date, t.clock, t.fraction, t.zone}, t.parts...), func(i int) bool { return i == absent })
}

// written returns a row's time as one text.
func (t timeColumns) written(row []string) string {
	if t.date != absent && t.clock == absent {
		return cellAt(row, t.date)
	} else if t.date != absent {
		return strings.TrimSpace(cellAt(row, t.date) + " " + cellAt(row, t.clock))
	}
	parts := []string{"", "", "", "0", "0", "0"}
	for i, at := range t.parts {
		parts[i] = cellAt(row, at)
	}
	return fmt.Sprintf("%s-%s-%s %s:%02s:%02s", parts[0], parts[1], parts[2], parts[3], parts[4], parts[5])
}

func (t timeColumns) stampOf(row []string) (s stamp, ok bool) {
	if t.date == absent {
		return parseStamp(t.written(row), false)
	}
	s, ok = parseStamp(cellAt(row, t.date), true)
	if t.clock != absent {
		clock, isClock := parseStamp(cellAt(row, t.clock), false)
		s.clock, s.zone, ok = clock.clock, clock.zone, ok && isClock && !clock.hasDate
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
