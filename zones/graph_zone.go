package zones

import (
	"errors"
	"fmt"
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
		zone.Border = newSurveyor(g).growBorder(zone.Core)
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
	if both := common(zone.Core, zone.Border); len(both) > 0 {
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
