// Package guarantee holds what nodes did, simulated or live, to what the
// analysis promised.
package guarantee

import (
	"fmt"

	"github.com/zonecast/zonecast/internal/input/nodeset"
	"github.com/zonecast/zonecast/zones"
	"github.com/zonecast/zonecast/zones/analysis"
)

// A Violation is a broken guarantee.
type Violation struct {
	Source, Node zones.Node
	// Fooled is set if the node should be safe, and unset if it should be served.
	Fooled bool
}

// Find lists the nodes that were fooled about a source, or left behind it,
// against the promise.
func Find(source zones.Node, promised analysis.Outcome, fooled, behind []zones.Node) (found []Violation) {
	for _, node := range nodeset.Minus(fooled, promised.Fooled) {
		found = append(found, Violation{source, node, true})
	}
	for _, node := range nodeset.Minus(behind, promised.Unserved) {
		found = append(found, Violation{source, node, false})
	}
	return found
}

// Describe puts the violation into words.
func (v Violation) Describe(names zones.Names) string {
	if v.Fooled {
		return fmt.Sprintf("%s should be safe, but was fooled about %s", names.Name(v.Node), names.Name(v.Source))
	}
	return fmt.Sprintf("%s should be served, but lacks values of %s", names.Name(v.Node), names.Name(v.Source))
}
