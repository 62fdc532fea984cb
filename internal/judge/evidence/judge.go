package evidence

import (
	"cmp"
	"maps"
	"slices"

	"github.com/zonecast/zonecast/zones"
)

// Without signatures a charge proves only that something is wrong at one end of
// a link. The judge names the fewest nodes that explain all the charges, and
// names one alone only if it takes two liars to frame it.
type judge struct {
	Hearing
	mesh zones.Topology
	// wrong has, for each source, the nodes that hold what it has not published.
	wrong map[zones.Node]set
	// open are the charges that nothing explains yet.
	open     []charge
	verdicts map[zones.Node]*verdict
	// fooled has, for each node, the sources about which it is probably only fooled.
	fooled map[zones.Node][]zones.Node
	// disowned are the sources that deny what two of their neighbours hold.
	disowned set
}

// escapeHops is how far from a source to look for liars that share a core with it.
const escapeHops = 4

type verdict struct {
	reason  Reason
	charges []charge
	// others are the nodes that may be the liar instead. It is named alone if there are none.
	others set
	// near are nodes that are only in its pocket.
	near set
}

// Judge says who lies, as far as a hearing shows.
func Judge(mesh zones.Topology, h Hearing) Report {
	j := &judge{Hearing: h, mesh: mesh, verdicts: map[zones.Node]*verdict{}, fooled: map[zones.Node][]zones.Node{}, disowned: set{}}
	j.wrong = j.wrongHolders()
	all := j.charges()
	j.open = slices.Clone(all)
	for _, n := range j.evicted().sorted() {
		j.name(n, evicted)
	}
	j.nameHubs(func(c charge) bool { return c.direct })
	sources := set{}
	for _, c := range j.open {
		sources[c.source] = true
	}
	for _, source := range sources.sorted() {
		j.nameEquivocator(source)
	}
	for _, source := range slices.Sorted(maps.Keys(j.wrong)) {
		j.excuseFooled(source)
	}
	j.nameHubs(func(charge) bool { return true })
	j.namePairs()
	return j.report(all)
}

// HoldingLies lists the nodes that hold what a source has not published, but for
// some that are gone. What is held in the name of those is no longer anyone's loss.
func HoldingLies(mesh zones.Topology, h Hearing, gone []zones.Node) []zones.Node {
	holding := set{}
	for source, holders := range (&judge{Hearing: h, mesh: mesh}).wrongHolders() {
		if !slices.Contains(gone, source) {
			maps.Copy(holding, holders)
		}
	}
	maps.DeleteFunc(holding, func(n zones.Node, _ bool) bool { return slices.Contains(gone, n) })
	return holding.sorted()
}

// evicted lists the nodes that most of the neighbours who answer refuse. It
// takes two, so that a liar cannot have a witness passed over by saying so.
func (j *judge) evicted() set {
	refusing, answering, evicted := map[zones.Node]int{}, map[zones.Node]int{}, set{}
	j.eachAccount(j.mesh, func(_, neighbour zones.Node, a Account) {
		if answering[neighbour]++; a.Evicted {
			refusing[neighbour]++
		}
	})
	for n, count := range refusing {
		if 2*count > answering[n] && count >= min(len(j.mesh.Neighbours(n)), 2) {
			evicted[n] = true
		}
	}
	return evicted
}

// take closes the open charges that match, and returns them.
func (j *judge) take(match func(charge) bool) (taken []charge) {
	j.open = slices.DeleteFunc(j.open, func(c charge) bool {
		if match(c) {
			taken = append(taken, c)
		}
		return match(c)
	})
	return taken
}

// name lets a node explain the charges on its links. It explains those in its
// name too, since a source that lies can set correct nodes against each other.
func (j *judge) name(n zones.Node, reason Reason) *verdict {
	v := &verdict{reason: reason, others: set{}, near: set{}}
	v.charges = j.take(func(c charge) bool { return c.touches(n) || c.source == n && !c.direct })
	for _, c := range v.charges {
		if !c.touches(n) && !c.admitted { // another liar may hide among those disputes
			v.near[c.accused] = true
		}
	}
	j.verdicts[n] = v
	return v
}

// A standing is the neighbours with which a node is at odds, and those of them that accuse it.
type standing struct{ opponents, accusers set }

func standings(charges []charge, counts func(charge) bool) map[zones.Node]standing {
	all := map[zones.Node]standing{}
	for _, c := range charges {
		if !counts(c) {
			continue
		}
		for _, n := range []zones.Node{c.accuser, c.accused} {
			if all[n].opponents == nil {
				all[n] = standing{set{}, set{}}
			}
		}
		all[c.accuser].opponents[c.accused], all[c.accused].opponents[c.accuser], all[c.accused].accusers[c.accuser] = true, true, true
	}
	return all
}

