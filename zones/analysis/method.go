package analysis

import (
	"github.com/zonecast/zonecast/internal/input/nodeset"
	"github.com/zonecast/zonecast/zones"
)

// A Method decides whether two correct nodes communicate reliably.
type Method string

const (
	// Exact asks whether each is served for the other, by [Analyzer.Exact].
	Exact Method = "exact"
	// Theorems asks whether the paper's sufficient conditions prove it.
	Theorems Method = "theorems"
	// Explorer is the paper's baseline, a vote among four fixed paths. It
	// ignores zones, and needs a torus or grid of at least 5x5.
	Explorer Method = "explorer"
	// Dolev accepts a value once no f nodes cover all the paths by which it came.
	// It ignores zones, and is given the f that suits it best.
	Dolev Method = "dolev"
	// CPA is certified propagation: it accepts a value from f+1 neighbours that have
	// accepted it. It too ignores zones, and is given its best f.
	CPA Method = "cpa"
)

// A verdict is what a method finds in one trial.
type verdict struct {
	reliable  bool // the pair communicates reliably
	contained bool // a safe set exists
	covered   int  // if so, the nodes in the reliable set
}

func (a *Analyzer) judge(method Method, d draw, now conditions) verdict {
	switch a.spread.conditions = now; method {
	case Theorems:
		return a.judgeByTheorems(d)
	case Explorer:
		return verdict{reliable: explorerDelivers(a.topology.(*zones.Lattice), d.p, d.q, d.byzantine)}
	}
	return a.judgeExactly(d, now, now)
}

func (a *Analyzer) judgeExactly(d draw, past, now conditions) verdict {
	harm := func(source zones.Node) (misled, unserved []zones.Node) {
		a.spread.conditions = past
		misled = a.misled(source, d.byzantine)
		a.spread.conditions = now
		return misled, a.unserved(source, misled)
	}
	misled, unserved := harm(d.p)
	var v verdict
	if !nodeset.Has(unserved, d.q) {
		_, back := harm(d.q)
		v.reliable = !nodeset.Has(back, d.p)
	}
	if fooled := len(misled) - len(d.byzantine); 2*fooled < a.topology.Nodes()-len(d.dead)-len(d.byzantine) {
		v.contained, v.covered = true, a.topology.Nodes()-len(unserved)
	}
	return v
}

// judgeByTheorems is Theorem 3, with the communicating set grown from each end.
func (a *Analyzer) judgeByTheorems(d draw) verdict {
	cores, found := a.safeCores(d.byzantine)
	if !found {
		return verdict{}
	}
	outside := nodeset.Union(a.notCommunicating(d.p, d.byzantine), cores)
	return verdict{
		reliable:  !nodeset.Has(outside, d.p) && !nodeset.Has(outside, d.q) && !nodeset.Has(a.notCommunicating(d.q, d.byzantine), d.p),
		contained: true,
		covered:   a.topology.Nodes() - len(outside),
	}
}
