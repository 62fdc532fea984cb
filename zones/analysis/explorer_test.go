package analysis

import (
	"slices"
	"testing"

	"github.com/zonecast/zonecast/internal/input/nodeset"
	"github.com/zonecast/zonecast/zones"
)

func TestExplorerPathsAreDisjointPaths(t *testing.T) {
	for _, mesh := range []*zones.Lattice{torus(5, 1), torus(6, 1), torus(9, 1), grid(7, 1)} {
		for p := range zones.Node(mesh.Nodes()) {
			for q := range zones.Node(mesh.Nodes()) {
				if p != q {
					checkPaths(t, mesh, p, q)
				}
			}
		}
	}
}

func checkPaths(t *testing.T, mesh *zones.Lattice, p, q zones.Node) {
	t.Helper()
	paths, used := explorerPaths(mesh, p, q), setOf(p)
	if len(paths) < 2 || mesh.IsTorus() && len(paths) != 4 {
		t.Fatalf("%d paths from %s to %s", len(paths), mesh.Name(p), mesh.Name(q))
	}
	for _, path := range paths {
		at := p
		for _, next := range path {
			if used[next] || !slices.Contains(mesh.Neighbours(at), next) {
				t.Fatalf("from %s to %s: bad step to %s in %v", mesh.Name(p), mesh.Name(q), mesh.Name(next), paths)
			}
			used[next], at = next != q, next
		}
		if at != q {
			t.Fatalf("a path from %s to %s ends at %s", mesh.Name(p), mesh.Name(q), mesh.Name(at))
		}
	}
}

func TestExplorerNeedsAMajorityOfCleanPaths(t *testing.T) {
	for _, c := range []struct {
		mesh            *zones.Lattice
		pair, byzantine string
		want            bool
	}{
		{torus(12, 1), "3,3 6,7", "3,4 3,5 4,4", true}, // one path, twice
		{torus(12, 1), "3,3 6,7", "3,4 2,4", false},
		{grid(12, 1), "1,3 6,7", "1,4", true},  // one of three
		{grid(12, 1), "1,1 6,7", "1,4", false}, // one of two
	} {
		pair := parse(c.mesh, c.pair)
		if got := explorerDelivers(c.mesh, pair[0], pair[1], nodeset.Of(parse(c.mesh, c.byzantine))); got != c.want {
			t.Errorf("pair %s, liars %s: got %v", c.pair, c.byzantine, got)
		}
	}
}
