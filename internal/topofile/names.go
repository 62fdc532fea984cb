package topofile

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/zonecast/zonecast/zones"
)

var (
	digits = regexp.MustCompile(`[0-9]+`)
	tuple  = regexp.MustCompile(`^\([^()]*\)$`)
	// A word runs to the next space outside quotes and parentheses.
	word = regexp.MustCompile(`(?:"[^"]*"|'[^']*'|\([^()]*\)|\S)+`)
)

// parseName reads a name that may be quoted, or be a Python tuple: (0, 1) is
// the node 0,1.
func parseName(field string) (string, error) {
	name := unquote(field)
	if tuple.MatchString(name) {
		parts := strings.Split(name[1:len(name)-1], ",")
		for i, part := range parts {
			parts[i] = unquote(part)
		}
		name = strings.Join(parts, ",")
	}
	name = norm.NFC.String(name)
	return name, zones.CheckName(name)
}

func unquote(s string) string {
	s = strings.TrimSpace(s)
	if last := len(s) - 1; last > 0 && s[0] == s[last] && (s[0] == '"' || s[0] == '\'') {
		return strings.TrimSpace(s[1:last])
	}
	return s
}

// splitNames reads names that have spaces between them, and perhaps commas too.
func splitNames(s string) ([]string, error) {
	var names []string
	for _, field := range words(s) {
		if field = strings.TrimRight(field, ",;"); field == "" {
			continue
		}
		name, err := parseName(field)
		if err != nil {
			return nil, err
		}
		names = append(names, name)
	}
	return names, nil
}

func words(s string) []string {
	if !strings.ContainsAny(s, `"'(`) {
		return strings.Fields(s) // far quicker, and a stored file is all of this kind
	}
	return word.FindAllString(s, -1)
}

// sortNaturally orders runs of digits by their value, so that 1,2 comes before
// 1,10 as it does on a lattice.
func sortNaturally(names []string) {
	keys := make(map[string]string, len(names))
	for _, name := range names {
		keys[name] = digits.ReplaceAllStringFunc(name, func(run string) string {
			run = strings.TrimLeft(run, "0")
			return fmt.Sprintf("%02d%s", len(run), run)
		})
	}
	slices.SortFunc(names, func(a, b string) int { return cmp.Or(cmp.Compare(keys[a], keys[b]), cmp.Compare(a, b)) })
}
