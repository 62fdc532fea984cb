package topofile

import (
	"fmt"
	"strconv"
	"strings"
)

// emptyCells is what a spreadsheet leaves at the end of a short row.
const emptyCells = ",; \t"

// A row that begins with one of these has lost a name, and is no comment.
var spreadsheetError = newPattern(`^#(?:N/A|NAME\?|[A-Z/0]+!)(?:[,;\t]|$)`)

// A line has something on it.
type line struct {
	number int
	text   string
}

func (l line) blame(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("line %d: %w", l.number, err)
}

// refuse quotes the line, and goes on to say what is wrong with it.
func (l line) refuse(why string) error { return l.blame(fmt.Errorf("%.60q %s", l.text, why)) }

// counts reads a line that holds only whole numbers.
func (l line) counts() ([]int, bool) {
	var counts []int
	for word := range strings.FieldsFuncSeq(l.text, func(r rune) bool { return strings.ContainsRune(emptyCells, r) }) {
		n, err := strconv.Atoi(word)
		if err != nil || n < 0 {
			return nil, false
		}
		counts = append(counts, n)
	}
	return counts, len(counts) > 0
}

// checkRowLengths comes before anything that divides rows into fields, which is slow.
func checkRowLengths(rows []line) error {
	for _, l := range rows {
		if len(l.text) > maxRowBytes {
			return l.refuse(fmt.Sprintf("is longer than the limit of %d bytes for a row", maxRowBytes))
		}
	}
	return nil
}

func withoutComments(lines []line) []line {
	var kept []line
	for _, l := range lines {
		if l.text = withoutComment(l.text); strings.TrimRight(l.text, emptyCells) != "" {
			kept = append(kept, l)
		}
	}
	return kept
}

// withoutComment drops a line of comment, or Excel's "sep=;", and otherwise
// cuts at a # that begins a word outside quotes. One inside a word stays, or
// "room#1" and "room#2" would silently be one node.
func withoutComment(s string) string {
	if strings.HasPrefix(s, "%") || strings.HasPrefix(s, "//") || strings.HasPrefix(s, "sep=") {
		return ""
	}
	if !strings.Contains(s, "#") || spreadsheetError.matches(s) {
		return s
	}
	quoted := false
	for i := range len(s) {
		if s[i] == '"' {
			quoted = !quoted && strings.Contains(s[i+1:], `"`)
		} else if s[i] == '#' && !quoted && (i == 0 || s[i-1] == ' ' || s[i-1] == '\t') {
			return strings.TrimSpace(s[:i])
		}
	}
	return s
}
