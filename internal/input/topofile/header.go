package topofile

import (
	"fmt"
	"slices"
	"strings"
)

// The titles that the columns of an edge's two ends go by.
var (
	titles = [][2]string{
		{"source", "target"}, {"source", "destination"}, {"source", "dest"},
		{"src", "dst"}, {"src", "dest"}, {"from", "to"},
		{"sourcenode", "targetnode"}, {"sourceid", "targetid"}, {"fromnode", "tonode"},
	}
	// Nodes are often called by these too.
	titlesOrNames = [][2]string{{"node1", "node2"}, {"nodea", "nodeb"}, {"id1", "id2"}, {"u", "v"}}
)

// A header is a first line that seems to hold titles.
type header struct {
	layout
	titles      [2]string
	likelyNames bool
	edgeShaped  bool
}

func parseHeader(l line) (header, bool) {
	fields := fieldsOf(l)
	plain := make([]string, len(fields))
	for i, field := range fields {
		plain[i] = strings.NewReplacer("_", "", " ", "", "-", "").Replace(strings.ToLower(field))
	}
	for i, pair := range slices.Concat(titles, titlesOrNames) {
		if from, to := slices.Index(plain, pair[0]), slices.Index(plain, pair[1]); from >= 0 && to >= 0 {
			return header{
				layout:      layout{l, len(fields), [2]int{from, to}, delimiterOf(withoutAttributes(l.text))},
				titles:      [2]string{fields[from], fields[to]},
				likelyNames: i >= len(titles),
				edgeShaped:  len(fields) == 2 || number.MatchString(fields[2]),
			}, true
		}
	}
	return header{}, false
}

// parseBelow reads the lines under h, unless they show that h is itself an edge.
func (h header) parseBelow(lines []line) (links []link, isHeader bool, err error) {
	// Files joined end to end repeat their header.
	lines = slices.DeleteFunc(slices.Clone(lines), func(l line) bool { return l.text == h.first.text })
	links, err = h.parseAll(lines)
	switch {
	case h.edgeShaped && h.likelyNames && (len(links) == 0 || mentions(links, h.titles)):
		return nil, false, nil
	case len(lines) == 0:
		return nil, true, errNoEdges
	case h.edgeShaped && mentions(links, h.titles):
		return nil, true, h.first.refuse("may be a header or an edge: begin a header with #, or move an edge further down")
	}
	return links, true, err
}

// checkNoCaption explains a file whose header is not its first line.
func checkNoCaption(lines []line) error {
	const longestCaption = 5
	for _, l := range lines[1:min(len(lines), 1+longestCaption)] {
		if h, found := parseHeader(l); found && !h.likelyNames {
			return lines[0].refuse(fmt.Sprintf("stands above the header on line %d: begin it with #", l.number))
		}
	}
	return nil
}