// nameHubs names each node that is at odds with two neighbours or more, the one
// with most first. To accuse many is as telling as to be accused by them.
func (j *judge) nameHubs(counts func(charge) bool) {
	for {
		all, hub := standings(j.open, counts), noSource
		for _, n := range slices.Sorted(maps.Keys(all)) {
			s, best := all[n], all[hub]
			if len(s.opponents) >= 2 && cmp.Or(len(s.opponents)-len(best.opponents), len(s.accusers)-len(best.accusers)) > 0 {
				hub = n
			}
		}
		if hub == noSource {
			return
		}
		v := j.name(hub, accused)
		if len(all[hub].accusers) < 2 {
			v.reason = accusing
			maps.Copy(v.near, all[hub].opponents)
		}
		j.doubt(hub, v)
	}
}

// doubt names a hub's source with it, if that could have set it up: by telling
// this one neighbour something else.
func (j *judge) doubt(hub zones.Node, v *verdict) {
	source := v.charges[0].source
	if !slices.Contains(j.mesh.Neighbours(hub), source) || !j.wrong[source][hub] ||
		slices.ContainsFunc(v.charges, func(c charge) bool { return c.direct || c.source != source }) {
		return
	}
	v.reason, v.others[source] = besideSource, true
	j.share(source, besideSource, hub, v.charges)
}

// share makes a node a suspect together with another, unless it is one already.
func (j *judge) share(n zones.Node, reason Reason, other zones.Node, charges []charge) {
	if j.verdicts[n] == nil {
		j.verdicts[n] = &verdict{reason: reason, others: set{other: true}, charges: charges}
	}
}

// nameEquivocator names a source if values in its name part ways close to it,
// at more places than one other node explains.
func (j *judge) nameEquivocator(source zones.Node) {
	if source == noSource || j.verdicts[source] != nil {
		return
	}
	around := j.within(2, set{source: true})
	var near []charge
	for _, c := range j.open {
		heard := j.Second[c.accused] != nil || len(j.Second) == 0
		if c.source == source && !c.direct && c.Kind == Conflict && heard && (around[c.accuser] || around[c.accused]) {
			near = append(near, c)
		}
	}
	explains := func(n zones.Node) bool {
		return !slices.ContainsFunc(near, func(c charge) bool { return !c.touches(n) })
	}
	if len(near) == 0 || explains(near[0].accuser) || explains(near[0].accused) {
		return
	}
	// Liars near a source can split its values just as it could. While some of its
	// neighbours bear it out, they may also be hidden among the fooled.
	liars := j.namedIn(j.within(escapeHops, set{source: true}))
	if len(liars) >= 2 {
		return
	}
	v := j.name(source, equivocates)
	if v.others = liars; slices.ContainsFunc(j.mesh.Neighbours(source), func(n zones.Node) bool { return !j.wrong[source][n] }) {
		maps.Copy(v.near, j.within(escapeHops, set{source: true}))
	}
}

// excuseFooled lets a lie that has spread explain the charges against those who
// hold it. A holder on its own is not excused, as one liar fools nobody.
func (j *judge) excuseFooled(source zones.Node) {
	if j.verdicts[source] != nil {
		return
	}
	holders, beside := j.wrong[source], 0
	for _, n := range j.mesh.Neighbours(source) {
		if holders[n] && j.verdicts[n] == nil {
			beside++
		}
	}
	if beside >= 2 {
		j.disowned[source] = true
	}
	excused := set{}
	for n := range holders {
		if j.verdicts[n] == nil && slices.ContainsFunc(j.mesh.Neighbours(n), func(q zones.Node) bool { return holders[q] || j.verdicts[q] != nil }) {
			excused[n], j.fooled[n] = true, append(j.fooled[n], source)
		}
	}
	j.take(func(c charge) bool { return c.source == source && !c.direct && excused[c.accused] })
}

// namePairs names both ends of each link that is left.
func (j *judge) namePairs() {
	for len(j.open) > 0 {
		p, q := j.open[0].accuser, j.open[0].accused
		charges := j.take(func(c charge) bool { return c.touches(p) && c.touches(q) })
		j.share(p, oneLink, q, charges)
		j.share(q, oneLink, p, charges)
	}
}

func (j *judge) namedIn(nodes set) set {
	named := maps.Clone(nodes)
	maps.DeleteFunc(named, func(n zones.Node, _ bool) bool { return j.verdicts[n] == nil })
	return named
}

// within returns the nodes that are at most so many hops from some others.
func (j *judge) within(hops int, from set) set {
	reached, edge := maps.Clone(from), from.sorted()
	for range hops {
		var next []zones.Node
		for _, n := range edge {
			for _, q := range j.mesh.Neighbours(n) {
				if !reached[q] {
					reached[q], next = true, append(next, q)
				}
			}
		}
		edge = next
	}
	return reached
}
