package analysis

import "github.com/zonecast/zonecast/zones"

// A walk is the working memory of a search along one border.
type walk struct {
	seen  []bool // all false between walks
	trail []zones.Node
}

func newWalk(nodes int) walk { return walk{seen: make([]bool, nodes)} }

// authorised reports whether DIFF brings p an authorisation along a border:
// whether a path on it, clear of silent nodes, joins p to one that accepted.
func (s *spread) authorised(p zones.Node, onBorder func(zones.Node) bool) bool {
	w := &s.walk
	defer w.forget()
	w.visit(p)
	for i := 0; i < len(w.trail); i++ { //nolint:intrange // it grows meanwhile
		for _, l := range s.linksOf(w.trail[i]) {
			if w.seen[l.to] || s.marks[l.to]&silent != 0 || !onBorder(l.to) {
				continue
			}
			if s.has(l.to) {
				return true
			}
			w.visit(l.to)
		}
	}
	return false
}

func (w *walk) visit(n zones.Node) {
	w.seen[n] = true
	w.trail = append(w.trail, n)
}

func (w *walk) forget() {
	for _, n := range w.trail {
		w.seen[n] = false
	}
	w.trail = w.trail[:0]
}
