package analysis

import (
	"fmt"

	"github.com/zonecast/zonecast/zones"
)

const maxTrials = 100_000_000

// An Experiment is a Monte Carlo study of a topology. Each trial picks two
// correct nodes and scatters Byzantine ones. Trials run on every core, and the
// result does not depend on how many there are.
type Experiment struct {
	Topology  zones.Topology
	Method    Method    // Exact if empty
	Placement Placement // Uniform if empty
	Trials    int       // at most 100 million
	Seed      uint64
	// Dead is how many more nodes are dead in each trial, placed uniformly. If
	// Heal is set, their neighbours have healed round them.
	Dead int
	Heal bool
	// Past is what earlier outages have left: lies may have used its Healed links
	// and Widened borders. Its other fields are ignored. It needs Heal, and no Dead.
	Past Faults
	// Progress, if set, is called after each trial, from several goroutines.
	Progress func()
}

// Check reports what is wrong with running the experiment at so many faults.
func (e Experiment) Check(faults int) error {
	switch most := e.mostFaults(); {
	case e.Trials < 1 || e.Trials > maxTrials:
		return fmt.Errorf("cannot run %d trials: choose 1 to %d", e.Trials, maxTrials)
	case e.Dead < 0 || most < 0:
		return fmt.Errorf("cannot place %d dead nodes and keep two alive: choose 0 to %d", e.Dead, most+e.Dead)
	case e.Dead > 0 && (e.Method == Theorems || e.Method == Explorer):
		return fmt.Errorf("the %s method knows no dead nodes: choose the method %s", e.Method, Exact)
	case e.Past.Healed != nil && (e.Dead > 0 || !e.Heal || e.Method != "" && e.Method != Exact):
		return fmt.Errorf("past outages need the method %s, healing, and no dead nodes", Exact)
	case faults < 0 || faults > most:
		return fmt.Errorf("cannot place %d faults and keep two correct nodes: choose 0 to %d", faults, most)
	case e.Placement != "" && e.Placement != Uniform && e.Placement != Clustered:
		return fmt.Errorf("there is no placement %q: choose %s or %s", e.Placement, Uniform, Clustered)
	case e.Method == Explorer:
		return checkExplorer(e.Topology)
	case e.Method != "" && e.Method != Exact && e.Method != Theorems && !e.Method.isBounded():
		return fmt.Errorf("there is no method %q: choose %s, %s, %s, %s or %s", e.Method, Exact, Theorems, Explorer, Dolev, CPA)
	}
	return nil
}

func (e Experiment) mostFaults() int { return e.Topology.Nodes() - 2 - e.Dead }

func (e Experiment) trial(a *Analyzer, number, faults int) verdict {
	net := a.spread.whole
	d := net.draw(e.Placement, faults, e.Dead, e.Seed, number)
	f := Faults{Byzantine: d.byzantine, Dead: d.dead}
	if e.Heal {
		f.Heals = Everywhere
	}
	now := net.under(f)
	if f.Healed, f.Widened = e.Past.Healed, e.Past.Widened; f.Healed != nil {
		return a.judgeExactly(d, net.under(f), now)
	}
	return a.judge(e.Method, d, now)
}

func (e Experiment) analyzers() []*Analyzer {
	return analyzersOn(e.Topology, networkOf(e.Topology), e.Trials)
}
