package daemon

import (
	"maps"
	"math/bits"
	"slices"
	"strings"
	"time"

	"github.com/zonecast/zonecast/client"
	"github.com/zonecast/zonecast/internal/input/nodeset"
	"github.com/zonecast/zonecast/protocol"
)

// loneSteps is how often in heal_lone the wait so far is recorded. A crash loses
// at most one step of it.
const loneSteps = 30

// A healingMark changes whenever a node has healed in a way that it had not before.
type healingMark struct {
	ever    uint64
	widened int
}

// startHealing carries on from what the tally says of earlier runs.
func (n *node) startHealing() {
	t := &n.tally
	h := protocol.Healing{After: time.Duration(n.settings.Heal), FirstWait: n.settings.FirstWait(), Lone: n.settings.LoneWait()}
	for q, neighbour := range n.view.Neighbours {
		name := n.names.Name(neighbour)
		if slices.Contains(t.Healed, name) {
			t.healing.ever |= 1 << q
		}
		if waited, down := t.Down[name]; down {
			h.Before, h.Waited[q] = h.Before|1<<q, max(waited, 0)
		}
	}
	if t.healingSaved, t.down, t.downAt = t.healing, h.Before, time.Now(); n.settings.Heals() {
		n.core.Heal(h)
	}
}

// noteHealing replaces the tally's lists rather than change them, as a write may
// be reading them.
func (n *node) noteHealing() {
	t := &n.tally
	_, ever := n.core.Healed()
	if added := ever &^ t.healing.ever; added != 0 {
		log.Infof("the link to %s counts as down, for the first time in this epoch", strings.Join(n.neighboursIn(added), " and "))
		t.healing.ever |= ever
		t.Healed, t.unsaved = n.neighboursIn(t.healing.ever), true
	}
	if t.widenings != n.core.Widenings() {
		t.widenings = n.core.Widenings()
		n.noteWidened()
	}
	if ever != 0 || t.down != 0 {
		n.noteDown(n.core.Healing())
	}
}

func (n *node) noteWidened() {
	t := &n.tally
	for q, neighbour := range n.view.Neighbours {
		name := n.names.Name(neighbour)
		_, ever := n.core.Widened(q)
		all := slices.Compact(slices.Sorted(slices.Values(slices.Concat(t.Widened[name], ever))))
		if added := len(all) - len(t.Widened[name]); added > 0 {
			log.Warnf("healing round %s: %d of this node's borders go round it for the first time in this epoch", name, added)
			widened := map[string][]string{}
			maps.Copy(widened, t.Widened)
			widened[name] = all
			t.Widened, t.unsaved = widened, true
			t.healing.widened++
		}
	}
}

// noteDown records each link that is still down, and from time to time its wait.
func (n *node) noteDown(h protocol.Healing) {
	t := &n.tally
	if h.Before == t.down && time.Since(t.downAt) < h.Lone/loneSteps {
		return
	}
	down := map[string]time.Duration{}
	for q, neighbour := range n.view.Neighbours {
		if h.Before>>q&1 == 1 {
			down[n.names.Name(neighbour)] = min(h.Waited[q], h.Lone)
		}
	}
	t.unsaved = t.unsaved || !maps.Equal(down, t.Down)
	t.Down, t.down, t.downAt = down, h.Before, time.Now()
}

func (n *node) showHealing(s *client.Status) {
	healed, _ := n.core.Healed()
	s.Healed, s.WidenedZones = n.neighboursIn(healed), map[string][]string{}
	s.Heal, s.HealLone = n.settings.ShownWaits()
	s.Lost = nodeset.Names(n.names, n.core.Lost())
	borders := map[string]bool{}
	for q, neighbour := range n.view.Neighbours {
		if now, _ := n.core.Widened(q); len(now) > 0 {
			s.WidenedZones[n.names.Name(neighbour)] = now
			for _, zone := range now {
				borders[zone] = true
			}
		}
	}
	s.Widened = len(borders)
}

// neighboursIn names the far ends of the links whose bits are set.
func (n *node) neighboursIn(links uint64) []string {
	names := []string{}
	for ; links != 0; links &= links - 1 {
		names = append(names, n.names.Name(n.view.Neighbours[bits.TrailingZeros64(links)]))
	}
	return names
}
