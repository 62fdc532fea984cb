package audit

import (
	"fmt"
	"hash/maphash"
	"slices"
	"strings"
	"testing"

	"github.com/zonecast/zonecast/client"
	"github.com/zonecast/zonecast/internal/folder/config"
	"github.com/zonecast/zonecast/internal/folder/label"
	"github.com/zonecast/zonecast/internal/judge/guarantee"
	"github.com/zonecast/zonecast/internal/mesh/plan"
	"github.com/zonecast/zonecast/internal/rig"
	"github.com/zonecast/zonecast/zones"
	"github.com/zonecast/zonecast/zones/analysis"
)

func TestARecordHoldsOnlyWhatWasPublishedSinceItsFloor(t *testing.T) {
	r := record{floor: 1, seed: maphash.MakeSeed()}
	for _, seq := range []uint64{1, 2, 5, 6} {
		r.add(seq, fmt.Append(nil, seq))
	}
	for seq := range uint64(8) {
		if held, lie := r.holds(seq, fmt.Append(nil, seq)), r.holds(seq, []byte("lie")); held != (seq == 5 || seq == 6) || lie {
			t.Errorf("at #%d it holds the truth: %t, and a lie: %t", seq, held, lie)
		}
	}
}

func TestOnlyWhatTheAnalysisRulesOutIsAViolation(t *testing.T) {
	r := Report{Living: []zones.Node{0, 1, 2, 3, 4}, Sources: map[zones.Node]*Findings{
		0: {Fooled: []zones.Node{1, 2}, Promised: analysis.Outcome{Fooled: []zones.Node{1}, Unserved: []zones.Node{1, 3}}},
		4: {Behind: []zones.Node{2, 3}, Promised: analysis.Outcome{Unserved: []zones.Node{3}}},
	}}
	if got := r.Violations(); !slices.Equal(got, []guarantee.Violation{{Source: 0, Node: 2, Fooled: true}, {Source: 4, Node: 2}}) {
		t.Errorf("got %+v", got)
	}
	if served, pairs := r.Served(); served != 3 || pairs != 8 {
		t.Errorf("%d of %d are served", served, pairs)
	}
}

func TestAnAuditWithNothingToGoByIsRefused(t *testing.T) {
	layout, err := plan.LatticeLayout(config.Geometry{Size: "3"})
	rig.Check(t, err)
	blueprint, err := plan.Draw(plan.Spec{Layout: layout, Port: 7400})
	rig.Check(t, err)
	m, err := blueprint.Build(t.TempDir())
	rig.Check(t, err)
	if _, err := Run(t.Context(), m, Options{}); !strings.Contains(fmt.Sprint(err), "no node is running") {
		t.Errorf("a stopped mesh: %v", err)
	}
	rig.Check(t, label.Write(m.Members[1].Folder, 1))
	running := client.Status{Running: true, Mesh: m.Parameters.ID, Epoch: 1}
	survey := m.Survey(layout.Topology, []client.Status{running, running, {}})
	for want, options := range map[string]Options{
		"1,1 is named as dead, but it is running": {Dead: []zones.Node{0}},
		"1,1 is Byzantine or not running":         {Source: "1,1", Byzantine: []zones.Node{0}},
		"1,2 is Byzantine or not running":         {Source: "1,2"},
		"1,3 is Byzantine or not running":         {Source: "1,3"},
		"node 1,1: ":                              {Source: "1,1"}, // it has stopped since the survey
	} {
		a := &auditor{Mesh: m, options: options}
		if err = a.sortMembers(survey); err == nil {
			err = a.askSources(t.Context())
		}
		if !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%+v: %v", options, err)
		}
	}
}
