package watch

import (
	"fmt"

	"github.com/zonecast/zonecast/daemon/config"
	"github.com/zonecast/zonecast/internal/mesh"
	"github.com/zonecast/zonecast/zones"
)

// A plan is what never changes on the page.
type plan struct {
	Title string   `json:"title"`
	Names []string `json:"names"`
	// Places are in units of about one link.
	Places  []point `json:"places"`
	Links   []link  `json:"links"`
	Lattice bool    `json:"lattice"`
	// First is the source to show until the viewer or a publisher picks one.
	First zones.Node `json:"first"`
}

func planOf(m *mesh.Mesh, t zones.Topology) plan {
	p := plan{Title: titleOf(m.Parameters, t.Nodes()), Places: layOut(t)}
	_, p.Lattice = t.(*zones.Lattice)
	if len(m.Members) > 0 {
		p.First = m.Members[0].Node
	}
	for node := range zones.Node(t.Nodes()) {
		p.Names = append(p.Names, t.Name(node))
		for _, other := range t.Neighbours(node) {
			if node < other {
				p.Links = append(p.Links, link{node, other})
			}
		}
	}
	return p
}

func titleOf(m config.Mesh, nodes int) string {
	shape := fmt.Sprintf("%s of %d nodes", m.Shape, nodes)
	switch {
	case m.Protocol == config.ProtocolFlood:
		return shape + ", plain flooding"
	case m.Zones == config.ZonesThick:
		return shape + ", thick zones"
	case m.Zones == config.ZonesSquares:
		return fmt.Sprintf("%s, zones of order %d", shape, m.Order)
	}
	return shape
}

func (p plan) linkStates(r *roll) string {
	states := make([]byte, len(p.Links))
	for i, l := range p.Links {
		switch up, heard := r.links[l]; {
		case up:
			states[i] = 'u'
		case heard:
			states[i] = 'd'
		default:
			states[i] = '?'
		}
	}
	return string(states)
}
