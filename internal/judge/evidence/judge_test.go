package evidence_test

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/zonecast/zonecast/internal/judge/evidence"
	"github.com/zonecast/zonecast/zones"
)

// staged runs liars, given as "5,5=forge", on a 10×10 torus where 1,1 publishes.
func staged(t testing.TB, liars ...string) *execution {
	mesh := torus(t, 10, 3)
	e := newExecution(t, mesh, 1, 0)
	for _, liar := range liars {
		name, strategy, _ := strings.Cut(liar, "=")
		e.corrupt(node(mesh, name), strategy, 0)
	}
	return e
}

func node(mesh zones.Topology, name string) zones.Node {
	n, err := mesh.Parse(name)
	if err != nil {
		panic(err)
	}
	return n
}

// verdict is a report in brief: "5,5 5,6?" names one alone and one not.
func verdict(r evidence.Report) string {
	var words []string
	for _, s := range r.Suspects {
		words = append(words, s.Node+strings.Repeat("?", min(len(s.Or), 1)))
	}
	for _, f := range r.Fooled {
		words = append(words, "fooled:"+f.Node)
	}
	for _, n := range r.Lagging {
		words = append(words, "lagging:"+n)
	}
	for _, n := range r.Evicted {
		words = append(words, "evicted:"+n)
	}
	return strings.Join(words, " ")
}

// forgetful says that it has got far past every value in dispute.
func forgetful(_ zones.Topology, t *evidence.Testimony) bool {
	t.Holds, t.Next = nil, map[string]uint64{"1,1": 1 << 30}
	return true
}

func TestVerdicts(t *testing.T) {
	for _, c := range []struct {
		what    string
		liars   []string
		perjure perjury
		want    string
	}{
		{"one link names both ends", []string{"5,5=forge/neighbour=5,6"}, candid, "5,5? 5,6?"},
		{"two links name one", []string{"5,5=forge/neighbour=5,6/neighbour=4,5"}, mute, "5,5"},
		{"claiming to be fooled is no excuse alone", []string{"5,5=forge"}, forgetful, "5,5"},
		{"a slanderer names itself", []string{"5,5=silent"}, slander, "5,5"},
		{"two slanderers do not frame the node between", []string{"5,4=silent", "5,6=silent"}, slander, "5,4 5,6"},
		{"the fooled are told apart", []string{"5,5=forge", "6,6=forge"}, candid, "5,5 6,6 fooled:5,6 fooled:6,5"},
		{"a source answers for the disputes in its name", []string{"1,1=equivocate"}, candid, "1,1"},
		{"also if it does not answer", []string{"1,1=equivocate"}, mute, "1,1"},
		{"a liar beside a source does not frame it", []string{"1,2=tamper"}, candid, "1,2"},
		{"to refuse an answer is no lie", []string{"5,5=delay"}, mute, ""},
	} {
		e := staged(t, c.liars...)
		e.run()
		if got := verdict(evidence.Judge(e.Topology, e.hear(c.perjure))); got != c.want {
			t.Errorf("%s: got %q, want %q", c.what, got, c.want)
		}
	}
}

func TestDisputesAloneFindALiarOnceItsValuesAreForgotten(t *testing.T) {
	for liar, want := range map[string]string{"5,5=tamper": "5,5", "1,1=equivocate": "1,1"} {
		e := staged(t, liar)
		e.run()
		h := e.hear(candid)
		for _, testimony := range h.Second {
			testimony.Holds = nil
		}
		if got := verdict(evidence.Judge(e.Topology, h)); got != want {
			t.Errorf("%s: got %q", liar, got)
		}
	}
}

func TestANodeThatOnlyWithholdsIsLagging(t *testing.T) {
	e := staged(t, "5,5=silent")
	e.Load, e.Values, e.ValueSize = nil, 300, 8
	e.run()
	if got := verdict(evidence.Judge(e.Topology, e.hear(candid))); got != "lagging:5,5" {
		t.Errorf("got %q", got)
	}
}

