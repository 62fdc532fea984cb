package topofile

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
)

func jsonTree(s *source) (element, error) {
	decoder := json.NewDecoder(strings.NewReader(withoutNonFinite(s.text)))
	decoder.UseNumber()
	b := newTreeBuilder()
	err := jsonValue(decoder, b, "")
	if errors.Is(err, io.EOF) {
		err = errors.New("the file ends too soon: it may be cut short")
	} else if err == nil && decoder.More() {
		err = errors.New("more follows the first value: give a file with one graph")
	}
	if err != nil {
		return element{}, fmt.Errorf("line %d of its JSON: %w", s.lineAt(int(decoder.InputOffset())), err)
	}
	return b.current().children[0], nil
}

// withoutNonFinite mends the numbers that Python writes and JSON forbids.
func withoutNonFinite(s string) string {
	var pairs []string
	for _, word := range []string{"NaN", "Infinity", "-Infinity"} {
		for _, end := range []string{",", "}", "\n"} {
			if member := `": ` + word + end; strings.Contains(s, member) {
				pairs = append(pairs, member, `": null`+end)
			}
		}
	}
	if pairs == nil {
		return s
	}
	return strings.NewReplacer(pairs...).Replace(s)
}

func jsonValue(decoder *json.Decoder, b *treeBuilder, key string) error {
	token, err := decoder.Token()
	if err != nil {
		return err
	}
	opening, nested := token.(json.Delim)
	if token == nil {
		return b.leaf(key, "")
	} else if !nested {
		return b.leaf(key, fmt.Sprint(token))
	}
	if err := b.begin(key); err != nil {
		return err
	}
	for decoder.More() {
		member := ""
		if opening == '{' {
			if token, err = decoder.Token(); err != nil {
				return err
			}
			member = fmt.Sprint(token)
		}
		if err := jsonValue(decoder, b, member); err != nil {
			return err
		}
	}
	b.end()
	_, err = decoder.Token()
	return err
}

// readJSON reads the forms that have a list of nodes and one of links: networkx's
// and D3's node-link, NetJSON, Cytoscape's, and the maps of community networks.
func readJSON(s *source, d *draft) error {
	root, err := jsonTree(s)
	if err != nil {
		return err
	}
	graph, err := jsonGraph(root)
	if err != nil {
		return err
	}
	if d.format = "node-link JSON"; graph.child("type").value == "NetworkGraph" {
		d.format = "NetJSON"
	}
	nodes := graph.child("nodes").children
	for i, e := range nodes {
		n := node{id: e.key}
		if n.id == "" {
			n.id = jsonID(e)
		}
		if n.id == "" {
			n.id = strconv.Itoa(i)
		}
		n.describeBy(e)
		if err := d.declare(n); err != nil {
			return err
		}
	}
	directed := graph.child("directed").value == "true"
	if adjacency, found := graph.find("adjacency"); found {
		return d.linkJSONAdjacency(adjacency.children, directed)
	}
	if err := d.linkJSON(graph.child("links", "edges").children, len(nodes), directed); err != nil {
		return err
	}
	d.warnOfUndeclared()
	return nil
}

// jsonGraph finds the object that has the links, which may be wrapped in another.
func jsonGraph(e element) (element, error) {
	if _, found := e.find("links", "edges", "adjacency"); found {
		return e, nil
	}
	if several, found := e.find("collection", "graphs"); found && len(several.children) == 1 {
		return jsonGraph(several.children[0])
	} else if found {
		return e, errGraphCount(len(several.children))
	}
	if inner, found := e.find("elements", "graph", "batadv", "topology"); found {
		return jsonGraph(inner)
	}
	if len(e.children) > 0 && e.children[0].key == "" {
		if _, _, found := jsonEnds(e.children[0]); found {
			return element{children: []element{{key: "links", children: e.children}}}, nil
		}
	}
	return e, errors.New(`it is JSON with no list of "links" or "edges": write it as node-link JSON or NetJSON`)
}

// jsonID reads a node or a link's end: a plain value, a tuple, or an object.
func jsonID(e element) string {
	if id, found := e.find("id", "node_id", "key", "data", "name"); found {
		return jsonID(id)
	}
	if len(e.children) == 0 || e.children[0].key != "" {
		return e.value
	}
	parts := make([]string, len(e.children))
	for i, item := range e.children {
		parts[i] = jsonID(item)
	}
	return strings.Join(parts, ",")
}

func jsonEnds(link element) (from, to string, found bool) {
	if count := len(link.children); count == 2 && link.children[0].key == "" {
		from, to = jsonID(link.children[0]), jsonID(link.children[1])
	} else if data, wrapped := link.find("data"); wrapped && len(link.child("source").value) == 0 {
		return jsonEnds(data)
	} else {
		from, to = jsonID(link.child("source", "from", "src")), jsonID(link.child("target", "to", "dst"))
	}
	return from, to, from != "" && to != ""
}

// linkJSON takes the ends as ids, or else as places in the list of nodes, as D3
// and the first networkx wrote them.
func (d *draft) linkJSON(links []element, listed int, directed bool) error {
	var ends []string
	for i, link := range links {
		from, to, found := jsonEnds(link)
		if !found {
			return fmt.Errorf("link number %d lacks a source or a target", i+1)
		}
		ends = append(ends, from, to)
	}
	unknown := func(id string) bool { _, known := d.byID[id]; return !known }
	noIndex := func(id string) bool { i, err := strconv.Atoi(id); return err != nil || i < 0 || i >= listed }
	if slices.ContainsFunc(ends, unknown) && !slices.ContainsFunc(ends, noIndex) && len(d.nodes) == listed {
		d.note("Took the ends of links as places in the list of nodes, from 0, since they are not its ids.")
		for i, end := range ends {
			index, _ := strconv.Atoi(end)
			ends[i] = d.nodes[index].id
		}
	}
	for i, link := range links {
		a := arc{oneWay: directed}
		d.weighBy(&a, link)
		if err := d.link(ends[2*i], ends[2*i+1], a); err != nil {
			return err
		}
	}
	return nil
}

// linkJSONAdjacency reads networkx's list of neighbours for each node.
func (d *draft) linkJSONAdjacency(lists []element, directed bool) error {
	if d.format = "adjacency JSON"; len(lists) != len(d.nodes) {
		return fmt.Errorf("it has %d nodes, but %d lists of neighbours", len(d.nodes), len(lists))
	}
	for i, list := range lists {
		for _, neighbour := range list.children {
			a := arc{oneWay: true}
			d.weighBy(&a, neighbour)
			if err := d.linkDeclared(d.nodes[i].id, jsonID(neighbour), a); err != nil {
				return err
			}
		}
	}
	if !directed {
		d.undirectIfHalved()
	}
	return nil
}
