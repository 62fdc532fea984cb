package config

import (
	"fmt"
	"slices"

	"github.com/zonecast/zonecast/internal/input/nodeset"
	"github.com/zonecast/zonecast/zones"
)

// PlaceOn fills in what a graph's node cannot derive, and checks its neighbours.
func (n *Node) PlaceOn(graph zones.Topology) error {
	p, err := n.locate(graph)
	if err != nil {
		return err
	}
	view := zones.ViewOf(graph, p.View.Self)
	if !slices.Equal(p.View.Neighbours, view.Neighbours) {
		return n.wrongNeighbours(graph, view.Neighbours)
	}
	if n.Zones, n.Detours = nil, noDetours; n.Mesh.Revised == 0 { // after which they may have gaps
		n.Sources = nodeset.Names(graph, nodeset.All(graph))
	}
	if n.Mesh.Protocol == ProtocolFlood {
		return nil
	}
	for _, z := range view.MyCtr {
		n.Zones = append(n.Zones, Zone{z.Name, nodeset.Names(graph, z.Core), nodeset.Names(graph, z.Border)})
	}
	if view.Detours != nil {
		n.Detours = EncodeDetours(view.Detours(), view.Whole)
	}
	return nil
}

func (n Node) wrongNeighbours(names zones.Names, want []zones.Node) error {
	return fmt.Errorf("node %s must list exactly the neighbours %v", n.Name, nodeset.Names(names, want))
}
