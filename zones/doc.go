// Package zones describes a mesh: its nodes, who neighbours whom, and the
// control zones that are laid over it.
//
// A control zone, as Maurer and Tixeuil define it, is a set of nodes, the core,
// inside a connected border that cuts it off from the rest:
//
//	. . . . .
//	. b b b .
//	. b # b .     # the core    b its border
//	. b b b .
//	. . . . .
//
// A true value that leaves the core came in through the border, so some node
// there has seen it and can authorise it to the others. A lie that was made in
// the core gets no authorisation, and stays inside. Nobody knows who lies, so
// every node is put in several zones.
//
// # Choosing a topology
//
// For a torus or grid, take a [Family] of zones from [Squares] or [Thick] and
// give it to [NewTorus] or [NewGrid]. For any other network, give names and
// links to [NewGraph], and then either let [Graph.WithOrder] generate the zones
// or list your own. Both are a [Topology], which never changes once it is made,
// so goroutines may share it.
//
// # What a node knows
//
// [ViewOf] cuts out what one node needs to run the protocol: its neighbours, the
// zones on whose borders it stands, and its detours, the ways on which a border
// may walk round dead nodes. Package analysis takes the whole topology, and says
// whom given faults can harm.
package zones
