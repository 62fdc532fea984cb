package byzantine

import "time"

// playDead takes its links down for long enough that the neighbours heal round
// them, which widens the borders, and then returns to forge. It is dead and
// alive by turns, for one delay each. It forges on every link that is up, so
// one that dies on some links only is both at once.
//
// It first dies soon after a link has come up, as neighbours wait far longer
// for a link that never has.
func playDead(l *liar, s *settings) hooks {
	type life struct {
		dead  bool
		until time.Duration // 0 before the link has been up
	}
	lives, everywhere := make([]life, len(l.view.Neighbours)), *s
	everywhere.neighbours, everywhere.chance = nil, 1
	h := forge(l, &everywhere)
	startForging := h.open
	h.open = func(q int) {
		if startForging(q); lives[q].until == 0 && l.aimsAt(s, q) {
			lives[q].until = l.now + s.delay/16 + 1
		}
	}
	h.refuses = func(q int) bool {
		life := &lives[q]
		for life.until > 0 && l.reached(life.until) {
			life.dead, life.until = !life.dead && l.lucky(s), l.now+s.delay
		}
		return life.dead
	}
	return h
}
