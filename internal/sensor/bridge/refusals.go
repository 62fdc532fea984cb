package bridge

import (
	"time"

	"golang.org/x/time/rate"

	"github.com/zonecast/zonecast/client"
)

const (
	maxStrikes = 3
	// refusedFor lets a bridge notice that the broker's limit has been raised.
	refusedFor = time.Minute
)

// In MQTT 3.1.1 a broker states no limits, and refuses a packet by hanging up.
// So a value counts as refused once the broker has hung up on it maxStrikes
// times, each time just after it answered something else.
//
// refusals are kept by source, so that no node's values can bar another's.
type refusals struct {
	bySource map[string]refusal
	lines    *rate.Limiter // of the log
}

type refusal struct {
	seq     uint64 // the value on trial
	strikes int
	size    int // of the last packet refused
	until   time.Time
}

func newRefusals() refusals {
	return refusals{map[string]refusal{}, rate.NewLimiter(rate.Every(time.Second), 100)}
}

// cover reports whether a packet is as large as one that was lately refused.
func (rs refusals) cover(source string, size int) bool {
	r := rs.bySource[source]
	return r.size > 0 && size >= r.size && time.Now().Before(r.until)
}

func (rs refusals) strike(e client.Event, size int) {
	r := rs.bySource[e.Source]
	if r.seq != e.Seq {
		r.seq, r.strikes = e.Seq, 0
	}
	if r.strikes++; r.strikes == maxStrikes {
		r = refusal{size: size, until: time.Now().Add(refusedFor)}
	}
	rs.bySource[e.Source] = r
}
