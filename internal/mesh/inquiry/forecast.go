package inquiry

import (
	"context"
	"slices"

	"github.com/zonecast/zonecast/internal/input/nodeset"
	"github.com/zonecast/zonecast/internal/judge/evidence"
	"github.com/zonecast/zonecast/internal/judge/guarantee"
	"github.com/zonecast/zonecast/zones"
	"github.com/zonecast/zonecast/zones/analysis"
)

// maxSources bounds those for which a forecast is made, evenly spread.
const maxSources = 1024

// A Forecast is the mesh without some more nodes.
type Forecast struct {
	// Absent nodes are down or evicted already, and are taken to stay so.
	Absent []string `json:"absent"`
	// Starved nodes would miss the values of some source that most others get.
	Starved []string `json:"starved"`
	// CutOff are the sources that most nodes would not hear.
	CutOff []string `json:"cut_off"`
	// NotHealing are the neighbours that would leave their borders broken.
	NotHealing []string `json:"not_healing"`
	// HoldingLies would keep what they hold until a repair.
	HoldingLies []string `json:"holding_lies"`
	NewEpoch    bool     `json:"new_epoch"`
	// Suspects are those that would be left.
	Suspects []string `json:"suspects"`
}

// Forecast says what evicting some nodes would leave once the borders have healed,
// given what a hearing has shown.
func (q *Inquiry) Forecast(ctx context.Context, h evidence.Hearing, out []zones.Node) (Forecast, error) {
	report, names, survey := q.Judge(h), nodeset.Names(q.topology, out), q.survey(ctx, h)
	faults := survey.Faults(survey.Avowed(), nil)
	faults.Absent = nodeset.Of(slices.DeleteFunc(faults.Absent, func(n zones.Node) bool { return q.linked(h, n) }), survey.Evicted(), out)
	// It is the eviction that is in question, not what any liar may do.
	faults.Byzantine, faults.Now = nil, faults.Settled(q.topology, func(_, _ zones.Node) bool { return true })
	var neighbours []zones.Node
	for _, n := range out {
		neighbours = nodeset.Union(neighbours, q.topology.Neighbours(n))
	}
	starved, cutOff, err := q.starve(ctx, faults)
	f := Forecast{
		Absent:  nodeset.Names(q.topology, nodeset.Minus(faults.Absent, out)),
		Starved: nodeset.Names(q.topology, starved), CutOff: nodeset.Names(q.topology, cutOff),
		NotHealing:  nodeset.Names(q.topology, slices.DeleteFunc(nodeset.Minus(neighbours, faults.Absent), faults.Heals)),
		HoldingLies: nodeset.Names(q.topology, evidence.HoldingLies(q.topology, h, faults.Absent)), Suspects: []string{},
	}
	f.NewEpoch = len(f.HoldingLies) > 0
	for _, suspect := range report.Suspects {
		if !slices.Contains(names, suspect.Node) && (len(suspect.Or) != 1 || !slices.Contains(names, suspect.Or[0])) {
			f.Suspects = append(f.Suspects, suspect.Node)
		}
	}
	return f, err
}

// linked reports whether a node that gives no testimony runs all the same.
func (q *Inquiry) linked(h evidence.Hearing, n zones.Node) bool {
	return slices.ContainsFunc(q.topology.Neighbours(n), func(neighbour zones.Node) bool {
		t := h.First[neighbour]
		return t != nil && slices.ContainsFunc(t.Neighbours, func(a evidence.Account) bool { return a.Up && a.Node == q.topology.Name(n) })
	})
}

func (q *Inquiry) starve(ctx context.Context, faults guarantee.Faults) (starved, cutOff []zones.Node, err error) {
	analyzer, living := analysis.New(q.topology), nodeset.Minus(nodeset.All(q.topology), faults.Absent)
	for i := 0; i < len(living) && ctx.Err() == nil; i += 1 + (len(living)-1)/maxSources {
		if missed := faults.Promise(analyzer, living[i]).Starved; 2*len(missed) > len(living)-1 {
			cutOff = append(cutOff, living[i])
		} else {
			starved = nodeset.Union(starved, missed)
		}
	}
	return starved, cutOff, ctx.Err()
}
