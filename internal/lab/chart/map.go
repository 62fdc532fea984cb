// Package chart draws meshes and curves, for terminals and as SVG.
package chart

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/zonecast/zonecast/zones"
)

// A Mark is how a map shows one kind of node. The symbol alone must tell the
// kinds apart; colour only helps.
type Mark struct {
	Symbol  rune
	Colour  Colour
	Meaning string // for the legend; a mark with none is left out of it
}

// A Map is a lattice with one mark on each node.
type Map struct {
	Lattice *zones.Lattice
	Mark    func(zones.Node) Mark
}

// WriteText draws the map between rulers, above a legend that counts each mark.
func (m Map) WriteText(w io.Writer, coloured bool) error {
	size := m.Lattice.Size()
	margin := len(fmt.Sprint(size.Rows))
	var out strings.Builder
	fmt.Fprintf(&out, "%*s %s\n", margin, "", ruler(size.Columns))
	for row := range size.Rows {
		fmt.Fprintf(&out, "%*d", margin, row+1)
		for column := range size.Columns {
			n, _ := m.Lattice.At(row, column)
			out.WriteString(" " + m.Mark(n).text(coloured))
		}
		out.WriteByte('\n')
	}
	for _, line := range legendLines(legend(m.Lattice, m.Mark), coloured) {
		fmt.Fprintf(&out, "%*s %s\n", margin, "", line)
	}
	_, err := io.WriteString(w, out.String())
	return err
}

func legendLines(entries []legendEntry, coloured bool) (lines []string) {
	const widest, gap = 76, "   "
	used := widest
	for _, entry := range entries {
		words, length := entry.text(coloured)+" "+entry.label(), len(gap)+2+len(entry.label())
		if used += length; used > widest {
			lines, used = append(lines, words), length
		} else {
			lines[len(lines)-1] += gap + words
		}
	}
	return lines
}

// ruler numbers columns that are two characters apart.
func ruler(columns int) string {
	var out strings.Builder
	for column := 1; column <= columns; column++ {
		if numbered(column, columns) {
			fmt.Fprintf(&out, "%*s%d", 2*(column-1)-out.Len(), "", column)
		}
	}
	return out.String()
}

// numbered thins the numbers out once they have two digits and would touch.
func numbered(i, of int) bool { return of <= 9 || i == 1 || i%5 == 0 }

func (m Mark) text(coloured bool) string {
	if !coloured || m.Colour == Plain {
		return string(m.Symbol)
	}
	return "\x1b[" + palette[m.Colour].ansi + "m" + string(m.Symbol) + "\x1b[0m"
}

type legendEntry struct {
	Mark
	count int
}

func (e legendEntry) label() string { return fmt.Sprintf("%s (%d)", e.Meaning, e.count) }

// legend lists the marks in use, the rarest first.
func legend(t zones.Names, markOf func(zones.Node) Mark) []legendEntry {
	var entries []legendEntry
	for n := range zones.Node(t.Nodes()) {
		mark := markOf(n)
		if i := slices.IndexFunc(entries, func(e legendEntry) bool { return e.Mark == mark }); i >= 0 {
			entries[i].count++
		} else if mark.Meaning != "" {
			entries = append(entries, legendEntry{mark, 1})
		}
	}
	slices.SortStableFunc(entries, func(a, b legendEntry) int { return a.count - b.count })
	return entries
}
