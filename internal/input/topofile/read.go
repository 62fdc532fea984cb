// Package topofile reads and writes topology files: an edge list with named
// nodes, and optionally the control zones. docs/graphs.md gives the format.
package topofile

import (
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/zonecast/zonecast/internal/input/text"
	"github.com/zonecast/zonecast/zones"
)

const (
	maxFileBytes = 64 << 20
	maxLineBytes = 2 << 20 // room for a zone that holds every node
	maxLines     = 500_000
	maxNodes     = 20_000
	defaultOrder = 3
)

var otherFormats = []string{".adjlist", ".dot", ".gexf", ".gml", ".graphml", ".gv", ".json", ".mtx", ".xlsx"}

// Read returns the graph in a file. If the file has a [zones] section, those
// are the zones. Otherwise they are generated up to order, where 0 stands for
// the default.
func Read(path string, order int) (*zones.Graph, error) {
	if extension := strings.ToLower(filepath.Ext(path)); slices.Contains(otherFormats, extension) {
		return nil, fmt.Errorf("%s: a %s file is not an edge list: convert it, as networkx.write_edgelist does", path, extension)
	}
	lines, err := text.ReadFile(path, maxFileBytes)
	if err != nil {
		return nil, err
	}
	graph, err := parse(lines, order)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return graph, nil
}

func parse(lines []string, order int) (*zones.Graph, error) {
	if len(lines) > maxLines {
		return nil, fmt.Errorf("%d lines are too many: the limit for a topology file is %d", len(lines), maxLines)
	}
	file, err := splitSections(lines)
	if err != nil {
		return nil, err
	}
	network, err := parseNetwork(file)
	if err != nil {
		return nil, err
	}
	listed, ok := file[zonesHeading]
	if !ok {
		return network.WithOrder(cmp.Or(order, defaultOrder))
	}
	if order != 0 {
		return nil, errors.New("it lists its own zones, so an order would have no effect: give one or the other")
	}
	return layZones(network, listed)
}

func layZones(network *zones.Graph, listed []line) (*zones.Graph, error) {
	all := make([]zones.Zone, len(listed))
	for i, l := range listed {
		var err error
		if all[i], err = parseZone(network, l.text); err != nil {
			return nil, l.blame(err)
		}
	}
	return network.WithZones(all)
}

// parseNetwork returns the nodes and edges, as yet without zones.
func parseNetwork(file sections) (*zones.Graph, error) {
	names, err := listedNames(file[nodesHeading])
	if err != nil {
		return nil, err
	}
	links, err := parseLinks(file[edgesHeading], names != nil)
	if err == nil && names == nil {
		names, err = linkedNames(links)
	}
	if err != nil {
		return nil, err
	}
	return newNetwork(names, links)
}

func newNetwork(names []string, links []link) (*zones.Graph, error) {
	if len(names) > maxNodes {
		return nil, fmt.Errorf("%d nodes are too many: the limit for a topology file is %d", len(names), maxNodes)
	}
	roster, err := zones.NewRoster(names)
	if err != nil {
		return nil, err
	}
	edges := make([][2]zones.Node, len(links))
	for i, link := range links {
		for end, name := range link.ends {
			if edges[i][end], err = roster.Parse(name); err != nil {
				return nil, link.blame(fmt.Errorf("%s is missing from %s: add it there", name, nodesHeading))
			}
		}
	}
	return zones.NewGraph(names, edges, nil)
}

// parseZone reads "core" or "core | border".
func parseZone(network *zones.Graph, s string) (zones.Zone, error) {
	if strings.Count(s, "|") > 1 {
		return zones.Zone{}, errors.New("a zone has two parts: write the core's nodes, then | and the border's")
	}
	var parts [2][]zones.Node
	for i, part := range strings.Split(s, "|") {
		names, err := parseNames(part)
		if err != nil {
			return zones.Zone{}, err
		}
		for _, name := range names {
			n, err := network.Parse(name)
			if err != nil {
				return zones.Zone{}, err
			}
			parts[i] = append(parts[i], n)
		}
	}
	return network.NewZone(parts[0], parts[1])
}
