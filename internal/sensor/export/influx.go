package export

import (
	"fmt"
	"strconv"

	"github.com/zonecast/zonecast/internal/sensor/senml"
)

// Each kind has a field of its own, as InfluxDB refuses a field that changes its type.
var influxFields = [...]string{senml.Number: " value=", senml.Text: " text=", senml.Bool: " state=", senml.Data: " data="}

// Influx appends a reading in InfluxDB's line protocol. All go to one
// measurement, so that no node can write into another.
func Influx(b []byte, source string, seq uint64, r senml.Reading) []byte {
	b = append(b, "readings"...)
	b = appendTag(b, ",name=", r.Name)
	b = appendTag(b, ",source=", source)
	b = appendTag(b, ",unit=", r.Unit)
	if b = append(b, influxFields[r.Kind]...); r.Kind == senml.Number || r.Kind == senml.Bool {
		b = append(b, r.Value...)
	} else {
		b = appendString(b, r.Value)
	}
	b = append(strconv.AppendUint(append(b, ",seq="...), seq, 10), 'i')
	if !r.Time.IsZero() {
		b = strconv.AppendInt(append(b, ' '), r.Time.UnixNano(), 10)
	}
	return append(b, '\n')
}

// appendTag writes what a tag has no escape for as in a URL.
func appendTag(b []byte, key, value string) []byte {
	if value == "" {
		return b
	}
	b = append(b, key...)
	for i := range len(value) {
		switch c := value[i]; {
		case c < ' ' || c == '\\' || c == '"':
			b = fmt.Appendf(b, "%%%02X", c)
		case c == ' ' || c == ',' || c == '=':
			b = append(b, '\\', c)
		default:
			b = append(b, c)
		}
	}
	return b
}

// appendString quotes as both InfluxDB and Prometheus do, and never ends the line.
func appendString(b []byte, s string) []byte {
	b = append(b, '"')
	for i := range len(s) {
		switch c := s[i]; c {
		case '"', '\\':
			b = append(b, '\\', c)
		case '\n':
			b = append(b, `\n`...)
		case '\r':
			b = append(b, `\\r`...)
		default:
			b = append(b, c)
		}
	}
	return append(b, '"')
}
