package daemon

import (
	"cmp"
	"errors"
	"time"
)

// A node that cannot store passes nothing on. If it stayed linked, no border would heal
// round it, and it would starve its neighbours as a dead node does not. So it closes its links.

const (
	firstAbsence, longestAbsence = time.Second, time.Minute
	// slowRecord is how long the record of healing may take to write, before the node withdraws.
	slowRecord = 3 * heartbeatEvery
)

var errSlowRecord = errors.New("the disk hangs")

// A withdrawal lasts longer each time that it soon recurs, or a disk that is all but
// full would bring the links up just often enough to keep the borders from healing.
type withdrawal struct {
	withdrawn bool
	absence   time.Duration
	since     time.Time // it withdrew, or came back
}

func (n *node) tendWithdrawal() {
	w := &n.withdrawal
	switch unwell := cmp.Or(n.diskError, n.tally.stuck()) != nil; {
	case unwell && !w.withdrawn:
		if w.absence = min(2*w.absence, longestAbsence); time.Since(w.since) > longestAbsence {
			w.absence = firstAbsence
		}
		log.Warn("closing every link until the disk can be written, so that the borders heal round this node")
	case !unwell && w.withdrawn && time.Since(w.since) >= w.absence:
		log.Info("linking again")
	default:
		return
	}
	w.withdrawn, w.since = !w.withdrawn, time.Now()
	n.links.Withdraw(w.withdrawn)
}
