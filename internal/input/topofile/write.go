package topofile

import (
	"bytes"
	"fmt"
	"io"
	"strings"

	"github.com/zonecast/zonecast/zones"
)

// Write stores a graph in full, so that [Read] gives back the same numbering
// of nodes and the same zones, however zones come to be generated later. It
// writes nothing of a graph that Read would refuse for its size.
func Write(w io.Writer, graph *zones.Graph) error {
	var out bytes.Buffer
	fmt.Fprintf(&out, "%s\n\n%s\n", formatHeading, nodesHeading)
	for n := range zones.Node(graph.Nodes()) {
		fmt.Fprintln(&out, graph.Name(n))
	}
	fmt.Fprintf(&out, "\n%s\n", edgesHeading)
	for _, edge := range graph.Edges() {
		fmt.Fprintln(&out, graph.Name(edge[0]), "--", graph.Name(edge[1])) // so that no comma divides
	}
	fmt.Fprintf(&out, "\n%s\n", zonesHeading)
	for _, zone := range graph.Zones() {
		fmt.Fprintln(&out, joinNames(graph, zone.Core), "|", joinNames(graph, zone.Border))
	}
	if graph.Nodes() > maxNodes || out.Len() > maxFileBytes || bytes.Count(out.Bytes(), []byte("\n")) > maxLines {
		return fmt.Errorf("a topology file holds at most %d nodes, %d lines and %d bytes: use fewer nodes, shorter names or a lower order",
			maxNodes, maxLines, maxFileBytes)
	}
	_, err := out.WriteTo(w)
	return err
}

func joinNames(graph zones.Names, nodes []zones.Node) string {
	names := make([]string, len(nodes))
	for i, n := range nodes {
		names[i] = graph.Name(n)
	}
	return strings.Join(names, " ")
}
