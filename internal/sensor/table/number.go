package table

import (
	"slices"
	"strings"

	"github.com/zonecast/zonecast/internal/sensor/senml"
)

// marks is a set of decimal marks.
type marks uint8

const (
	point marks = 1 << iota
	comma
)

// isMissing reports whether a cell is one of the ways to write that there is no reading.
func isMissing(cell string) bool {
	return cell == "" || len(cell) <= len("#N/A") && (cell[0] > '9' || cell[0] < '0') &&
		slices.ContainsFunc([]string{"NA", "N/A", "#N/A", "NaN", "-nan", "null", "None", "-", "--", "---", "–", "—"},
			func(missing string) bool { return strings.EqualFold(cell, missing) })
}

// readNumber returns the number that a cell is with a decimal point, and the one
// that it is with a decimal comma. Either may be "".
func readNumber(cell string) (withPoint, withComma string) {
	if number, ok := senml.ParseNumber(cell); ok {
		switch at := strings.IndexByte(cell, '.'); {
		case at < 0:
			return number, number
		case len(cell)-at != len(".000"):
			return number, ""
		}
		return number, withMark(cell, ",")
	}
	cell = plainSign(strings.Map(narrow, cell))
	return withMark(cell, "."), withMark(cell, ",")
}

// narrow respells the full-width forms of East Asian keyboards.
func narrow(r rune) rune {
	if '！' <= r && r <= '～' {
		return r - '！' + '!'
	}
	return r
}

// plainSign respells the negatives of typesetters and accountants.
func plainSign(cell string) string {
	for _, way := range [][2]string{{"−", ""}, {"(", ")"}, {"", "-"}} {
		if rest, ok := strings.CutPrefix(cell, way[0]); ok && strings.HasSuffix(rest, way[1]) {
			return "-" + strings.TrimSuffix(rest, way[1])
		}
	}
	return cell
}

// withMark reads a number whose whole part may be in groups of three digits.
func withMark(cell, mark string) string {
	whole, fraction, marked := strings.Cut(cell, mark)
	if at := strings.IndexAny(whole, ".,'’ \u00a0\u202f"); at >= 0 {
		separator := string([]rune(whole[at:])[0])
		groups := strings.Split(whole, separator)
		first := strings.TrimLeft(groups[0], "+-")
		if first == "" || len(first) > 3 || first[0] == '0' || slices.ContainsFunc(groups[1:], func(g string) bool { return len(g) != 3 }) {
			return ""
		}
		if whole = strings.Join(groups, ""); strings.ContainsAny(whole, ".eE") {
			return ""
		}
	}
	if marked {
		whole += "." + fraction
	}
	number, _ := senml.ParseNumber(whole)
	return number
}

func isNumber(cell string) bool {
	withPoint, withComma := readNumber(cell)
	return withPoint != "" || withComma != ""
}

// A notation learns from a table's numbers which decimal mark they have. Most
// show it by themselves; 1,234 and 1.234 do not.
type notation struct {
	given   marks
	inTable marks
	columns []marks
}

func (n *notation) observe(column int, withPoint, withComma string) {
	if (withPoint == "") == (withComma == "") {
		return
	}
	seen := point
	if withPoint == "" {
		seen = comma
	}
	for len(n.columns) <= column {
		n.columns = append(n.columns, 0)
	}
	n.columns[column] |= seen
	n.inTable |= seen
}

// in returns the marks that a column has shown.
func (n *notation) in(column int) marks {
	if column < len(n.columns) {
		return n.columns[column]
	}
	return 0
}

// number returns "" for a cell that is no number.
func (n *notation) number(column int, cell string, separator byte) (string, error) {
	withPoint, withComma := readNumber(cell)
	n.observe(column, withPoint, withComma)
	inColumn, hasComma := n.in(column), strings.Contains(cell, ",")
	switch {
	case withPoint == withComma, n.given == point:
		return withPoint, nil
	case n.given == comma:
		return withComma, nil
	case withComma == "":
		return withPoint, nil
	case withPoint == "" && separator == ',' && n.inTable&point != 0:
		return "", nil // a pair or a list, among numbers with points
	case withPoint == "", inColumn == comma:
		return withComma, nil
	case inColumn == point, !hasComma && n.inTable&comma == 0, !hasComma && separator == ',' && n.inTable != comma, n.inTable == point && separator != ';':
		return withPoint, nil
	case hasComma && (n.inTable == comma || n.inTable == 0 && separator == ';'):
		return withComma, nil
	}
	return "", unsettledf("the number %q is ambiguous: give --decimal point for %s, or --decimal comma for %s", cell, withPoint, withComma)
}
