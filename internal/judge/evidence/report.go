package evidence

import (
	"maps"
	"slices"

	"github.com/zonecast/zonecast/internal/input/nodeset"
	"github.com/zonecast/zonecast/zones"
)

// These bound what is shown for one suspect.
const maxFindings, maxOthers = 32, 32

// A Report is what a hearing shows. Its lists are in the order of the nodes, and never nil.
type Report struct {
	Suspects []Suspect `json:"suspects"`
	Pockets  []Pocket  `json:"pockets"`
	// Fooled nodes hold lies, and probably did not make them.
	Fooled []Fooled `json:"fooled"`
	// Disowned sources deny values that their neighbours hold. Either a lie has
	// escaped, or the source runs on an old copy of its store.
	Disowned []string `json:"disowned"`
	// Disputed links have a finding at one end or both.
	Disputed [][2]string `json:"disputed"`
	// Lagging nodes are linked but take no more values. That is no sign of lying.
	Lagging []string `json:"lagging"`
	Evicted []string `json:"evicted"`
	// Unheard nodes gave no testimony.
	Unheard []string `json:"unheard"`
}

// A Suspect is a node that the evidence points at.
type Suspect struct {
	Node string `json:"node"`
	// Or names the nodes that may be the liar instead. With none, it is named alone.
	Or       []string  `json:"or"`
	Why      Reason    `json:"why"`
	Evidence []Finding `json:"evidence"`
}

// A Reason says in words why a node is suspected.
type Reason string

const (
	accused      Reason = "two or more neighbours dispute what it sends"
	accusing     Reason = "it is at odds with two or more neighbours that nobody else disputes"
	equivocates  Reason = "different values in its name part ways beside it"
	oneLink      Reason = "one disputed link cannot show which end lies"
	besideSource Reason = "a source's neighbour holds other values than the rest, and either can have caused that"
	holdsLies    Reason = "it holds lies in a pocket that must have another liar, since one fools nobody"
	evicted      Reason = "it is evicted"
)

// A Pocket is a piece of the mesh that holds liars. Its Nodes are its suspects,
// its fooled, and any others of which the evidence cannot tell.
type Pocket struct {
	Nodes    []string `json:"nodes"`
	Suspects []string `json:"suspects"`
	Fooled   []string `json:"fooled"`
}

// Fooled is a node that holds lies in the names of some sources.
type Fooled struct {
	Node    string   `json:"node"`
	Sources []string `json:"sources"`
}

func (j *judge) report(all []charge) Report {
	r := Report{Suspects: []Suspect{}, Fooled: []Fooled{}, Pockets: j.pockets(all), Disputed: j.disputed(all),
		Disowned: j.named(j.disowned), Lagging: j.named(j.lagging())}
	out, unheard := set{}, set{}
	for n := range zones.Node(j.mesh.Nodes()) {
		switch v := j.verdicts[n]; {
		case j.isEvicted(n):
			out[n] = true
			continue
		case v != nil:
			others := nodeset.Minus(v.others.sorted(), []zones.Node{n})
			r.Suspects = append(r.Suspects, Suspect{j.mesh.Name(n), nodeset.Names(j.mesh, others[:min(len(others), maxOthers)]), v.reason, findings(n, v.charges)})
		case j.fooled[n] != nil:
			r.Fooled = append(r.Fooled, Fooled{j.mesh.Name(n), nodeset.Names(j.mesh, j.fooled[n])})
		}
		if j.First[n] == nil {
			unheard[n] = true
		}
	}
	r.Evicted, r.Unheard = j.named(out), j.named(unheard)
	return r
}

func (j *judge) named(nodes set) []string { return nodeset.Names(j.mesh, nodes.sorted()) }

func (j *judge) isEvicted(n zones.Node) bool {
	return j.verdicts[n] != nil && j.verdicts[n].reason == evicted
}

// findings lets the links take turns, so that each is shown. What the suspect
// itself says comes last.
func findings(suspect zones.Node, charges []charge) []Finding {
	var turns [2 * maxFindings][]Finding
	taken := map[[2]zones.Node]int{}
	for _, c := range charges {
		link := [2]zones.Node{c.accuser, c.accused}
		turn := min(taken[link], maxFindings-1)
		if taken[link]++; c.accuser == suspect {
			turn += maxFindings
		}
		turns[turn] = append(turns[turn], c.Finding)
	}
	shown := append([]Finding{}, slices.Concat(turns[:]...)...)
	return shown[:min(len(shown), maxFindings)]
}

func (j *judge) disputed(all []charge) [][2]string {
	ends := map[zones.Node]set{}
	for _, c := range all {
		p, q := min(c.accuser, c.accused), max(c.accuser, c.accused)
		if j.isEvicted(p) || j.isEvicted(q) || j.isEvicted(c.source) {
			continue
		} else if ends[p] == nil {
			ends[p] = set{}
		}
		ends[p][q] = true
	}
	links := [][2]string{}
	for _, p := range slices.Sorted(maps.Keys(ends)) {
		for _, q := range j.named(ends[p]) {
			links = append(links, [2]string{j.mesh.Name(p), q})
		}
	}
	return links
}

// lagging lists the nodes for which values wait at most of their linked
// neighbours, and no fewer in the second round than in the first.
func (j *judge) lagging() set {
	votes, lagging := map[zones.Node]int{}, set{}
	j.eachAccount(j.mesh, func(witness, neighbour zones.Node, a Account) {
		if j.Second[witness] == nil || !a.Up {
			return
		} else if later, _ := j.Second[witness].account(a.Node); a.Unsent > 0 && later.Unsent >= a.Unsent {
			votes[neighbour]++
		} else {
			votes[neighbour]--
		}
	})
	for n, vote := range votes {
		if vote > 0 && j.verdicts[n] == nil {
			lagging[n] = true
		}
	}
	return lagging
}
