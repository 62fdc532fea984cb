package main

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"github.com/zonecast/zonecast/zones"
)

var shapeNotation = regexp.MustCompile(`^(\d{1,3})(?:x(\d{1,3}))?(?:r(\d))?(?:s(\d))?(?:e(\d{1,2}))?$`)

func parseFamily(written string) (family zones.Family, err error) {
	for word := range strings.FieldsSeq(written) {
		parts := shapeNotation.FindStringSubmatch(word)
		if parts == nil {
			return nil, fmt.Errorf("%q is not a shape: write one such as 3, 2x3 or 12r2s2e7", word)
		}
		number := func(i, otherwise int) int {
			if n, err := strconv.Atoi(parts[i]); err == nil {
				return n
			}
			return otherwise
		}
		rows := number(1, 0)
		family = append(family, zones.Shape{Rows: rows, Columns: number(2, rows), Rings: number(3, 1), Stride: number(4, 0), Rim: number(5, 0)})
	}
	return family, nil
}

func formatFamily(family zones.Family) string {
	var words []string
	for _, s := range family {
		word := strconv.Itoa(s.Rows)
		add := func(letter string, value, usual int) {
			if value != usual {
				word += letter + strconv.Itoa(value)
			}
		}
		add("x", s.Columns, s.Rows)
		add("r", s.Rings, 1)
		add("s", max(s.Stride, 1), 1)
		add("e", s.Rim, 0)
		words = append(words, word)
	}
	return strings.Join(words, " ")
}
