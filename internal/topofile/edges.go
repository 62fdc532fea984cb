package topofile

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// A link is an edge as the file gives it.
type link struct {
	line
	ends [2]string
	rest []string // further columns
}

var (
	attributes = regexp.MustCompile(`["]?\{.*\}["]?$`)
	arrow      = regexp.MustCompile(`\s(?:--?|–|—)\s|<?-?->`)
	number     = regexp.MustCompile(`^[-+]?(?:\d+[.,]?\d*|\.\d+)(?:[eE][-+]?\d+)?$`)
	// The titles that the two ends' columns go by.
	titles = regexp.MustCompile(`^(?:source target|source destination|source dest|src dst|src dest|from to)$`)
)

func parseLinks(lines []line) ([]link, error) {
	if len(lines) == 0 {
		return nil, errors.New("there are no edges: write the names of two linked nodes on each line")
	}
	var links []link
	for _, l := range lines {
		link, err := parseLink(l)
		if err != nil {
			return nil, l.blame(err)
		}
		links = append(links, link)
	}
	if pair := strings.ToLower(links[0].ends[0] + " " + links[0].ends[1]); titles.MatchString(pair) {
		links = links[1:]
	}
	return links, nil
}

func parseLink(l line) (link, error) {
	fields := splitFields(l.text)
	if len(fields) < 2 {
		return link{}, fmt.Errorf("%.40q is not an edge: write the names of two nodes", l.text)
	}
	parsed := link{line: l, rest: fields[2:]}
	for i := range parsed.ends {
		var err error
		if parsed.ends[i], err = parseName(fields[i]); err != nil {
			return link{}, err
		}
	}
	if len(parsed.rest) > 1 || slices.ContainsFunc(parsed.rest, func(s string) bool { return !number.MatchString(s) }) {
		return link{}, fmt.Errorf("%.40q is more than an edge: write two names, and at most a weight", l.text)
	}
	return parsed, nil
}

func splitFields(s string) []string {
	s = strings.TrimRight(attributes.ReplaceAllString(s, ""), ",; \t")
	s = strings.ReplaceAll(arrow.ReplaceAllString(s, " "), ";", " ")
	fields := words(s)
	if len(fields) == 1 {
		return strings.Split(s, ",")
	}
	for i := range fields {
		fields[i] = strings.TrimRight(fields[i], ",")
	}
	return fields
}
