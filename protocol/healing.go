package protocol

import "time"

// Healing says when a link counts as down. Borders then walk round it, as
// detours.go describes. Only the node's own view of its links decides that:
// what a neighbour says or withholds never does.
type Healing struct {
	// After is the wait for a link that was up and is lost. Zero turns
	// healing off.
	After time.Duration
	// FirstWait is the wait for a link that has not been up since New. It
	// should be long, as nodes start at different times.
	FirstWait time.Duration
	// Before has bit i set if the node healed round link i before it
	// restarted. Such a link gets the shorter wait.
	Before uint64
}

type healing struct {
	Healing
	up, wasUp linkSet
	waiting   linkSet // down, and not yet healed round
	untimed   linkSet // those whose wait starts at the next Tick
	since     []time.Duration
	evicted   linkSet
	now, ever linkSet
}

// Heal turns healing on. Call it once, before any link opens. It does nothing
// for a node whose view has no detours.
func (n *Node) Heal(h Healing) {
	if n.healing.ever = linkSet(h.Before); h.After > 0 && n.view.Detours != nil {
		n.healing.Healing, n.healing.since = h, make([]time.Duration, len(n.links))
	}
}

// Healed has a bit for each link that the node has healed round: those that
// are so now, and those that ever were. Which lies can reach the node depends
// on the second, so store it before showing what the node has accepted.
func (n *Node) Healed() (now, ever uint64) { return uint64(n.healing.now), uint64(n.healing.ever) }

// Evict is for a closed link that the caller will keep closed. It drops what
// the neighbour has offered, and heals round it at once. Open undoes that.
func (n *Node) Evict(q int) {
	n.forget(q)
	if h := &n.healing; h.on() {
		h.evicted.add(q)
		n.setHealed(h.now | h.evicted)
	}
}

func (h *healing) on() bool { return h.After > 0 }

func (n *Node) linkUp(q int) {
	h := &n.healing
	if h.on() && h.up == 0 {
		h.waiting = 1<<len(n.links) - 1
		h.untimed = h.waiting
	}
	h.up.add(q)
	h.wasUp.add(q)
	h.waiting.remove(q)
	h.evicted.remove(q)
	n.setHealed(h.now &^ (1 << q))
}

func (n *Node) linkDown(q int) {
	h := &n.healing
	if h.up.remove(q); h.up == 0 {
		// It is this node that is absent. Its waits start with its first link.
		h.waiting = 0
		n.setHealed(h.evicted)
	} else if h.on() {
		h.waiting.add(q)
		h.untimed.add(q)
	}
}

func (n *Node) healsAt(q int) time.Duration {
	switch h := &n.healing; {
	case h.untimed.has(q):
		return n.now
	case (h.wasUp | h.ever).has(q):
		return h.since[q] + h.After
	default:
		return h.since[q] + max(h.FirstWait, h.After)
	}
}

func (n *Node) checkDownLinks() {
	h := &n.healing
	for q := range h.waiting.all() {
		if h.untimed.has(q) {
			h.untimed.remove(q)
			h.since[q] = n.now
		} else if n.now >= n.healsAt(q) {
			n.setHealed(h.now | 1<<q)
		}
	}
}

func (n *Node) setHealed(links linkSet) {
	h := &n.healing
	if h.waiting &^= links; links != h.now {
		h.now, h.ever = links, h.ever|links
		n.joinLanes()
	}
}
