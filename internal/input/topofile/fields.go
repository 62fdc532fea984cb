package topofile

import (
	"slices"
	"strings"
)

// The ways in which a line may be divided into fields.
var (
	byArrow     = newPattern(`\s(?:--?|–|—)\s|<?--?>`)
	byDashes    = newPattern(`--`) // which may also stand in a name
	byTab       = newPattern(`[,;]? *\t\s*`)
	bySemicolon = newPattern(`;`)
	byBar       = newPattern(`\|`)
	byComma     = newPattern(`,`)
	bySpace     = newPattern(`\s+`)
)

// openers begin what a delimiter does not divide.
const openers = `"'“‘(`

var (
	enclosed   = newPattern(`"[^"]*"|'[^']*'|“[^”]*”|‘[^’]*’|\([^()]*\)`)
	coordinate = newPattern(`^\d+(?:,\d+)+$`)
	number     = newPattern(`^[-+]?(?:\d+(?:\.\d*|,\d+)?|\.\d+)(?:[eE][-+]?\d+)?$|^(?i:nan|inf)$`)
)

// delimiterOf picks the strongest delimiter in s, so that a name with a space
// in it stays whole, and is not taken for two.
func delimiterOf(s string) *pattern {
	switch s = masked(s); {
	case strings.Contains(s, "\t"):
		return byTab
	case strings.Contains(s, ";"):
		return bySemicolon
	case strings.ContainsAny(s, "-–—") && byArrow.matches(s):
		return byArrow
	case strings.Contains(s, "|") && !strings.Contains(s, ","):
		return byBar
	case !strings.ContainsAny(s, " ,"):
		return byDashes
	case strings.Contains(s, ",") && commasDivide(strings.Fields(s)):
		return byComma
	}
	return bySpace
}

// commasDivide tells "1,2" and "a, b" from "1,1 1,2".
func commasDivide(words []string) bool {
	if len(words) < 2 {
		return true
	}
	if coordinate.matches(words[0]) && number.matches(words[1]) && !coordinate.matches(words[1]) {
		return true // "1,2 0.5" is an edge and its weight as much as two names
	}
	return slices.ContainsFunc(words, func(word string) bool {
		return strings.Contains(word, ",") && !coordinate.matches(word) && !number.matches(word)
	})
}

// split divides s wherever the delimiter stands outside quotes and parentheses.
func split(s string, delimiter *pattern) []string {
	var fields []string
	start := 0
	for _, at := range delimiter.compiled().FindAllStringIndex(masked(s), -1) {
		fields, start = append(fields, unquote(s[start:at[0]])), at[1]
	}
	return append(fields, unquote(s[start:]))
}

// words divides s at spaces.
func words(s string) []string {
	if !strings.ContainsAny(s, openers) {
		return strings.Fields(s) // far quicker, for the millions of names in a large stored file
	}
	return split(s, bySpace)
}

// cells divides a row of a table, and keeps the empty ones.
func cells(s string) []string {
	switch hidden := masked(s); {
	case strings.Contains(hidden, ";"):
		return split(s, bySemicolon)
	case strings.Contains(hidden, "\t"):
		return split(s, byTab)
	case strings.Contains(hidden, ",") && commasDivide(strings.Fields(hidden)):
		return split(s, byComma)
	}
	return words(s)
}

// masked hides what is enclosed, and keeps every other byte in its place.
func masked(s string) string {
	if !strings.ContainsAny(s, openers) {
		return s
	}
	return enclosed.compiled().ReplaceAllStringFunc(s, func(m string) string { return strings.Repeat("_", len(m)) })
}

func unquote(s string) string {
	s = strings.TrimSpace(s)
	for _, quotes := range [...][2]string{{`"`, `"`}, {"'", "'"}, {"“", "”"}, {"‘", "’"}} {
		if rest, opened := strings.CutPrefix(s, quotes[0]); opened && strings.HasSuffix(rest, quotes[1]) {
			return strings.TrimSpace(strings.TrimSuffix(rest, quotes[1]))
		}
	}
	return s
}

// cutAttributes parts an edge from the dictionary that networkx puts after it,
// and drops the empty cells that a spreadsheet does.
func cutAttributes(s string) (edge, dictionary string) {
	edge, dictionary, found := strings.Cut(s, "{")
	if found {
		edge = strings.TrimSuffix(edge, `"`)
	}
	return strings.TrimRight(edge, emptyCells), dictionary
}

func withoutAttributes(s string) string {
	edge, _ := cutAttributes(s)
	return edge
}

// weighByDictionary takes in the numbers of {'weight': 2, 'pdr': 0.5}.
func (d *draft) weighByDictionary(a *arc, dictionary string) {
	for entry := range strings.SplitSeq(strings.TrimRight(dictionary, `}"`+emptyCells), ",") {
		if title, value, found := strings.Cut(entry, ":"); found {
			// NumPy writes its numbers as np.float64(0.5).
			d.weigh(a, unquote(title), strings.Trim(value[strings.Index(value, "(")+1:], ") "))
		}
	}
}
