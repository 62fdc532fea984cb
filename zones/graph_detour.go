package zones

import (
	"cmp"
	"slices"
)

// graphReach is how many hops from a zone's border a face may begin. On a torus
// that comes to [Reach] rings from the core.
const graphReach = 2

// maxGraphDetours is the most that a node of a graph has. It is under
// [MaxDetours], as each adds to what a hostile neighbour can make a node hold.
const maxGraphDetours = 8192

// Detours lists those of n. A graph's faces are short cycles, and one is in
// reach of a zone when it comes within two hops of the border. Detours depend
// only on the nodes, the links and the zones.
func (g *Graph) Detours(n Node) []Detour {
	type lane struct{ zone, face int32 }
	var lanes []lane
	for _, face := range g.facesAt[n] {
		for _, zone := range g.zonesInReach(g.faces[face]) {
			lanes = append(lanes, lane{zone, face})
		}
	}
	slices.SortFunc(lanes, func(a, b lane) int { return cmp.Or(cmp.Compare(a.zone, b.zone), cmp.Compare(a.face, b.face)) })
	detours, last, group := make([]Detour, 0, len(lanes)), int32(-1), -1
	for _, l := range lanes {
		links := g.linksOutside(g.zones[l.zone], g.faces[l.face], n)
		if links == 0 {
			continue
		}
		if l.zone != last {
			last, group = l.zone, group+1
		}
		border, onBorder := slices.BinarySearch(g.myCtr[n], l.zone)
		if !onBorder {
			border = -1
		}
		detours = append(detours, Detour{Zone: group, Border: border, Links: links})
	}
	return detours
}

// zonesInReach lists the zones that have a detour on a face, the nearest first.
// The list is cut at the face's share of maxGraphDetours at its busiest node. That
// depends on the face alone, so all of its nodes cut it alike.
func (g *Graph) zonesInReach(face []Node) (inReach []int32) {
	share := maxGraphDetours
	for _, n := range face {
		share = min(share, maxGraphDetours/len(g.facesAt[n]))
	}
	seen := make([]uint64, len(g.zones)/64+1)
	near := setOf(face)
	for ring, hops := near, 0; ; hops++ {
		for _, n := range ring {
			for _, z := range g.myCtr[n] {
				if len(inReach) == share {
					return inReach
				}
				if seen[z/64]>>(z%64)&1 == 0 && g.zones[z].leaves(face) {
					inReach = append(inReach, z)
				}
				seen[z/64] |= 1 << (z % 64)
			}
		}
		if hops == graphReach {
			return inReach
		}
		ring = minus(g.rim(ring), near)
		near = setOf(near, ring)
	}
}

// leaves reports whether a face has a node beyond the zone's core and border.
func (z Zone) leaves(face []Node) bool {
	return slices.ContainsFunc(face, func(n Node) bool { return !z.OnBorder(n) && !z.InCore(n) })
}

// linksOutside marks n's links on a face that have neither end in a zone's core.
func (g *Graph) linksOutside(zone Zone, face []Node, n Node) (links uint64) {
	if zone.InCore(n) {
		return 0
	}
	at := slices.Index(face, n)
	for _, q := range [...]Node{face[(at+1)%len(face)], face[(at+len(face)-1)%len(face)]} {
		if !zone.InCore(q) {
			links |= 1 << slices.Index(g.neighbours[n], q)
		}
	}
	return links
}
