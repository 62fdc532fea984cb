package zones

// maxPocket is the most nodes that a core takes in at a time.
const maxPocket = 12

// A need says how poor a border a zone may have.
type need int

const (
	// A spare zone's nodes are all in other zones. No silent node may cut its border.
	spare need = iota
	// A wanted zone holds a node that no other does. Its border must be short.
	wanted
	// A node's own zone takes any border.
	own
)

// longest is the most nodes on a border. Where cycles are long, large zones get
// borders of hundreds, which are likelier to hold a liar than their cores are.
func (n need) longest(rim []Node) int {
	if n == own {
		return MaxNodes
	}
	return 2*len(rim) + maxDetour
}

// enclose makes a zone of core and the pockets behind it, if a connected
// border can be found that meets the need.
func (s *surveyor) enclose(core []Node, n need) (Zone, bool) {
	for !s.exhausted() {
		rim := s.rim(core)
		if pocket := s.shutIn(core, nil, s.pieces(rim)); pocket != nil {
			core = adding(core, pocket)
			continue
		}
		border, joined := s.joinRim(core, rim, n.longest(rim))
		if !joined {
			break
		}
		border, cuts := s.closeRing(core, border, n.longest(rim), n != spare)
		pocket := s.pocketBehind(cuts, Zone{Core: core, Border: border})
		if pocket == nil {
			return Zone{Core: core, Border: border}, n != spare || len(cuts) == 0
		}
		core = adding(core, pocket)
	}
	return Zone{}, false
}

// growBorder gives a core the best border that it can have. That may be in pieces.
func (s *surveyor) growBorder(core []Node) []Node {
	border, joined := s.joinRim(core, s.rim(core), MaxNodes)
	if joined {
		border, _ = s.closeRing(core, border, MaxNodes, true)
	}
	return border
}

// joinRim joins the core's neighbours by the shortest paths around it.
func (s *surveyor) joinRim(core, rim []Node, longest int) (border []Node, joined bool) {
	border = rim
	pieces := s.pieces(border)
	for ; len(pieces) > 1; pieces = s.pieces(border) {
		path := s.wayRound(core, nil, pieces[0], minus(border, pieces[0]))
		if path == nil || len(border)+len(path) > longest || s.exhausted() {
			return border, false
		}
		border = adding(border, path)
	}
	return border, len(pieces) == 1
}

// closeRing adds a way round each node that could cut the border by keeping
// silent. It adds no more, since every node of a border can also let a lie out.
// It returns the nodes round which there is no way, or unless it is to be
// thorough, just the first.
func (s *surveyor) closeRing(core, border []Node, longest int, thorough bool) (ring, hopeless []Node) {
	all := s.cutNodes(border)
	for cuts := all; len(cuts) > 0 && !s.exhausted(); cuts = minus(all, hopeless) {
		cut := cuts[:1]
		rest := minus(border, cut)
		piece := s.pieces(rest)[0]
		if path := s.wayRound(core, cut, piece, minus(rest, piece)); path != nil && len(border)+len(path) <= longest {
			border = adding(border, path)
			all = s.cutNodes(border)
		} else if hopeless = with(hopeless, cut[0]); !thorough {
			return border, hopeless
		}
	}
	return border, all
}

// pocketBehind finds a few nodes that the core shuts in with one cut node of the
// border. Left outside the core they would starve when that node is Byzantine.
func (s *surveyor) pocketBehind(cuts []Node, zone Zone) []Node {
	if len(zone.Core) == 1 {
		return nil // so that a lone liar is contained for every source
	}
	for i := range cuts {
		cut := cuts[i : i+1]
		if pocket := s.shutIn(zone.Core, cut, s.pieces(minus(zone.Border, cut))); pocket != nil {
			return pocket
		}
	}
	return nil
}

// shutIn returns the pockets among the pieces of a border: the few nodes that
// each can reach without crossing the core or the cut.
func (s *surveyor) shutIn(core, cut []Node, pieces [][]Node) (pockets []Node) {
	if len(pieces) < 2 {
		return nil
	}
	for _, piece := range pieces {
		// A core does nothing for the sources inside it, so it must stay a minority.
		most := min(maxPocket, s.Nodes()/2-len(core)-len(pockets))
		if reached := s.flood(piece, core, cut, most); reached != nil {
			pockets = adding(pockets, reached)
		}
	}
	return pockets
}
