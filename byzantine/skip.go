package byzantine

import (
	"github.com/zonecast/zonecast/wire"
	"github.com/zonecast/zonecast/zones"
)

// skip claims to have got far ahead and to have dropped all before, so that
// its neighbours would give up on values that are still to come. A Have stands
// for that floor on every border that it can speak for.
func skip(l *liar, s *settings) hooks {
	untold := make([][]zones.Node, len(l.view.Neighbours))
	return hooks{
		open: func(q int) {
			if l.aimsAt(s, q) {
				untold[q] = l.victims(s)
			}
		},
		invent: func(q int, w *wire.Writer) {
			for ; len(untold[q]) > 0 && !w.Full(); untold[q] = untold[q][1:] {
				if l.lucky(s) {
					w.Have(untold[q][0], s.lead+1, s.lead+1)
				}
			}
		},
	}
}
