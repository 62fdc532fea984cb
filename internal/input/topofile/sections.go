package topofile

import (
	"fmt"
	"regexp"
	"strings"
)

// No name holds a bracket, so a heading is never mistaken for an edge.
const (
	formatPrefix  = "[zonecast topology "
	formatHeading = formatPrefix + "1]"
	nodesHeading  = "[nodes]"
	edgesHeading  = "[edges]"
	zonesHeading  = "[zones]"
)

// emptyCells is what a spreadsheet leaves at the end of a short row.
const emptyCells = ",; \t"

// A row that begins with one of these has lost a name, and is no comment.
var spreadsheetError = regexp.MustCompile(`^#(?:N/A|NAME\?|[A-Z/0]+!)(?:[,;\t]|$)`)

// A line has something on it, and no comment.
type line struct {
	number int
	text   string
}

func (l line) blame(err error) error { return fmt.Errorf("line %d: %w", l.number, err) }

// refuse quotes the line, and goes on to say what is wrong with it.
func (l line) refuse(why string) error { return l.blame(fmt.Errorf("%.60q %s", l.text, why)) }

// sections holds the lines under each heading that a file has. Those before
// any heading are edges.
type sections map[string][]line

func splitSections(lines []string) (sections, error) {
	file := make(sections)
	current := edgesHeading
	for i, s := range lines {
		if len(s) > maxLineBytes {
			return nil, fmt.Errorf("line %d is longer than the limit of %d bytes: give each edge or zone a line", i+1, maxLineBytes)
		}
		l := line{i + 1, withoutComment(s)}
		switch heading := strings.ToLower(strings.TrimRight(l.text, emptyCells)); {
		case heading == "", heading == formatHeading:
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

// withoutComment drops a line of comment, or Excel's "sep=;", and otherwise
// cuts at a # that begins a word. One inside a word is left to be refused, or
// "room#1" and "room#2" would silently be one node.
func withoutComment(s string) string {
	if strings.HasPrefix(s, "%") || strings.HasPrefix(s, "//") || strings.HasPrefix(s, "sep=") {
		return ""
	}
	if spreadsheetError.MatchString(s) {
		return s
	}
	for i := range len(s) {
		if s[i] == '#' && (i == 0 || s[i-1] == ' ' || s[i-1] == '\t') {
			return strings.TrimSpace(s[:i])
		}
	}
	return s
}
