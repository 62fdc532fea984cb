package topofile

import (
	"bufio"
	"encoding/xml"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/zonecast/zonecast/zones"
)

// An Attribute is something to say of each node, for another tool to show. One
// with the name that Graphviz has for a colour, as #rrggbb, colours the node.
type Attribute struct {
	Name string
	Kind Kind
	// Of returns the value, or nothing for a node that has none.
	Of func(zones.Node) string
}

// A Kind is the type of an attribute, as GraphML names it.
type Kind string

// The kinds of attribute.
const (
	Text   Kind = "string"
	Number Kind = "double"
	Flag   Kind = "boolean"
)

// Plane returns where a node is on a flat map, with y upwards.
func (p Places) Plane(t zones.Topology) func(zones.Node) (x, y float64, known bool) {
	if lattice, ok := t.(*zones.Lattice); ok {
		return func(n zones.Node) (float64, float64, bool) {
			row, column := lattice.Position(n)
			return float64(column), float64(-row), true
		}
	}
	squeeze, wrap := 1.0, false
	if p.Geographic {
		var latitudes, west, east float64
		for n := range zones.Node(t.Nodes()) {
			at := p.Positions[t.Name(n)]
			latitudes, west, east = latitudes+at[1], min(west, at[0]), max(east, at[0])
		}
		// A network that spans the date line, and not Greenwich, is drawn round the Pacific.
		wrap = east-west > 180
		for _, at := range p.Positions {
			wrap = wrap && math.Abs(at[0]) > 60
		}
		squeeze = max(math.Cos(latitudes/float64(max(len(p.Positions), 1))*math.Pi/180), 0.2)
	}
	return func(n zones.Node) (float64, float64, bool) {
		at, known := p.Positions[t.Name(n)]
		if wrap && at[0] < 0 {
			at[0] += 360
		}
		return at[0] * squeeze, at[1], known
	}
}

func decimal(v float64) string { return strconv.FormatFloat(v+0, 'f', -1, 64) }

// attributes gives the labels, and the positions as the file had them.
func (p Places) attributes(t zones.Topology) []Attribute {
	all := []Attribute{{"label", Text, func(n zones.Node) string { return p.Label(t.Name(n)) }}}
	if p.Geographic {
		for axis, name := range []string{"longitude", "latitude"} {
			all = append(all, Attribute{name, Number, func(n zones.Node) string {
				if at, known := p.Positions[t.Name(n)]; known {
					return decimal(at[axis])
				}
				return ""
			}})
		}
	}
	return all
}

// drawn returns positions in points, scaled so that a typical link is an inch
// and a half long: Gephi and Graphviz draw nodes at a fixed size.
func (p Places) drawn(t zones.Topology) func(n zones.Node, axis int) string {
	plane := p.Plane(t)
	var lengths []float64
	eachLink(t, func(a, b zones.Node) {
		ax, ay, aKnown := plane(a)
		if bx, by, bKnown := plane(b); aKnown && bKnown && (ax != bx || ay != by) {
			lengths = append(lengths, math.Hypot(ax-bx, ay-by))
		}
	})
	scale := 1.0
	if slices.Sort(lengths); len(lengths) > 0 {
		scale = 108 / lengths[len(lengths)/2]
	}
	return func(n zones.Node, axis int) string {
		if x, y, known := plane(n); known {
			return decimal(math.Round([]float64{x, y}[axis]*scale*100) / 100)
		}
		return ""
	}
}

func eachLink(t zones.Topology, visit func(p, q zones.Node)) {
	for p := range zones.Node(t.Nodes()) {
		for _, q := range t.Neighbours(p) {
			if p < q {
				visit(p, q)
			}
		}
	}
}

// WriteGraphML writes a network for Gephi, yEd or networkx.
func WriteGraphML(w io.Writer, t zones.Topology, places Places, attributes ...Attribute) error {
	all, drawn := slices.Concat(places.attributes(t), attributes), places.drawn(t)
	for axis, name := range []string{"x", "y"} {
		all = append(all, Attribute{name, Number, func(n zones.Node) string { return drawn(n, axis) }})
	}
	out := bufio.NewWriter(w)
	fmt.Fprintf(out, "%s<graphml xmlns=\"http://graphml.graphdrawing.org/xmlns\">\n", xml.Header)
	for _, a := range all {
		fmt.Fprintf(out, "  <key id=\"%s\" for=\"node\" attr.name=\"%[1]s\" attr.type=\"%s\"/>\n", xmlText(a.Name), a.Kind)
	}
	fmt.Fprintln(out, `  <graph edgedefault="undirected">`)
	for n := range zones.Node(t.Nodes()) {
		fmt.Fprintf(out, `    <node id="%s">`, xmlText(t.Name(n)))
		for _, a := range all {
			if value := a.Of(n); value != "" {
				fmt.Fprintf(out, `<data key="%s">%s</data>`, xmlText(a.Name), xmlText(value))
			}
		}
		fmt.Fprintln(out, "</node>")
	}
	eachLink(t, func(p, q zones.Node) {
		fmt.Fprintf(out, "    <edge source=\"%s\" target=\"%s\"/>\n", xmlText(t.Name(p)), xmlText(t.Name(q)))
	})
	fmt.Fprintln(out, "  </graph>\n</graphml>")
	return out.Flush()
}

func xmlText(s string) string {
	var out strings.Builder
	_ = xml.EscapeText(&out, []byte(s)) // a Builder never fails
	return out.String()
}

// WriteDOT writes a network for Graphviz. `neato -n` draws it at its positions.
func WriteDOT(w io.Writer, t zones.Topology, places Places, attributes ...Attribute) error {
	drawn := places.drawn(t)
	position := Attribute{"pos", Text, func(n zones.Node) string { return strings.Trim(drawn(n, 0)+","+drawn(n, 1), ",") }}
	all := append(slices.Concat(places.attributes(t), attributes), position)
	out := bufio.NewWriter(w)
	fmt.Fprintln(out, "graph zonecast {\n  node [style=filled];")
	for n := range zones.Node(t.Nodes()) {
		var set []string
		for _, a := range all {
			if value := a.Of(n); value != "" {
				set = append(set, dotText(a.Name)+"="+dotText(value))
			}
		}
		fmt.Fprintf(out, "  %s [%s];\n", dotText(t.Name(n)), strings.Join(set, ", "))
	}
	eachLink(t, func(p, q zones.Node) { fmt.Fprintf(out, "  %s -- %s;\n", dotText(t.Name(p)), dotText(t.Name(q))) })
	fmt.Fprintln(out, "}")
	return out.Flush()
}

// dotText quotes s so that Graphviz finds no escape or entity in it.
func dotText(s string) string {
	var out strings.Builder
	for _, r := range s {
		switch {
		case r == '"', r == '\\':
			out.WriteString(`\` + string(r))
		case r == '&':
			out.WriteString("&amp;")
		case unicode.IsControl(r), r == unicode.ReplacementChar:
			out.WriteByte(' ')
		default:
			out.WriteRune(r)
		}
	}
	return `"` + out.String() + `"`
}