func TestAnEvictedLiarIsNoLongerASuspect(t *testing.T) {
	e := staged(t, "5,5=forge")
	e.run()
	h, liar := e.hear(candid), node(e.Topology, "5,5")
	for _, neighbour := range e.Topology.Neighbours(liar) {
		h.First[neighbour].Neighbours[slices.Index(e.Topology.Neighbours(neighbour), liar)].Evicted = true
	}
	r := evidence.Judge(e.Topology, h)
	if verdict(r) != "evicted:5,5" || len(r.Disputed)+len(r.Pockets)+len(evidence.HoldingLies(e.Topology, h, []zones.Node{liar})) > 0 {
		t.Errorf("got %+v", r)
	}
}

// Offers wait at a starved node for ever, and the source is in no state to vouch for them.
func TestASourceThatHasLostItsStoreAccusesNobody(t *testing.T) {
	e := staged(t)
	e.Healing.After, e.Dead = 0, []zones.Node{node(e.Topology, "5,5"), node(e.Topology, "5,7")}
	e.run()
	for _, wiped := range []bool{true, false} {
		h := e.hear(candid)
		if starved := h.First[node(e.Topology, "5,6")]; starved.Neighbours[0].Claims[0].Offered.Preview != "1 of 0" {
			t.Fatalf("no offer waits: %+v", starved)
		}
		h.Second[0].Next, h.Second[0].Holds, h.Second[0].Wiped = nil, nil, wiped
		if r := evidence.Judge(e.Topology, h); len(r.Suspects) > 0 || wiped == slices.Contains(r.Disowned, "1,1") {
			t.Errorf("wiped is %v: suspects %+v, disowned %v", wiped, r.Suspects, r.Disowned)
		}
	}
}

func TestAFloodOfLiesDoesNotGrowTheEvidence(t *testing.T) {
	mesh := torus(t, 6, 1)
	e := newExecution(t, mesh, 1)
	for n := range zones.Node(35) {
		e.Sources = append(e.Sources, n)
	}
	e.corrupt(35, "forge+skip")
	e.run()
	w := e.witnesses[34]
	for range 2 {
		w.Sweep(e.surroundings(34))
	}
	link := slices.Index(mesh.Neighbours(34), 35)
	a := w.Kept()[link]
	if a.ConflictingValues < 30*valuesEach || a.FalseClaims != 1 || len(a.Disputes) != 16 || len(a.Claims) != 16 {
		t.Errorf("%+v, with %d disputes and %d claims", a.Evidence, len(a.Disputes), len(a.Claims))
	}
	before := w.Changes()
	if w.Sweep(e.surroundings(34)); w.Changes() != before {
		t.Error("a sweep that finds nothing new would write to the disk")
	}
}

// Whatever one node says, it can have no other named alone.
func FuzzOneNodeFramesNobody(f *testing.F) {
	mesh := torus(f, 5, 2)
	e := newExecution(f, mesh, 1, 0, 7)
	e.Byzantine = nil
	e.run()
	for _, liar := range []zones.Node{0, 1, 12} {
		said := *e.hear(candid).First[liar]
		slander(mesh, &said)
		text, _ := json.Marshal(said)
		f.Add(uint8(liar), text)
		f.Add(uint8(liar), fmt.Appendf(nil, `{"next":{"1,1":99},"holds":{"1,1":{"1":"x"}},"neighbours":[{"node":%q,"disputes":[{"source":"1,1","seq":1}]}]}`, said.Neighbours[0].Node))
	}
	f.Fuzz(func(t *testing.T, at uint8, text []byte) {
		liar, said := zones.Node(int(at)%mesh.Nodes()), new(evidence.Testimony)
		if json.Unmarshal(text, said) != nil {
			return
		}
		h := e.hear(candid)
		h.First[liar] = said
		for n, w := range e.witnesses {
			*h.Second[n] = w.Testify(e.surroundings(n), h.Questions(mesh))
		}
		h.Second[liar] = said
		for _, s := range evidence.Judge(mesh, h).Suspects {
			if len(s.Or) == 0 && s.Node != mesh.Name(liar) {
				t.Errorf("%s frames %+v", mesh.Name(liar), s)
			}
		}
	})
}
