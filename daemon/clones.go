package daemon

import (
	"cmp"
	"fmt"
	"time"
)

// calmAfter is how long the links must have stayed up, for the values before to be free of doubt.
const calmAfter = 30 * time.Second

const cloneRan = "another box ran with this node's key, so "

// A cloneWatch knows whether another box runs with this node's key. The two would give one
// seq to two values, and each neighbour would drop whichever came second.
type cloneWatch struct {
	witnesses []int // the neighbours that say so
	// The values from calm on were acknowledged while links came and went, as they do beside a clone.
	calm      uint64
	stirredAt time.Time
	// doubt names those values. It becomes the earlier one once all is calm again.
	doubt, earlier string
	doubted        overtaking
}

// tendClones is due when a link opens, for a publish, and on each heartbeat.
func (n *node) tendClones() {
	w := &n.clones
	w.witnesses = w.witnesses[:0]
	for q := range n.ports {
		if n.links.Health(q).SeesClone {
			w.witnesses = append(w.witnesses, q)
		}
	}
	next := n.ownNext()
	unsent, _ := n.core.Overtaken()
	switch {
	case w.calm == 0 || len(w.witnesses) == 0 && time.Since(w.stirredAt) > calmAfter:
		w.calm, w.doubt, w.earlier = unsent, "", cmp.Or(w.doubt, w.earlier)
	case n.cloned() && w.doubt == "" && next > max(w.calm, n.publisher.numbering.first):
		w.doubted = overtaking{from: max(w.calm, n.publisher.numbering.first), to: next}
		w.doubt = inDoubt(w.doubted.from, next)
		log.Error(n.cloneText())
	}
}

// cloned takes two neighbours' word, as one may lie, unless there is only one.
func (n *node) cloned() bool { return len(n.clones.witnesses) >= min(2, len(n.ports)) }

func (n *node) cloneText() string {
	text := fmt.Sprintf("by the word of %s, another box is running with this node's key, as from a cloned card: stop one of the two", n.nameLinks(n.clones.witnesses))
	if n.cloned() {
		text += "; it publishes nothing meanwhile"
	}
	if n.clones.doubt != "" {
		text += "; " + n.clones.doubt
	}
	return text
}

func (n *node) cloneWarnings() (warnings []string) {
	if n.tendClones(); n.cloned() {
		warnings = append(warnings, n.cloneText())
	} else if n.clones.doubt != "" {
		warnings = append(warnings, cloneRan+n.clones.doubt)
	}
	for q := range n.ports {
		if n.links.Health(q).Cloned {
			warnings = append(warnings, fmt.Sprintf("two boxes are running with the key of %s, as from a cloned card: stop one of them", n.nameLinks([]int{q})))
		}
	}
	return warnings
}
