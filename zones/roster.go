package zones

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

const maxNameBytes = 64

// A Roster is the names of a graph's nodes.
//
// Names serve as folder names, MQTT topic levels and command-line arguments.
// So a name is at most 64 bytes of letters, digits and underscores, in
// the Unicode form NFKC, with any of "-.,:" between them; and two names must
// differ by more than letter case, or a comma in place of a dash.
type Roster struct {
	names []string
	nodes map[string]Node
}

// NewRoster numbers names in the order given.
func NewRoster(names []string) (*Roster, error) {
	if len(names) == 0 || len(names) > MaxNodes {
		return nil, fmt.Errorf("a mesh cannot have %d nodes: name 1 to %d", len(names), MaxNodes)
	}
	nodes := make(map[string]Node, len(names))
	folders := make(map[string]string, len(names))
	for n, name := range names {
		if err := CheckName(name); err != nil {
			return nil, err
		}
		folder := strings.ToLower(strings.ToUpper(strings.ReplaceAll(name, ",", "-")))
		switch other, taken := folders[folder]; {
		case other == name:
			return nil, fmt.Errorf("two nodes are named %q: list each once", name)
		case taken:
			return nil, fmt.Errorf("names %q and %q would share a folder: spell one node one way, or rename one of the two", other, name)
		}
		nodes[name], folders[folder] = Node(n), name
	}
	return &Roster{slices.Clone(names), nodes}, nil
}

// CheckName says why a name cannot stand in a [Roster].
func CheckName(name string) error {
	const separators = "-.,:"
	switch {
	case name == "":
		return errors.New("a node's name is empty: give it one")
	case len(name) > maxNameBytes:
		return fmt.Errorf("name %.20q... is too long: the limit is %d bytes", name, maxNameBytes)
	case !norm.NFKC.IsNormalString(name):
		return fmt.Errorf("name %+q has a loose accent or a variant letter: write it in the Unicode form NFKC", name)
	}
	for i, r := range name {
		separator := strings.ContainsRune(separators, r)
		switch {
		case separator && (i == 0 || i == len(name)-1):
			return fmt.Errorf("name %q begins or ends with %q: use a letter, a digit or _ there", name, r)
		case !separator && !spellsName(r):
			return fmt.Errorf("name %q holds %q: use only letters, digits and _%s", name, r, separators)
		}
	}
	return nil
}

func spellsName(r rune) bool {
	invisible := unicode.In(r, unicode.Variation_Selector, unicode.Other_Default_Ignorable_Code_Point)
	return r == '_' || unicode.In(r, unicode.Letter, unicode.Mark, unicode.Digit) && !invisible
}

// Nodes implements [Names].
func (r *Roster) Nodes() int { return len(r.names) }

// Name implements [Names].
func (r *Roster) Name(n Node) string { return r.names[n] }

// Parse implements [Names]. It reads "3, 4" and "(3, 4)" as "3,4", and "New York"
// as "New_York".
func (r *Roster) Parse(name string) (Node, error) {
	parts := strings.Split(strings.Trim(strings.TrimSpace(name), "()"), ",")
	for i, part := range parts {
		parts[i] = strings.Join(strings.Fields(part), "_")
	}
	n, found := r.nodes[norm.NFKC.String(strings.Join(parts, ","))]
	if !found {
		return 0, fmt.Errorf("no node is named %.*q: use a name from the topology, such as %s", maxNameBytes, name, r.names[0])
	}
	return n, nil
}

// list names a few of the nodes, for an error.
func (r *Roster) list(nodes []Node) string {
	const most = 6
	var names []string
	for _, n := range nodes[:min(len(nodes), most)] {
		names = append(names, r.names[n])
	}
	if len(nodes) > most {
		names = append(names, fmt.Sprintf("and %d more", len(nodes)-most))
	}
	return "{" + strings.Join(names, " ") + "}"
}
