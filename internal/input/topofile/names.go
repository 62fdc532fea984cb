package topofile

import (
	"cmp"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/zonecast/zonecast/zones"
)

var (
	digits       = regexp.MustCompile(`[0-9]+`)
	missingValue = regexp.MustCompile(`^(?:nan|NaN|NA|NULL)$`)
	wholeNumber  = regexp.MustCompile(`^0*([0-9]+)(?:\.0)?$`)
)

// parseName reads a name, or a Python tuple: (0, 1) is the node 0,1.
func parseName(name string) (string, error) {
	if strings.HasPrefix(name, "(") && strings.HasSuffix(name, ")") {
		name = strings.Join(split(name[1:len(name)-1], byComma), ",")
	}
	name = norm.NFKC.String(name)
	return name, zones.CheckName(name)
}

// parseNames reads names that have spaces between them, and perhaps commas too.
func parseNames(s string) ([]string, error) {
	var names []string
	for _, word := range words(s) {
		if word = unquote(strings.TrimRight(word, emptyCells)); word == "" {
			continue
		}
		name, err := parseName(word)
		if err != nil {
			return nil, err
		}
		names = append(names, name)
	}
	return names, nil
}

func words(s string) []string {
	if !strings.Contains(s, "(") {
		return strings.Fields(s) // far quicker, for the millions of names in a large stored file
	}
	return split(s, bySpace)
}

// listedNames reads a [nodes] section.
func listedNames(lines []line) ([]string, error) {
	var names []string
	for _, l := range lines {
		more, err := parseNames(l.text)
		if err != nil {
			return nil, l.blame(err)
		}
		names = append(names, more...)
	}
	return names, nil
}

// linkedNames returns the ends of the links, in an order that does not depend
// on the lines'. It refuses what a spreadsheet makes of names: NaN for none,
// and 7 beside 07 or 7.0.
func linkedNames(links []link) ([]string, error) {
	spellings := make(map[string]string)
	for _, link := range links {
		for _, name := range link.ends {
			if missingValue.MatchString(name) {
				return nil, link.blame(fmt.Errorf("%s looks like an empty cell: fill it in, or list all nodes under %s", name, nodesHeading))
			}
			key := wholeNumber.ReplaceAllString(name, "$1")
			if other, seen := spellings[key]; seen && other != name {
				return nil, link.blame(fmt.Errorf("%s and %s may be one node: spell it one way, or list all nodes under %s", other, name, nodesHeading))
			}
			spellings[key] = name
		}
	}
	return sortedNaturally(slices.Collect(maps.Values(spellings))), nil
}

// sortedNaturally orders runs of digits by their value, so that 1,2 comes
// before 1,10 as it does on a lattice.
func sortedNaturally(names []string) []string {
	keys := make(map[string]string, len(names))
	for _, name := range names {
		keys[name] = digits.ReplaceAllStringFunc(name, func(run string) string {
			run = strings.TrimLeft(run, "0")
			return fmt.Sprintf("%02d%s", len(run), run)
		})
	}
	slices.SortFunc(names, func(a, b string) int { return cmp.Or(cmp.Compare(keys[a], keys[b]), cmp.Compare(a, b)) })
	return names
}
