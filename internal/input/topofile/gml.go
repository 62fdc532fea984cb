package topofile

import (
	"errors"
	"fmt"
	"html"
	"strings"
)

func readGML(s *source, d *draft) error {
	scanner := gmlScanner{rest: s.text}
	root, err := scanner.tree()
	if err != nil {
		return fmt.Errorf("line %d of its GML: %w", s.lineAt(len(s.text)-len(scanner.rest)), err)
	}
	graph, err := root.only("graph")
	if err != nil {
		return err
	}
	for e := range graph.all("node") {
		id, found := e.find("id", "label")
		if !found {
			return fmt.Errorf("node number %d has no id", len(d.nodes)+1)
		}
		n := node{id: id.value}
		n.describeBy(e)
		if err := d.declare(n); err != nil {
			return err
		}
	}
	directed := graph.child("directed").value == "1"
	for e := range graph.all("edge") {
		a := arc{oneWay: directed}
		d.weighBy(&a, e)
		if err := d.linkDeclared(e.child("source").value, e.child("target").value, a); err != nil {
			return err
		}
	}
	return nil
}

// A gmlScanner reads keys, each followed by a number, a string, or more keys in
// brackets.
type gmlScanner struct{ rest string }

func (g *gmlScanner) tree() (element, error) {
	b := newTreeBuilder()
	for {
		var err error
		switch key := g.next(); {
		case key == "" && b.depth() == 0:
			return *b.current(), nil
		case key == "":
			err = errors.New("the file ends before its last ]: it may be cut short")
		case key == "]" && b.depth() > 0:
			b.end()
		case strings.ContainsAny(key[:1], `[]"-.0123456789`):
			err = fmt.Errorf("%.40q stands where a key should", key)
		default:
			err = g.value(b, key)
		}
		if err != nil {
			return element{}, err
		}
	}
}

func (g *gmlScanner) value(b *treeBuilder, key string) error {
	switch value := g.next(); {
	case value == "[":
		return b.begin(key)
	case value == "" || value == "]":
		return fmt.Errorf("%.40q has no value", key)
	case value == `"`:
		return errors.New("a string is never closed")
	case value[0] == '"':
		return b.leaf(key, html.UnescapeString(value[1:len(value)-1]))
	default:
		return b.leaf(key, value)
	}
}

// next returns a bracket, a word or a string with its quotes, and nothing at the end.
func (g *gmlScanner) next() string {
	const space = " \t\n"
	for g.rest = strings.TrimLeft(g.rest, space); strings.HasPrefix(g.rest, "#"); g.rest = strings.TrimLeft(g.rest, space) {
		_, g.rest, _ = strings.Cut(g.rest, "\n")
	}
	length := strings.IndexAny(g.rest, space+`[]"`)
	switch {
	case length < 0:
		length = len(g.rest)
	case g.rest[0] == '"':
		length = strings.IndexByte(g.rest[1:], '"') + 2
	case length == 0:
		length = 1
	}
	token := g.rest[:length]
	g.rest = g.rest[length:]
	return token
}
