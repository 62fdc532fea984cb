package zones

// maxPocket is the most nodes that a core takes in at a time.
const maxPocket = 12

// enclose makes a zone of core and the pockets behind it, if a connected
// border can be found.
func (s *surveyor) enclose(core []Node) (Zone, bool) {
	for {
		zone := Zone{Core: core, Border: s.growBorder(core)}
		pocket := s.pocket(zone)
		if pocket == nil {
			return zone, len(s.pieces(zone.Border)) == 1
		}
		core = setOf(core, pocket)
	}
}

// growBorder joins the core's neighbours by the shortest paths around it.
// Where there is none, the border stays in pieces.
func (s *surveyor) growBorder(core []Node) []Node {
	border := s.rim(core)
	for pieces := s.pieces(border); len(pieces) > 1; pieces = s.pieces(border) {
		path := s.detour(pieces[0], minus(border, pieces[0]), core)
		if path == nil || s.exhausted() {
			return border
		}
		border = setOf(border, path)
	}
	return s.closeRing(core, border)
}

// closeRing adds a way round each node that could cut the border by keeping
// silent. It adds no more, since every node of a border can also let a lie out.
func (s *surveyor) closeRing(core, border []Node) []Node {
	var hopeless []Node
	for cuts := s.cutNodes(border); len(cuts) > 0 && !s.exhausted(); cuts = minus(s.cutNodes(border), hopeless) {
		cut := cuts[:1]
		rest := minus(border, cut)
		piece := s.pieces(rest)[0]
		path := s.detour(piece, minus(rest, piece), setOf(core, cut))
		if path == nil {
			hopeless = with(hopeless, cut[0])
		}
		border = setOf(border, path)
	}
	return border
}

// pocket finds a few nodes that the core shuts in, alone or with one node of
// the border. Left outside the core they would keep the border in pieces, or
// starve when that one node is Byzantine.
func (s *surveyor) pocket(zone Zone) []Node {
	// A core does nothing for the sources inside it, so it must stay a minority.
	most := min(maxPocket, s.Nodes()/2-len(zone.Core))
	if pieces := s.pieces(zone.Border); len(pieces) > 1 {
		return s.shutIn(pieces, zone.Core, most)
	}
	if len(zone.Core) == 1 {
		return nil // so that a lone liar is contained for every source
	}
	for _, cut := range s.cutNodes(zone.Border) {
		pieces := s.pieces(minus(zone.Border, []Node{cut}))
		if pocket := s.shutIn(pieces, setOf(zone.Core, []Node{cut}), most); pocket != nil {
			return pocket
		}
	}
	return nil
}

// shutIn returns all that one of the pieces can reach without crossing walls,
// if that is at most so many nodes.
func (s *surveyor) shutIn(pieces [][]Node, walls []Node, most int) []Node {
	for _, reached := range pieces {
		for len(reached) <= most {
			beyond := minus(s.rim(reached), walls)
			if len(beyond) == 0 {
				return reached
			}
			reached = setOf(reached, beyond)
		}
	}
	return nil
}
