package senml

import (
	"bytes"
	"encoding/json"
	"time"
)

var valueLabels = [...]string{Text: `,"vs":`, Number: `,"v":`, Bool: `,"vb":`, Data: `,"vd":`}

// AppendPack appends a pack of readings, whose names and times pass [CheckName]
// and [CheckTime]. A time is written once for the readings that share it.
func AppendPack(b []byte, readings ...Reading) []byte {
	var baseTime time.Time
	b = append(b, '[')
	for i, r := range readings {
		if i > 0 {
			b = append(b, ',')
		}
		b = append(b, '{')
		switch {
		case r.Time.Equal(baseTime):
		case r.Time.IsZero():
			b = append(b, `"bt":0,`...)
		default:
			b = append(appendSeconds(append(b, `"bt":`...), time.Duration(r.Time.UnixNano())), ',')
		}
		baseTime = r.Time
		b = appendString(append(b, `"n":`...), r.Name)
		if r.Unit != "" {
			b = appendString(append(b, `,"u":`...), r.Unit)
		}
		b = r.appendValue(append(b, valueLabels[r.Kind]...))
		if r.Interval > 0 {
			b = appendSeconds(append(b, `,"ut":`...), r.Interval)
		}
		if r.Label != "" {
			b = appendString(append(b, `,"label":`...), r.Label)
		}
		b = append(b, '}')
	}
	return append(b, ']')
}

// appendString writes UTF-8 text.
func appendString(b []byte, s string) []byte {
	for i := range len(s) {
		if c := s[i]; c < ' ' || c == '"' || c == '\\' {
			quoted, _ := json.Marshal(s) // a string cannot fail
			return append(b, quoted...)
		}
	}
	return append(append(append(b, '"'), s...), '"')
}

// Stamp fixes a pack's relative times against the time at which it reached the
// source, and keeps its other fields. It returns any other value as it is.
func Stamp(value []byte, now time.Time) []byte {
	var records []map[string]json.RawMessage
	if !HasRelativeTime(value) || json.Unmarshal(value, &records) != nil {
		return value
	}
	var baseTime time.Duration
	for _, fields := range records {
		if token, set := fields["bt"]; set {
			baseTime, _ = ParseSeconds(string(token))
		}
		offset, _ := ParseSeconds(string(fields["t"]))
		if baseTime+offset < absolute && hasRegularField(fields) {
			fields["t"] = appendSeconds(nil, max(time.Duration(now.UnixNano())+offset, 0))
		}
	}
	var stamped bytes.Buffer
	encoder := json.NewEncoder(&stamped)
	encoder.SetEscapeHTML(false)
	_ = encoder.Encode(records) // they have just been decoded
	return bytes.TrimSpace(stamped.Bytes())
}

func hasRegularField(fields map[string]json.RawMessage) bool {
	var r record
	for label, token := range fields {
		r.set(label, string(token))
	}
	return r.regular
}
