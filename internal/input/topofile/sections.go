package topofile

import (
	"errors"
	"fmt"
	"strings"

	"github.com/zonecast/zonecast/zones"
)

// No name holds a bracket, so a heading is never mistaken for an edge.
const (
	formatPrefix  = "[zonecast topology "
	formatHeading = formatPrefix + "1]"
	nodesHeading  = "[nodes]"
	edgesHeading  = "[edges]"
	zonesHeading  = "[zones]"
)

// sections holds the lines under each heading that a file has. Those before
// any heading are edges.
type sections map[string][]line

func splitSections(lines []line) (sections, error) {
	file := make(sections)
	current := edgesHeading
	for _, l := range lines {
		switch heading := strings.ToLower(strings.TrimRight(l.text, emptyCells)); {
		case heading == formatHeading:
		case heading == nodesHeading, heading == edgesHeading, heading == zonesHeading:
			current = heading
			if _, begun := file[current]; !begun {
				file[current] = nil
			}
		case strings.HasPrefix(heading, formatPrefix):
			return nil, l.refuse("is a format that this zonecast does not know: upgrade it")
		case strings.HasPrefix(heading, "["):
			return nil, l.refuse(fmt.Sprintf("is not a heading: write %s, %s or %s", nodesHeading, edgesHeading, zonesHeading))
		default:
			file[current] = append(file[current], l)
		}
	}
	return file, nil
}

// listNodes reads a [nodes] section, which fixes the names and their order.
func (d *draft) listNodes(lines []line) error {
	var names []string
	for _, l := range lines {
		more, err := parseNames(l.text)
		if err != nil {
			return l.blame(err)
		}
		for _, name := range more {
			if _, err := d.mention(name); err != nil {
				return err
			}
		}
		names = append(names, more...)
	}
	if d.listed = len(names) > 0; !d.listed {
		return nil
	}
	_, err := zones.NewRoster(names)
	return err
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

// parseNames reads names that have spaces between them, and perhaps commas too.
func parseNames(s string) ([]string, error) {
	var names []string
	for _, word := range words(s) {
		if word = unquote(strings.TrimRight(word, emptyCells)); word == "" {
			continue
		}
		name := normalised(word)
		if err := zones.CheckName(name); err != nil {
			return nil, err
		}
		names = append(names, name)
	}
	return names, nil
}
