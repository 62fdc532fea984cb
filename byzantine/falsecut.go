package byzantine

import "github.com/zonecast/zonecast/wire"

// falseCut forges, and says that its borders are cut, so that they would widen
// round any node that is down. At each delay it changes its story about one node
// of each border: lost, at some distance, or found again.
func falseCut(l *liar, s *settings) hooks {
	h, tick := forge(l, s), l.ticker(s)
	forgeOn, startForging := h.invent, h.open
	h.open = func(q int) {
		startForging(q)
		tick.restart(q)
	}
	h.invent = func(q int, w *wire.Writer) {
		if forgeOn(q, w); l.Agreed(q)&wire.Cuts == 0 || !tick.fires(q) {
			return
		}
		border := 0
		for _, zone := range l.view.MyCtr {
			if zone.OnBorder(l.view.Neighbours[q]) && !w.Full() {
				lost := zone.Border[l.random.IntN(len(zone.Border))]
				w.Record(&wire.Record{Kind: wire.Cut, Source: lost, Lane: border, Hops: l.random.IntN(3)})
				border++
			}
		}
	}
	return h
}
