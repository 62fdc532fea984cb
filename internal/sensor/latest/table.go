// Package latest keeps each sensor's last reading, and says which sensors have
// gone quiet.
package latest

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/zonecast/zonecast/client"
	"github.com/zonecast/zonecast/internal/sensor/senml"
)

const (
	// MaxSensors bounds a table.
	MaxSensors = 65536
	// MaxPerSource keeps one source from filling it.
	MaxPerSource = 1024
	// MaxText is how many bytes are kept of a value.
	MaxText = 1024
	// DefaultQuietAfter is for sensors that do not say how often they report.
	DefaultQuietAfter = 10 * time.Minute
	// skew is how far apart two good clocks may be.
	skew = time.Minute
)

// A Key tells sensors apart. The unit is part of it, as SenML lets one name
// report several quantities. A source's plain values are one sensor, with no name.
type Key struct{ Source, Name, Unit string }

// A Sensor is the last reading that was published under a key.
type Sensor struct {
	Source string
	Seq    uint64
	senml.Reading
	// Arrived is zero if the value was not seen to arrive.
	Arrived time.Time
}

// Key returns what tells the sensor from others.
func (s Sensor) Key() Key { return Key{s.Source, s.Name, s.Unit} }

// Age says how old the reading is, by its own time. If it has none, or one
// later than its arrival, the arrival counts.
func (s Sensor) Age(now time.Time) (age time.Duration, known bool) {
	at := s.Time
	if at.IsZero() || !s.Arrived.IsZero() && s.Arrived.Before(at) {
		at = s.Arrived
	}
	if at.IsZero() {
		return 0, false
	}
	return now.Sub(at), true
}

// Quiet reports whether the reading is known to be older than after. If that is
// 0, the limit is the sensor's own interval, or else [DefaultQuietAfter].
func (s Sensor) Quiet(now time.Time, after time.Duration) bool {
	age, known := s.Age(now)
	return known && age > cmp.Or(after, max(s.Interval, 0), DefaultQuietAfter)
}

// Ahead reports whether the reading's time is in the future, as from a wrong clock.
func (s Sensor) Ahead(now time.Time) bool { return s.Time.After(now.Add(skew)) }

// A Table holds each sensor's last reading. Once it is full it takes no new
// sensor, since making room would drop just those that are quiet. The zero
// value is ready to use, by one goroutine at a time.
type Table struct {
	// LeftOut counts the readings of sensors for which there was no room.
	LeftOut uint64

	sensors   map[Key]*Sensor
	perSource map[string]int
	readings  []senml.Reading
}

// Add takes in an event's readings, and returns them, valid until the next
// call. arrived is as for [senml.Parse].
func (t *Table) Add(e client.Event, arrived time.Time) []senml.Reading {
	if e.Gap != nil {
		return nil
	}
	t.readings = senml.Parse(t.readings[:0], e.Value, arrived)
	for _, r := range t.readings {
		switch s := t.sensor(Key{e.Source, r.Name, r.Unit}); {
		case s == nil:
			t.LeftOut++
		case s.Seq != e.Seq || !r.Time.Before(s.Time): // a pack need not be in order
			s.Seq, s.Arrived, s.Time, s.Interval, s.Kind = e.Seq, arrived, r.Time, r.Interval, r.Kind
			keep(&s.Value, bounded(r))
			keep(&s.Label, r.Label)
		}
	}
	return t.readings
}

func bounded(r senml.Reading) string {
	if len(r.Value) <= MaxText {
		return r.Value
	}
	if number, ok := r.Float(); ok {
		return strconv.FormatFloat(number, 'g', -1, 64)
	}
	return strings.ToValidUTF8(r.Value[:MaxText], "") + "…"
}

// keep copies a part of a pack, which would otherwise hold all of it in memory.
func keep(field *string, part string) {
	if *field != part {
		*field = strings.Clone(part)
	}
}

func (t *Table) sensor(key Key) *Sensor {
	s := t.sensors[key]
	if s != nil || len(t.sensors) == MaxSensors || t.perSource[key.Source] == MaxPerSource {
		return s
	}
	if t.sensors == nil {
		t.sensors, t.perSource = map[Key]*Sensor{}, map[string]int{}
	}
	s = &Sensor{Source: key.Source}
	keep(&s.Name, key.Name)
	keep(&s.Unit, key.Unit)
	t.sensors[s.Key()] = s
	t.perSource[key.Source]++
	return s
}

// Has reports whether the table holds a sensor.
func (t *Table) Has(key Key) bool { return t.sensors[key] != nil }

// Sensors returns them all, by source, name and unit.
func (t *Table) Sensors() []Sensor {
	sensors := make([]Sensor, 0, len(t.sensors))
	for _, s := range t.sensors {
		sensors = append(sensors, *s)
	}
	slices.SortFunc(sensors, func(a, b Sensor) int {
		return cmp.Or(cmp.Compare(len(a.Source), len(b.Source)), cmp.Compare(a.Source, b.Source), cmp.Compare(a.Name, b.Name), cmp.Compare(a.Unit, b.Unit))
	})
	return sensors
}
