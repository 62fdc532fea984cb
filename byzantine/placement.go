package byzantine

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/zonecast/zonecast/zones"
)

// A Placement says which nodes are Byzantine, and what each does.
type Placement map[zones.Node]Plan

// Place reads assignments such as "3,3=forge+stall". A node alone forges.
func Place(t zones.Topology, assignments []string) (Placement, error) {
	placement := Placement{}
	for _, assignment := range assignments {
		name, spec, given := strings.Cut(assignment, "=")
		if !given {
			spec = "forge"
		}
		node, err := t.Parse(name)
		if err != nil {
			return nil, err
		}
		plan, err := Parse(spec, t)
		if err == nil {
			err = plan.Check(t.Neighbours(node))
		}
		if err != nil {
			return nil, err
		}
		if _, twice := placement[node]; twice {
			return nil, fmt.Errorf("node %s is made Byzantine twice: combine strategies as forge+stall", t.Name(node))
		}
		placement[node] = plan
	}
	return placement, nil
}

// Scatter gives a plan to count more nodes, drawn from the candidates by seed.
func (p Placement) Scatter(plan Plan, count int, candidates []zones.Node, seed uint64) error {
	free := slices.DeleteFunc(slices.Clone(candidates), func(n zones.Node) bool { _, taken := p[n]; return taken })
	if count < 0 || count > len(free) {
		return fmt.Errorf("cannot make %d nodes Byzantine at random: choose 0 to %d", count, len(free))
	}
	for _, i := range rand.New(rand.NewPCG(seed, 0)).Perm(len(free))[:count] {
		p[free[i]] = plan
	}
	return nil
}

// Nodes lists the Byzantine nodes in ascending order.
func (p Placement) Nodes() []zones.Node { return slices.Sorted(maps.Keys(p)) }
