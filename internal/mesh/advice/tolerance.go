package advice

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/zonecast/zonecast/internal/judge/census"
	"github.com/zonecast/zonecast/zones"
	"github.com/zonecast/zonecast/zones/analysis"
)

// Where the table has no answer, a larger mesh is told less.
const (
	mostCompared = 512  // nodes, up to which other zones are tried too
	mostMeasured = 4096 // nodes, up to which the tolerance is sought exactly
)

const tolerate = "These zones tolerate %s, placed at random, if 99%% of pairs must stay reliable"

// Tolerance says in one line how many liars the zones of t tolerate, and on a
// lattice which others would tolerate more.
func Tolerance(ctx context.Context, t zones.Topology) (string, error) {
	switch {
	case !hasZones(t):
		return "With no zones, a single liar can fool every node.", nil
	case t.Nodes() < 3:
		return "Two nodes hear each other directly, so no liar stands between them.", nil
	}
	choices, own := rivalsOf(t)
	_, known := lookUp(choices[own])
	if !known && t.Nodes() > mostMeasured {
		return leastTolerance(ctx, t)
	} else if _, isGraph := t.(*zones.Graph); isGraph {
		const placements, work = 2000, 100_000_000
		tooMany := census.NewTeam(census.New(t)).FirstIntolerable(ctx, 1, placements, work, seed)
		return fmt.Sprintf(tolerate+".", liars("about", float64(tooMany-1))), ctx.Err()
	}
	all, err := tolerances(choices, func(t zones.Topology) (float64, error) {
		liars, _, err := analysis.Experiment{Topology: t, Trials: trialsFor(t, quick), Seed: seed}.Tolerance(ctx, target)
		return float64(liars), err
	})
	if err != nil {
		return "", err
	}
	roughly := "about"
	if t.Nodes() > longestTabulated*longestTabulated {
		roughly = "at least"
	}
	line, best := fmt.Sprintf(tolerate, liars(roughly, all[own])), slices.Index(all, slices.Max(all))
	const beyondChance = 1.5 // for so few trials
	if math.Floor(all[best]) > all[own] && (known || all[best] > beyondChance*all[own]) {
		line += fmt.Sprintf("; %s would tolerate %s", choices[best].Flag(), liars(roughly, all[best]))
	}
	return line + ".", nil
}

// rivalsOf lists the zones that t has, and those that it is compared with.
func rivalsOf(t zones.Topology) (choices []Choice, own int) {
	l, isLattice := t.(*zones.Lattice)
	if isLattice && (tabulated(l.Size()) || t.Nodes() <= mostCompared) {
		choices = Choices(t)
	}
	if own = IndexOf(choices, t); own >= 0 {
		return choices, own
	}
	return append(choices, Choice{Topology: t}), len(choices)
}

// leastTolerance tries only a few small numbers of liars.
func leastTolerance(ctx context.Context, t zones.Topology) (string, error) {
	for _, k := range []int{32, 4, 1} {
		estimate, err := analysis.Experiment{Topology: t, Trials: fewestTrials, Seed: seed}.Estimate(ctx, k)
		if err != nil || estimate.Reliable.P >= target {
			return fmt.Sprintf(tolerate+"; `zonecast estimate --target 0.99` tells how many more.", liars("at least", float64(k))), err
		}
	}
	return fmt.Sprintf(tolerate+".", liars("", 0)), nil
}

func hasZones(t zones.Topology) bool {
	if l, ok := t.(*zones.Lattice); ok {
		return len(l.Family()) > 0
	}
	return len(t.(*zones.Graph).Zones()) > 0
}

func liars(roughly string, tolerance float64) string {
	switch n := int(tolerance); n {
	case 0:
		return "no liar"
	case 1:
		return "1 liar"
	default:
		return strings.TrimSpace(fmt.Sprintf("%s %d liars", roughly, n))
	}
}
