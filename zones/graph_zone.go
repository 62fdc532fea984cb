package zones

import (
	"errors"
	"fmt"
)

// Bounds on the search for a path that joins two pieces of a border. They keep
// zones local, and the work for one zone independent of the graph's size.
const (
	maxDetour   = 12   // nodes added
	maxSearched = 1024 // nodes visited
)

// NewZone checks a zone against the paper's definition: core and border are
// disjoint, each is connected, and the border cuts the core off from the rest
// of the network. Given no border, it grows one from the core's neighbours.
func (g *Graph) NewZone(core, border []Node) (Zone, error) {
	zone := Zone{Core: setOf(core), Border: setOf(border)}
	if err := g.checkCore(zone.Core); err != nil {
		return Zone{}, err
	}
	if len(border) == 0 {
		zone.Border, _ = g.growBorder(zone.Core)
	}
	if err := g.checkBorder(zone); err != nil {
		return Zone{}, err
	}
	return zone, nil
}

func (g *Graph) checkCore(core []Node) error {
	if err := g.checkKnown(core...); err != nil {
		return err
	}
	switch len(core) {
	case 0:
		return errors.New("the core is empty: name its nodes")
	case g.Nodes():
		return errors.New("the core holds every node: leave some for the border")
	}
	return g.checkOnePiece("core", core)
}

func (g *Graph) checkBorder(zone Zone) error {
	if err := g.checkKnown(zone.Border...); err != nil {
		return err
	}
	if both := minus(zone.Core, minus(zone.Core, zone.Border)); len(both) > 0 {
		return fmt.Errorf("core and border share %s: keep each node in one of them", g.roster.list(both))
	}
	if leaks := minus(g.rim(zone.Core), zone.Border); len(leaks) > 0 {
		return fmt.Errorf("the border does not cut off the core: add the core's neighbours %s to it", g.roster.list(leaks))
	}
	return g.checkOnePiece("border", zone.Border)
}

func (g *Graph) checkOnePiece(part string, set []Node) error {
	if pieces := g.pieces(set); len(pieces) > 1 {
		return fmt.Errorf("the %s is not connected: add nodes that join %s to %s, or drop the zone",
			part, g.roster.list(pieces[0]), g.roster.list(pieces[len(pieces)-1]))
	}
	return nil
}

// growBorder joins the core's neighbours by the shortest paths around it. If
// it fails, it returns the border in pieces, and the pocket of nodes that can
// be reached through the core alone, if that is why.
func (g *Graph) growBorder(core []Node) (border, pocket []Node) {
	border = g.rim(core)
	for pieces := g.pieces(border); len(pieces) > 1; pieces = g.pieces(border) {
		between, deadEnd := g.detour(pieces[0], minus(border, pieces[0]), core)
		if between == nil {
			return border, deadEnd
		}
		border = setOf(border, between)
	}
	return g.closeRing(core, border), nil
}

// closeRing adds a way round each node that could cut the border by keeping
// silent, where there is one.
func (g *Graph) closeRing(core, border []Node) []Node {
	var hopeless []Node
	for {
		cuts := minus(g.cutNodes(border), hopeless)
		if len(cuts) == 0 {
			return border
		}
		cut := cuts[:1]
		rest := minus(border, cut)
		piece := g.pieces(rest)[0]
		between, _ := g.detour(piece, minus(rest, piece), setOf(core, cut))
		if between == nil {
			hopeless = with(hopeless, cut[0])
		}
		border = setOf(border, between)
	}
}
