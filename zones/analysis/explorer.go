package analysis

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/zonecast/zonecast/internal/input/nodeset"
	"github.com/zonecast/zonecast/zones"
)

// minExplorerSide keeps the outer paths from meeting round the back of a torus.
const minExplorerSide = 5

func checkExplorer(t zones.Topology) error {
	if l, ok := t.(*zones.Lattice); !ok || min(l.Size().Rows, l.Size().Columns) < minExplorerSide {
		return fmt.Errorf("the explorer method needs a torus or grid of at least %dx%[1]d: choose another method", minExplorerSide)
	}
	return nil
}

// explorerDelivers is the paper's baseline: the receiver takes a vote among
// fixed disjoint paths, so of four at most one may hold a Byzantine node.
func explorerDelivers(l *zones.Lattice, p, q zones.Node, byzantine []zones.Node) bool {
	paths, touched := explorerPaths(l, p, q), 0
	for _, path := range paths {
		if slices.ContainsFunc(path, func(n zones.Node) bool { return nodeset.Has(byzantine, n) }) {
			touched++
		}
	}
	return 2*touched < len(paths)
}

// An offset is a position relative to the start of a path.
type offset struct{ down, right int }

// explorerPaths returns four short paths from p to q that share only their
// ends, less any that would leave a grid. They serve both directions.
func explorerPaths(l *zones.Lattice, p, q zones.Node) (paths [][]zones.Node) {
	row, column := l.Position(p)
	toRow, toColumn := l.Position(q)
	rows, south := shortestWay(toRow-row, l.Size().Rows, l.IsTorus())
	columns, east := shortestWay(toColumn-column, l.Size().Columns, l.IsTorus())
	at := func(o offset) (zones.Node, bool) { return l.At(row+south*o.down, column+east*o.right) }
	for _, turns := range routes(rows, columns) {
		if path, fits := trace(turns, at); fits {
			paths = append(paths, path)
		}
	}
	return paths
}

func shortestWay(difference, side int, wraps bool) (length, direction int) {
	length, direction = difference, 1
	if length < 0 {
		length, direction = -length, -1
	}
	if wraps && 2*length > side {
		return side - length, -direction
	}
	return length, direction
}

// routes gives the turns of each path to a node r rows down and c columns right.
func routes(r, c int) [4][]offset {
	switch {
	case r == 0: // the row itself, the rows on both sides, and one further out
		return [4][]offset{
			{{0, c}},
			{{-1, 0}, {-1, c}, {0, c}},
			{{1, 0}, {1, c}, {0, c}},
			{{0, -1}, {2, -1}, {2, c + 1}, {0, c + 1}, {0, c}},
		}
	case c == 0:
		transposed := routes(0, r)
		for _, turns := range transposed {
			for i, turn := range turns {
				turns[i] = offset{turn.right, turn.down}
			}
		}
		return transposed
	}
	return [4][]offset{ // both ways round the rectangle, and a path just outside each
		{{0, c}, {r, c}},
		{{r, 0}, {r, c}},
		{{-1, 0}, {-1, c + 1}, {r, c + 1}, {r, c}},
		{{0, -1}, {r + 1, -1}, {r + 1, c}, {r, c}},
	}
}

// trace lists the nodes of a path after its first.
func trace(turns []offset, at func(offset) (zones.Node, bool)) (path []zones.Node, fits bool) {
	var here offset
	for _, turn := range turns {
		for here != turn {
			here.down += cmp.Compare(turn.down, here.down)
			here.right += cmp.Compare(turn.right, here.right)
			n, onMesh := at(here)
			if !onMesh {
				return nil, false
			}
			path = append(path, n)
		}
	}
	return path, true
}
