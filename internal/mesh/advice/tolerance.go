package advice

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/zonecast/zonecast/zones"
	"github.com/zonecast/zonecast/zones/analysis"
)

const (
	target = 0.99
	seed   = 2026

	// Trials on the spot are fewer on a larger mesh, so as to take the same time.
	workPerChoice           = 60_000 // nodes times trials
	fewestTrials, allTrials = 200, 1000
	// mostCompared is the size up to which other zones are tried unasked.
	mostCompared = 512
	// mostChosenOn is the size to which a long lattice is cut for [Best].
	mostChosenOn = 4096
)

// Measure finds the number of random liars at which P falls to 0.99. The whole
// part is the tolerance. The fraction, which comes from P with one liar more,
// ranks zones that tolerate as many.
func Measure(ctx context.Context, t zones.Topology, trials int) (float64, error) {
	const exactEnough = 20
	e := analysis.Experiment{Topology: t, Trials: trials, Seed: seed}
	liars, at, err := e.Tolerance(ctx, target)
	if err != nil || liars >= exactEnough || liars == t.Nodes()-2 {
		return float64(liars), err
	}
	past, err := e.Estimate(ctx, liars+1)
	return float64(liars) + (at.P-target)/(at.P-past.Reliable.P), err
}

// tolerances looks the choices up if it can, and otherwise measures them.
func tolerances(ctx context.Context, choices []Choice) ([]float64, error) {
	all := make([]float64, len(choices))
	for i, c := range choices {
		var known bool
		if all[i], known = lookUp(c); known {
			continue
		}
		var err error
		if all[i], err = Measure(ctx, c.Topology, min(max(workPerChoice/c.Topology.Nodes(), fewestTrials), allTrials)); err != nil {
			return nil, err
		}
	}
	return all, nil
}

// Best picks the zones that keep P highest on the network of t, and of equals
// the cheapest. The zones that t has play no part.
func Best(ctx context.Context, t zones.Topology) (Choice, error) {
	choices := Choices(t)
	if len(choices) == 0 {
		return Choice{}, errors.New("no zones can be generated for this graph: list them in its file")
	}
	tried := choices
	if l, ok := t.(*zones.Lattice); ok && !tabulated(l.Size()) && l.Nodes() > mostChosenOn {
		short := min(l.Size().Rows, l.Size().Columns, longestTabulated)
		part, err := Relaid(l, zones.Size{Rows: short, Columns: max(short, mostChosenOn/short)}, nil)
		if err != nil {
			return Choice{}, err
		}
		tried = Choices(part)
	}
	all, err := tolerances(ctx, tried)
	if err != nil {
		return Choice{}, err
	}
	return choices[slices.Index(all, slices.Max(all))], nil
}

// Tolerance says in one line how many liars the zones of t tolerate, and which
// others would tolerate more.
func Tolerance(ctx context.Context, t zones.Topology) (string, error) {
	if !hasZones(t) {
		return "With no zones, a single liar can fool every node.", nil
	}
	if t.Nodes() < 3 {
		return "Two nodes hear each other directly, so no liar stands between them.", nil
	}
	var choices []Choice
	if l, ok := t.(*zones.Lattice); ok && tabulated(l.Size()) || t.Nodes() <= mostCompared {
		choices = Choices(t)
	}
	own := IndexOf(choices, t)
	if _, listed := t.(*zones.Graph); own < 0 && listed { // no flag replaces zones that a file lists
		choices = nil
	}
	if own < 0 {
		own, choices = len(choices), append(choices, Choice{Topology: t})
	}
	all, err := tolerances(ctx, choices)
	if err != nil {
		return "", err
	}
	line := fmt.Sprintf("These zones tolerate %s at random places (99%% of pairs stay reliable)", liars(all[own]))
	if best := slices.Index(all, slices.Max(all)); math.Floor(all[best]) > all[own] {
		line += fmt.Sprintf("; %s would tolerate %s", choices[best].Flag(), liars(all[best]))
	}
	return line + ".", nil
}

func hasZones(t zones.Topology) bool {
	if l, ok := t.(*zones.Lattice); ok {
		return len(l.Family()) > 0
	}
	return len(t.(*zones.Graph).Zones()) > 0
}

func liars(tolerance float64) string {
	switch n := int(tolerance); n {
	case 0:
		return "no liar"
	case 1:
		return "1 liar"
	default:
		return fmt.Sprintf("about %d liars", n)
	}
}
