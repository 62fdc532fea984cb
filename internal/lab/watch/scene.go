package watch

import (
	"github.com/zonecast/zonecast/internal/input/text"
	"github.com/zonecast/zonecast/internal/input/topofile"
	"github.com/zonecast/zonecast/internal/lab/chart"
	"github.com/zonecast/zonecast/internal/mesh"
	"github.com/zonecast/zonecast/internal/mesh/plan"
	"github.com/zonecast/zonecast/zones"
)

// A scene is what never changes on the page.
type scene struct {
	Title string   `json:"title"`
	Names []string `json:"names"`
	// Labels are what a graph's file calls the nodes.
	Labels []string `json:"labels"`
	// Places are in units of about one link, or if Placed of the room that a node needs.
	Places  []point `json:"places"`
	Links   []link  `json:"links"`
	Lattice bool    `json:"lattice"`
	// Placed is set if the places are the graph's own positions.
	Placed bool `json:"placed"`
	// First is the source to show until the viewer or a publisher picks one.
	First zones.Node `json:"first"`
}

func sceneOf(m *mesh.Mesh, t zones.Topology, places topofile.Places) scene {
	p := scene{Title: plan.Layout{Geometry: m.Parameters.Geometry, Topology: t}.String()}
	if _, p.Lattice = t.(*zones.Lattice); !p.Lattice {
		p.Places = chart.Arrange(t, places)
	}
	if p.Placed = p.Places != nil; !p.Placed {
		p.Places = layOut(t)
	}
	if len(m.Members) > 0 {
		p.First = m.Members[0].Node
	}
	for node := range zones.Node(t.Nodes()) {
		p.Names, p.Labels = append(p.Names, t.Name(node)), append(p.Labels, text.Escape(places.Label(t.Name(node))))
		for _, other := range t.Neighbours(node) {
			if node < other {
				p.Links = append(p.Links, link{node, other})
			}
		}
	}
	return p
}

func (p scene) linkStates(r *poll) string {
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
