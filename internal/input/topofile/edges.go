package topofile

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
)

var errNoEdges = errors.New("there are no edges: write the names of two linked nodes on each line")

// A link is an edge as the file gives it.
type link struct {
	line
	ends [2]string
}

// A layout says where in each line the two ends of its edge are.
type layout struct {
	first     line // the header, or the first edge
	columns   int
	ends      [2]int
	delimiter *regexp.Regexp // the header's; nil where there is none
}

// parseLinks reads an edge list, which may begin with a header unless the
// file lists its nodes.
func parseLinks(lines []line, nodesListed bool) ([]link, error) {
	if len(lines) == 0 {
		return nil, errNoEdges
	}
	plain := layout{first: lines[0], columns: len(fieldsOf(lines[0])), ends: [2]int{0, 1}}
	if nodesListed {
		return plain.parseAll(lines)
	}
	if header, found := parseHeader(lines[0]); found {
		if links, isHeader, err := header.parseBelow(lines[1:]); isHeader {
			return links, err
		}
	}
	links, err := plain.parseAll(lines)
	if err == nil && len(links) > 1 && !mentions(links[1:], links[0].ends) {
		err = lines[0].refuse("is linked to nothing else: if it is a header, write source and target, or begin it with #")
	}
	if err != nil {
		return nil, cmp.Or(checkNoCaption(lines), err)
	}
	return links, nil
}

func fieldsOf(l line) []string {
	s := withoutAttributes(l.text)
	return split(s, delimiterOf(s))
}

func (t layout) parseAll(lines []line) ([]link, error) {
	links := make([]link, len(lines))
	for i, l := range lines {
		fields, err := t.fields(l)
		if err != nil {
			return nil, err
		}
		links[i].line = l
		for end, column := range t.ends {
			if links[i].ends[end], err = parseName(fields[column]); err != nil {
				return nil, l.blame(err)
			}
		}
		if links[i].ends[0] == links[i].ends[1] {
			return nil, l.refuse("links a node to itself: remove it")
		}
	}
	return links, nil
}

func (t layout) fields(l line) ([]string, error) {
	if t.delimiter != nil {
		fields := split(withoutAttributes(l.text), t.delimiter)
		if len(fields) <= max(t.ends[0], t.ends[1]) || len(fields) > t.columns {
			return nil, l.refuse(fmt.Sprintf("does not fit the header on line %d: give it the same %d columns and delimiter", t.first.number, t.columns))
		}
		return fields, nil
	}
	switch fields := fieldsOf(l); {
	case len(fields) < 2:
		return nil, l.refuse("is not an edge: write two names with a space between, or begin a comment with #")
	case len(fields) > 3, len(fields) == 3 && (!number.MatchString(fields[2]) || isChain(l)):
		return nil, l.refuse("is more than two names and a weight: give each edge a line, head the ends' columns source and target, or begin a comment with #")
	case len(fields) != t.columns:
		// As in an adjacency list, or where a name holds a space.
		return nil, l.refuse(fmt.Sprintf("has %d columns, and line %d has %d: write one edge on each line, all with a weight or none", len(fields), t.first.number, t.columns))
	default:
		return fields, nil
	}
}

// isChain tells "1 -- 2 -- 3" from an edge with a weight.
func isChain(l line) bool {
	delimiter := delimiterOf(withoutAttributes(l.text))
	return delimiter == byArrow || delimiter == byDashes
}

// mentions reports whether either name is the end of some link.
func mentions(links []link, names [2]string) bool {
	return slices.ContainsFunc(links, func(l link) bool {
		return slices.Contains(names[:], l.ends[0]) || slices.Contains(names[:], l.ends[1])
	})
}
