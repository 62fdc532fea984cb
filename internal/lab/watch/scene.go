package watch

import (
	"github.com/zonecast/zonecast/internal/mesh"
	"github.com/zonecast/zonecast/internal/mesh/plan"
	"github.com/zonecast/zonecast/zones"
)

// A scene is what never changes on the page.
type scene struct {
	Title string   `json:"title"`
	Names []string `json:"names"`
	// Places are in units of about one link.
	Places  []point `json:"places"`
	Links   []link  `json:"links"`
	Lattice bool    `json:"lattice"`
	// First is the source to show until the viewer or a publisher picks one.
	First zones.Node `json:"first"`
}

func sceneOf(m *mesh.Mesh, t zones.Topology) scene {
	p := scene{Title: plan.Layout{Geometry: m.Parameters.Geometry, Topology: t}.String(), Places: layOut(t)}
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

func (p scene) linkStates(r *roll) string {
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
