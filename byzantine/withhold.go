package byzantine

// The strategies here say nothing false: they only keep things back.

func drop(l *liar, s *settings) hooks {
	return hooks{alter: func(q int, u *outgoing) bool { return !l.covers(s, q, &u.Record) || !l.lucky(s) }}
}

// selective drops half of everything, unless it is told what to drop.
func selective(l *liar, s *settings) hooks {
	if !s.aimed {
		s.chance = 0.5
	}
	return drop(l, s)
}

func delay(l *liar, s *settings) hooks {
	return hooks{alter: func(q int, u *outgoing) bool {
		if l.covers(s, q, &u.Record) && l.lucky(s) {
			u.due = l.now + s.delay
		}
		return true
	}}
}
