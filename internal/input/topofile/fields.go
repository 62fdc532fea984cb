package topofile

import (
	"regexp"
	"slices"
	"strings"
)

// The ways in which a line may be divided into fields.
var (
	byArrow     = regexp.MustCompile(`\s(?:--?|–|—)\s|<?--?>`)
	byDashes    = regexp.MustCompile(`--`) // which may also stand in a name
	byTab       = regexp.MustCompile(`[,;]? *\t\s*`)
	bySemicolon = regexp.MustCompile(`;`)
	byComma     = regexp.MustCompile(`,`)
	bySpace     = regexp.MustCompile(`\s+`)
)

var (
	enclosed   = regexp.MustCompile(`"[^"]*"|'[^']*'|“[^”]*”|‘[^’]*’|\([^()]*\)`)
	coordinate = regexp.MustCompile(`^\d+(?:,\d+)+$`)
	number     = regexp.MustCompile(`^[-+]?(?:\d+(?:\.\d*|,\d+)?|\.\d+)(?:[eE][-+]?\d+)?$|^(?i:nan|inf)$`)
)

// delimiterOf picks the strongest delimiter in s, so that a name with a space
// in it stays whole and is refused, and is not taken for two.
func delimiterOf(s string) *regexp.Regexp {
	s = masked(s)
	for _, delimiter := range []*regexp.Regexp{byTab, bySemicolon, byArrow} {
		if delimiter.MatchString(s) {
			return delimiter
		}
	}
	if !strings.ContainsAny(s, " ,") {
		return byDashes
	}
	if commasDivide(strings.Fields(s)) {
		return byComma
	}
	return bySpace
}

// commasDivide tells "1,2" and "a, b" from "1,1 1,2".
func commasDivide(words []string) bool {
	if len(words) < 2 {
		return true
	}
	if coordinate.MatchString(words[0]) && number.MatchString(words[1]) && !coordinate.MatchString(words[1]) {
		return true // "1,2 0.5" is an edge and its weight as much as two names
	}
	return slices.ContainsFunc(words, func(word string) bool {
		return strings.Contains(word, ",") && !coordinate.MatchString(word) && !number.MatchString(word)
	})
}

// split divides s wherever the delimiter stands outside quotes and parentheses.
func split(s string, delimiter *regexp.Regexp) []string {
	var fields []string
	start := 0
	for _, at := range delimiter.FindAllStringIndex(masked(s), -1) {
		fields, start = append(fields, unquote(s[start:at[0]])), at[1]
	}
	return append(fields, unquote(s[start:]))
}

// masked hides what is enclosed, and keeps every other byte in its place.
func masked(s string) string {
	return enclosed.ReplaceAllStringFunc(s, func(m string) string { return strings.Repeat("_", len(m)) })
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

// withoutAttributes drops the dictionary that networkx puts after an edge, and
// the empty cells that a spreadsheet does.
func withoutAttributes(s string) string {
	if edge, _, found := strings.Cut(s, "{"); found {
		s = strings.TrimSuffix(edge, `"`)
	}
	return strings.TrimRight(s, emptyCells)
}
