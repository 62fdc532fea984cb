package site

import (
	"testing"

	"github.com/zonecast/zonecast/internal/rig"
)

func TestAStoreMovesThoughEveryStepIsAskedTwice(t *testing.T) {
	from, to, d := newHost(t), newHost(t), twoNodes(t)
	d.Nodes = d.Nodes[:1]
	from.install(d)
	from.Start()
	from.Publish("1,1", 1, 3)
	step := func(h testHost, m Move) *Moved {
		t.Helper()
		m.Node = "1,1"
		h.ask(Request{Move: &m})
		return h.ask(Request{Move: &m}).Move
	}

	d.Nodes[0].Arriving, d.Nodes[0].Fresh = true, false
	if to.install(d); exists(to.Path("1,1")) {
		t.Fatal("the node was installed without its store")
	}
	files := step(from, Move{Step: Release}).Files
	if _, key := files["key"]; key || exists(from.Path("1,1")) || step(to, Move{Step: Clear}).Landed {
		t.Fatalf("released: %v", files)
	}
	for file, size := range files {
		for _, offset := range []int64{size / 2, 0} {
			data := step(from, Move{Step: Fetch, File: file, Offset: offset}).Data
			step(to, Move{Step: Put, File: file, Offset: offset, Data: data})
		}
	}
	step(to, Move{Step: Land})
	step(from, Move{Step: Forget})
	if !step(to, Move{Step: Clear}).Landed || !exists(from.Dir, RemovedDir, "1-1-revision-1", "key") {
		t.Fatal("the store should be at one site, and set aside at the other")
	}
	to.install(d)
	to.Start()
	to.Publish("1,1", 4, 4)
	to.Expect("1,1", "1,1", rig.Numbered(1, 4))
}

func TestAMoveStaysInTheNodesFolder(t *testing.T) {
	h := newHost(t)
	for reason, m := range map[string]Move{
		"is not in the node's folder": {Node: "1,1", Step: Put, File: "../../key"},
		"../1-1":                      {Node: "../1-1", Step: Clear},
		"there is no step":            {Node: "1,1", Step: "leap"},
		"no such file":                {Node: "1,1", Step: Fetch, File: "tally.json"},
	} {
		_, err := h.site.Do(t.Context(), Request{Move: &m})
		wantError(t, err, reason)
	}
}
