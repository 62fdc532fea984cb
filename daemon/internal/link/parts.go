package link

import "github.com/zonecast/zonecast/wire"

// maxRecords is the most that the node's loop is given at once. A record can take
// only two bytes, and what a frame costs goes by their number.
const maxRecords = 4096

// inParts gives a frame's body to take, whole if it has few records, until take
// returns false. Where a frame ends means nothing, so the parts are frames too.
func inParts(body []byte, take func(part []byte, records int) bool) error {
	count := 0
	for records := wire.NewReader(body); count <= maxRecords && records.Next(); {
		count++
	}
	if count <= maxRecords {
		take(body, count)
		return nil
	}
	var w wire.Writer
	records := wire.NewReader(body)
	for more := records.Next(); more; {
		w.Begin(nil)
		for count = 0; more && count < maxRecords; count, more = count+1, records.Next() {
			w.Record(&records.Record)
		}
		if !take(wire.Body(w.End()), count) {
			return nil
		}
	}
	return records.Err()
}
